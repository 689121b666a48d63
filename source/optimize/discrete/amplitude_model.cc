#include "optimize/discrete/amplitude_model.h"

#include "linear/dense_inverse.h"
#include "optimize/policy/effort.h"

namespace mlcontrol
{
  namespace
  {
    /**
     * The model is a control problem of its own. Its state is the step δ of the amplitudes, and its
     * adjoint the moments m:   δ = U(m) - u,   m = m₀ + H δ.
     */
    class QuadraticModel : public OptimalitySystem
    {
    public:
      QuadraticModel(const AmplitudeLaw &amplitudes,
                     const ControlLaw &law,
                     Vector values,
                     Vector moments,
                     std::vector<Vector> data_hessian)
        : amplitudes(amplitudes)
        , law(law)
        , values(std::move(values))
        , moments(std::move(moments))
        , hessian(std::move(data_hessian))
      {
        for (Vector &row : hessian)
          scale(row, 1 / law.gain);
      }

      Iterate residual(const Iterate &x) override
      {
        return {difference(x.state, difference(amplitudes(x.adjoint, law).values, values)),
                difference(difference(x.adjoint, moments), product(hessian, x.state))};
      }

      bool linearize(const Iterate &x) override
      {
        slopes = amplitudes(x.adjoint, law);

        // 1 + H S. With the weights w, S is symmetric in the product that they define.
        std::vector<Vector> rows = hessian;
        for (std::size_t k = 0; k < rows.size(); ++k)
          {
            const Vector &w = slopes.weights;
            std::transform(rows[k].begin(), rows[k].end(), w.begin(), rows[k].begin(),
                           std::divides());
            rows[k] = reply(rows[k]);
            std::transform(rows[k].begin(), rows[k].end(), w.begin(), rows[k].begin(),
                           std::multiplies());
            rows[k][k] += 1;
          }
        solver = inverse(rows);
        return !amplitudes.ranks.any(solver.empty());
      }

      std::optional<Iterate> solve(const Iterate &residual, double /*accuracy*/) override
      {
        return solve_roughly(residual);
      }

      Iterate solve_roughly(const Iterate &residual) override
      {
        Vector load = product(hessian, residual.state);
        add(load, 1., residual.adjoint);
        const Vector adjoint = product(solver, load);
        return {difference(residual.state, reply(adjoint)), adjoint};
      }

      double trusted_length(const Iterate & /*x*/, const Vector & /*step*/) override { return 1; }
      double dot(const Vector &a, const Vector &b) const override { return amplitudes.dot(a, b); }
      double max_norm(const Vector &a) const override
      {
        return amplitudes.ranks.max(mlcontrol::max_norm(a));
      }

    private:
      Vector reply(const Vector &m) const { return scaled(slopes.times_s(m), 1 / law.gain); }

      const AmplitudeLaw &amplitudes;
      const ControlLaw law;
      const Vector values;
      const Vector moments;
      std::vector<Vector> hessian;
      Amplitudes slopes;
      std::vector<Vector> solver;
    };
  } // namespace

  ModelStep::ModelStep(const AmplitudeLaw &amplitudes,
                       const Vector &given,
                       const Vector &of_response,
                       const std::vector<Vector> &hessian)
    : from(amplitudes(given, amplitudes.control.law()).values)
    , amplitudes(amplitudes)
  {
    const Control &control = amplitudes.control;

    // The law magnifies the moments' rounding by 1/α. Far from the minimum, a cost on the step
    // itself keeps that in the sixth digit.
    const double size = max_norm(from);
    const double cost =
      std::max(control.cost, size > 0 ? 1e-10 * control.gain * max_norm(of_response) / size : 0);
    // Beyond a bound the given moments may be of any size, and a step from there would be lost in
    // their rounding.
    Iterate x{Vector(from.size()), Vector(from.size())};
    Vector moments = of_response;
    for (std::size_t k = 0; k < from.size(); ++k)
      {
        const double nominal = amplitudes.entries[k].nominal;
        x.adjoint[k] = control.law(cost).argument_for(from[k], nominal);
        moments[k] -= (cost - control.cost) / control.gain * (from[k] - nominal);
      }
    QuadraticModel model(amplitudes, control.law(cost), from, moments, hessian);
    is_solved = SemismoothNewton({size, max_norm(x.adjoint)}, newton_on_level(true, 1e-4))
                  .solve(model, x)
                  .converged;
    to = amplitudes(x.adjoint, control.law(cost)).values;
    if (cost == control.cost)
      at_minimum = std::move(x.adjoint);
  }

  Vector ModelStep::moments(const double share) const
  {
    Vector result(from.size());
    for (std::size_t k = 0; k < result.size(); ++k)
      result[k] = amplitudes.control.law().argument_for(from[k] + share * (to[k] - from[k]),
                                                        amplitudes.entries[k].nominal);
    return share == 1 && at_minimum ? *at_minimum : result;
  }
} // namespace mlcontrol
