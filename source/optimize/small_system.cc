#include "optimize/small_system.h"

namespace mlcontrol
{
  SmallSystem::SmallSystem(const DiscreteSystem &system,
                           const CorrectionSpace &space,
                           Iterate origin)
    : system(system)
    , space(space)
    , law(system.problem.control_law())
    , origin(std::move(origin))
    , coefficients(zero())
  {
  }

  const Iterate &SmallSystem::expand(const Iterate &x)
  {
    if (max_norm(x.state) == 0 && max_norm(x.adjoint) == 0)
      return origin;
    if (system.space.ranks.any(x.state != coefficients.state || x.adjoint != coefficients.adjoint))
      {
        fine = {};
        fine = {space.expand(x.state), space.expand(x.adjoint)};
        add(fine, 1., origin);
        coefficients = x;
      }
    return fine;
  }

  Iterate SmallSystem::after_one_step() &&
  {
    if (const std::optional<Iterate> step =
          linearize(zero()) ? solve(residual(zero()), 0) : std::nullopt)
      {
        add(origin.state, -1., space.expand(step->state));
        add(origin.adjoint, -1., space.expand(step->adjoint));
      }
    return std::move(origin);
  }

  Iterate SmallSystem::residual(const Iterate &x)
  {
    const Iterate loads = system.residual(expand(x), law);
    return {space.collect(loads.state), space.collect(loads.adjoint)};
  }

  bool SmallSystem::linearize(const Iterate &x)
  {
    const Iterate &at = expand(x);
    if (!state_operator || !system.problem.traits.has_linear_equation)
      state_operator = space.project(*system.state_operator(at.state));
    if (!curvature || !system.problem.traits.is_linear_quadratic)
      curvature = space.project(*system.curvature(at));
    factorization.reset();
    factorization =
      Factorization::of(*state_operator, space.project(*system.control_slope(at.adjoint, law)),
                        *curvature, system.space.ranks);
    return factorization != nullptr;
  }

  std::optional<Iterate> SmallSystem::solve(const Iterate &residual, double /*accuracy*/)
  {
    if (!std::isfinite(max_norm(residual.state) + max_norm(residual.adjoint)))
      return std::nullopt;
    return solve_roughly(residual);
  }

  Iterate SmallSystem::solve_roughly(const Iterate &residual)
  {
    Iterate step = residual;
    factorization->solve({&step.state, &step.adjoint});
    return step;
  }

  double SmallSystem::trusted_length(const Iterate &x, const Vector &state_step)
  {
    if (system.problem.traits.has_linear_equation)
      return 1;
    const Vector &state = expand(x).state;
    return system.trusted_length(state, space.expand(state_step));
  }

  /// Every rank computes the same, but unlike processors may round differently, and must not part
  /// ways.
  double SmallSystem::dot(const Vector &function, const Vector &load) const
  {
    return system.space.ranks.sum(system.space.ranks.is_root() ?
                                    mlcontrol::dot(function.data(), load.data(), function.size()) :
                                    0);
  }

  double SmallSystem::max_norm(const Vector &function) const
  {
    return system.space.max_norm(function);
  }
} // namespace mlcontrol
