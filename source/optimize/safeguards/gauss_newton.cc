#include "optimize/safeguards/gauss_newton.h"

#include "linear/dense_inverse.h"
#include "optimize/methods/projected_gradient.h"
#include "optimize/safeguards/descent.h"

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
      QuadraticModel(const DiscreteSystem &system,
                     const Assessment &center,
                     std::vector<Vector> data_hessian)
        : system(system)
        , law(system.problem.control.law())
        , values(system.amplitudes(center.iterate.moments, law).values)
        , moments(center.response->moments)
        , hessian(std::move(data_hessian))
      {
        for (Vector &row : hessian)
          scale(row, 1 / law.gain);
      }

      Iterate residual(const Iterate &x) override
      {
        return {difference(x.state, difference(system.amplitudes(x.adjoint, law).values, values)),
                difference(difference(x.adjoint, moments), product(hessian, x.state))};
      }

      bool linearize(const Iterate &x) override
      {
        slopes = system.amplitudes(x.adjoint, law);
        std::vector<Vector> rows;
        for (std::size_t k = 0; k < hessian.size(); ++k)
          rows.emplace_back(reply(hessian[k]))[k] += 1;
        solver = inverse(rows);
        return !system.space.ranks.any(solver.empty());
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
      double dot(const Vector &a, const Vector &b) const override
      {
        return system.space.ranks.max(mlcontrol::dot(a.data(), b.data(), a.size()));
      }
      double max_norm(const Vector &a) const override { return system.space.max_norm(a); }

      /// Moments that give the amplitudes a share of their way to those of m.
      Vector part_of_way(const Vector &m, const double share) const
      {
        Vector result = system.amplitudes(m, law).values;
        for (std::size_t k = 0; k < result.size(); ++k)
          result[k] = law.argument_for(values[k] + share * (result[k] - values[k]),
                                       system.problem.control.actuators[k].nominal);
        return share == 1 ? m : result;
      }

      const DiscreteSystem &system;
      const ControlLaw law;
      const Vector values;

    private:
      Vector reply(const Vector &m) const { return scaled(slopes.times_s(m), 1 / law.gain); }

      const Vector moments;
      std::vector<Vector> hessian;
      Amplitudes slopes;
      std::vector<Vector> solver;
    };

    /// Nothing if J does not fall any more.
    std::optional<Assessment> step_from(StationaryLevel &level, const Assessment &center)
    {
      constexpr unsigned int most_halvings = 12;
      std::vector<Vector> hessian = level.data_hessian(center);
      if (hessian.empty())
        return std::nullopt;
      QuadraticModel model(level.system, center, std::move(hessian));
      Iterate best{Vector(model.values.size()), center.iterate.moments};
      SemismoothNewton({model.max_norm(model.values), model.max_norm(best.adjoint)},
                       newton_on_level(true, 1e-10))
        .solve(model, best);

      Iterate argument = *center.response;
      for (unsigned int halving = 0; halving < most_halvings; ++halving)
        {
          argument.moments =
            model.part_of_way(best.adjoint, std::ldexp(1., -static_cast<int>(halving)));
          std::optional<Assessment> next = assess_control(level, argument, *center.response);
          if (next && !is_lower(center, *next))
            return is_lower(*next, center) ? next : std::nullopt;
        }
      return std::nullopt;
    }
  } // namespace

  std::optional<Iterate> fit_amplitudes(StationaryLevel &level)
  {
    // A fit that misses the data by much converges slowly, and Newton's method does better.
    constexpr unsigned int most_steps = 60;
    const std::optional<Iterate> cold = level.start(Level::Start::no_control);
    std::optional<Assessment> point = cold ? assess_control(level, *cold, *cold) : std::nullopt;
    if (!point)
      return std::nullopt;
    for (unsigned int step = 0; step < most_steps; ++step)
      {
        level.run.progress("Gauss-Newton step " + std::to_string(step + 1));
        std::optional<Assessment> next = step_from(level, *point);
        if (!next)
          break;
        point = std::move(next);
      }
    point->response->moments = point->iterate.moments;
    return std::move(point->response);
  }
} // namespace mlcontrol
