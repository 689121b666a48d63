// The members of StationaryLevel that judge a result.

#include "optimize/stationary/stationary_level.h"

namespace mlcontrol
{
  namespace
  {
    /// For a solver that has K.
    class AssembledParts : public SplitJacobian
    {
    public:
      AssembledParts(StationaryLevel &level, const Iterate &x)
        : whole(level.system, level.problem.control.law())
        , level(level)
        , zero(level.space.zero_vector())
      {
        whole.assemble(x);
        held.emplace(whole);
        if (level.problem.control.knows_state)
          held->assemble_held(x);
      }

      Iterate reply(const Iterate &q) override
      {
        return level.problem.control.knows_state ?
                 difference(whole.vmult(q.state, q.adjoint), held->vmult(q.state, q.adjoint)) :
                 Iterate{whole.vmult(zero, q.adjoint).state, zero};
      }

      std::optional<Vector> solve(const Vector &load, const Orientation orientation) override
      {
        return level.solver.solve(load, 1e-3, orientation);
      }

      Vector bend(const Vector &state) override
      {
        return scaled(held->vmult(state, zero).adjoint, -1.);
      }
      double dot(const Vector &a, const Vector &b) const override { return level.space.dot(a, b); }

      Jacobian whole;

    private:
      StationaryLevel &level;
      const Vector zero;
      std::optional<Jacobian> held;
    };
  } // namespace

  Functionals StationaryLevel::functionals(const Iterate &x, const Iterate &response) const
  {
    return system.functionals(x, response, inheritance.is_usable ? &inheritance.solution : nullptr);
  }

  FieldNorms StationaryLevel::sharpen(const Assessment &result, const FieldNorms &allowed)
  {
    const FieldNorms &errors = result.values.defect;
    const Iterate &x = result.iterate;
    const Vector &true_state = result.response->state;
    if (errors.state > allowed.state)
      return errors;

    // The part of the bound that costs no solve tells whether the rest can pay.
    Vector residual = system.adjoint_residual(x.state, x.adjoint, x);
    const double gap =
      (problem.traits.is_linear_quadratic ? 0.25 : 1) / problem.control.cost *
      std::abs(space.dot(difference(residual, system.adjoint_residual(true_state, x.adjoint, x)),
                         difference(true_state, x.state)));
    Iterate other{true_state, x.adjoint};
    if (!(bound_margin * (problem.control.has_free_moments() ? errors.control : std::sqrt(gap)) <=
          allowed.control) ||
        !reduced.correct(other.adjoint, std::move(residual), bound_accuracy,
                         Orientation::transposed))
      return errors;

    const FieldNorms defect = system.functionals(x, other).defect;
    return {std::min(errors.control,
                     defect.control / 2 + std::sqrt(defect.control * defect.control / 4 + gap)),
            errors.state, std::min(errors.adjoint, defect.adjoint)};
  }

  std::optional<Scales> StationaryLevel::find_scales(const Iterate &x,
                                                     double /*control_norm*/,
                                                     const std::optional<Scales> &known)
  {
    return linearize(x) ? std::optional(system.scales(x, rough_solve(), known)) : std::nullopt;
  }

  std::vector<Vector> StationaryLevel::find_data_hessian(const Assessment &point)
  {
    // Its least eigenvalues have the square of this as their error.
    constexpr double accuracy = 1e-6;
    if (!reduced.linearize(point.response->state, point.iterate))
      return {};
    return system.data_hessian(point.response->state, [this](Vector load) {
      return solver.solve(std::move(load), accuracy);
    });
  }

  Curvature StationaryLevel::least_curvature(const Iterate &x)
  {
    if (system.is_convex_at(x) || !linearize(x))
      return {};
    AssembledParts parts(*this, x);
    Curvature least = mlcontrol::least_curvature(parts, scattered_function(space), space);
    if (least.value < 0)
      least.direction.moments =
        parts.whole.moments_of(least.direction, {{}, {}, Vector(x.moments.size())});
    return least;
  }

  Coordinates StationaryLevel::place_of_change(const Iterate &x, Vector Iterate::*field) const
  {
    return run.levels.place_of_maximum(difference(x.*field, inheritance.solution.*field));
  }

  double StationaryLevel::gross_change(const Assessment &found,
                                       const unsigned int n_refinements) const
  {
    const Iterate &before = inheritance.solution;
    const Iterate &after = found.iterate;
    const double net_change = found.values.objective - inheritance.values.objective;

    // With free moments, Newton's residual has more than that of the control itself.
    Iterate shares = before.moments.empty() ?
                       system.residual(before, problem.control.law()) :
                       Iterate{system.state_residual(before.state, before),
                               system.adjoint_residual(before.state, before.adjoint, before)};
    const auto weigh = [&](Vector &residual, const Vector &old_function,
                           const Vector &new_function) {
      const Vector gain = run.levels.surplus(difference(new_function, old_function), n_refinements);
      std::transform(residual.begin(), residual.end(), gain.begin(), residual.begin(),
                     std::multiplies());
    };
    weigh(shares.state, before.adjoint, after.adjoint);
    weigh(shares.adjoint, before.state, after.state);

    add(shares.state, 1., shares.adjoint);

    // Shares that cancel between neighbouring nodes do so on every level.
    double gross = 0;
    double unexplained = net_change;
    for (const double sum : run.levels.sums_by_region(shares.state))
      {
        gross += std::abs(sum) / 2;
        unexplained += sum / 2;
      }
    return std::max({gross, std::abs(unexplained), std::abs(net_change)});
  }
} // namespace mlcontrol
