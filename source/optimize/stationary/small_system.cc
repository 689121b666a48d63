#include "optimize/stationary/small_system.h"

namespace mlcontrol
{
  SmallSystem::SmallSystem(const Discretization &levels,
                           const DiscreteSystem &system,
                           const unsigned int coarse,
                           const std::vector<const Vector *> &functions,
                           PhaseTimer &timer)
    : scope(timer, Phase::small_problem)
    , system(system)
    , space(levels.subspace(coarse, functions))
    , jacobian(system, system.problem.control.law())
  {
  }

  Iterate SmallSystem::with_offsets(Iterate x, const Iterate &other) const
  {
    for (Vector Iterate::*field : {&Iterate::state, &Iterate::adjoint})
      if (system.space.has_pressure())
        {
          const Vector step = system.space.pressure_part(difference(other.*field, x.*field));
          add(x.*field, 1., difference(step, space->coarse_part(step)));
        }
    return x;
  }

  Iterate SmallSystem::start_at(Iterate new_origin)
  {
    origin = std::move(new_origin);
    return coefficients = {Vector(space->dimension()), Vector(space->dimension()),
                           Vector(origin.moments.size())};
  }

  const Iterate &SmallSystem::expand(const Iterate &x)
  {
    if (max_norm(x.state) == 0 && max_norm(x.adjoint) == 0 && max_norm(x.moments) == 0)
      return origin;
    if (system.space.ranks.any(x.state != coefficients.state || x.adjoint != coefficients.adjoint ||
                               x.moments != coefficients.moments))
      {
        fine = {};
        fine = {space->expand(x.state), space->expand(x.adjoint), x.moments};
        add(fine, 1., origin);
        coefficients = x;
      }
    return fine;
  }

  Iterate SmallSystem::functions(const Iterate &x)
  {
    // In place, which spares two vectors at the peak of a run's memory.
    fine = {};
    add(origin.state, 1., space->expand(x.state));
    add(origin.adjoint, 1., space->expand(x.adjoint));
    add(origin.moments, 1., x.moments);
    return std::move(origin);
  }

  Iterate SmallSystem::residual(const Iterate &x)
  {
    const Iterate loads = system.residual(expand(x), system.problem.control.law());
    return {space->collect(loads.state), space->collect(loads.adjoint), loads.moments};
  }

  bool SmallSystem::linearize(const Iterate &x)
  {
    factorization.reset();
    factorization = jacobian.factorize(expand(x), *space);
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
    if (!step.moments.empty())
      step.moments =
        jacobian.moments_of({space->expand(step.state), space->expand(step.adjoint)}, residual);
    return step;
  }

  double SmallSystem::trusted_length(const Iterate &x, const Vector &state_step)
  {
    if (system.problem.traits.has_linear_equation)
      return 1;
    const Iterate &from = expand(x);
    return system.trusted_length(from.state, space->expand(state_step), from);
  }

  double SmallSystem::dot(const Vector &function, const Vector &load) const
  {
    return system.space.ranks.of_root(
      mlcontrol::dot(function.data(), load.data(), function.size()));
  }
} // namespace mlcontrol
