#include "optimize/time/systems_in_time.h"

#include "optimize/time/reduced_solve.h"

namespace mlcontrol
{
  namespace
  {
    /// Of a step that nothing checks, and of one whose size alone matters.
    constexpr double full_accuracy = 1e-5;
    constexpr double rough_accuracy = 1;

    /// A step that is not known must not pass for a negligible one.
    Iterate or_else(std::optional<Iterate> step, const Iterate &residual)
    {
      return step ? std::move(*step) : scaled(residual, std::numeric_limits<double>::max());
    }
  } // namespace

  SmallSystemInTime::SmallSystemInTime(const EquationsInTime &equations,
                                       std::unique_ptr<const Subspace> space)
    : scope(equations.stages.run.timer, Phase::small_problem)
    , equations(equations)
    , law(equations.control.control.law())
    , jacobian(equations, std::move(space), law)
  {
  }

  Iterate SmallSystemInTime::start_at(Iterate origin)
  {
    fine = std::move(origin);
    const Vector zero(std::size_t(dimension()) * equations.grid.n_stages());
    return coefficients = {zero, zero, Vector(fine.moments.size())};
  }

  const Iterate &SmallSystemInTime::expand(const Iterate &x)
  {
    const TimeGrid &grid = equations.grid;
    const Iterate step = difference(x, coefficients);
    for (Vector Iterate::*field : {&Iterate::state, &Iterate::adjoint})
      for (unsigned int s = 0, n = max_norm(step.*field) > 0 ? grid.n_stages() : 0; s < n; ++s)
        grid.add_to_stage(fine.*field, s, 1., jacobian.space->expand(grid.stage(step.*field, s)));
    add(fine.moments, 1., step.moments);
    coefficients = x;
    return fine;
  }

  Iterate SmallSystemInTime::functions(const Iterate &x)
  {
    expand(x);
    return std::move(fine);
  }

  Iterate SmallSystemInTime::residual(const Iterate &x)
  {
    return equations.residual(expand(x), law, jacobian.space.get());
  }

  std::optional<Iterate> SmallSystemInTime::solve(const Iterate &residual, const double accuracy)
  {
    // Its sweeps cost far less than the passes over the level that a further step would take.
    unsigned int n_iterations = 0;
    return solve_by_sweeps(jacobian, residual,
                           accuracy > 0 ? std::min(accuracy, full_accuracy) : full_accuracy,
                           nullptr, n_iterations);
  }

  Iterate SmallSystemInTime::solve_roughly(const Iterate &residual)
  {
    unsigned int n_iterations = 0;
    return or_else(solve_by_sweeps(jacobian, residual, rough_accuracy, nullptr, n_iterations),
                   residual);
  }

  double SmallSystemInTime::trusted_length(const Iterate &x, const Vector &state_step)
  {
    return equations.trusted_length(expand(x), law, [&](const unsigned int stage) {
      return jacobian.space->expand(equations.grid.stage(state_step, stage));
    });
  }

  WholeSystemInTime::WholeSystemInTime(const EquationsInTime &equations,
                                       std::unique_ptr<const Subspace> space,
                                       const bool is_whole,
                                       const ControlLaw &law,
                                       const Iterate *center,
                                       CoupledWork &work)
    : scope(equations.stages.run.timer, Phase::direct_solves)
    , equations(equations)
    , law(law)
    , center_state(center != nullptr ? std::optional(center->state) : std::nullopt)
    , is_factorized(is_whole)
    , work(work)
    , on_level(equations, nullptr, law, center)
  {
    if (space)
      in_space.emplace(equations, std::move(space), law, center);
    if (center != nullptr)
      on_level.linearize(*center);
  }

  Iterate WholeSystemInTime::residual(const Iterate &x)
  {
    if (!center_state)
      return equations.residual(x, law, nullptr);

    // At a fixed state, the equations are linear in the adjoint but for the control law.
    Iterate result = equations.residual({*center_state, x.adjoint}, law, nullptr);
    const Vector step = difference(x.state, *center_state);
    add(result.state, 1., on_level.times_k(step));
    add(result.adjoint, -1., on_level.bend(step));
    return result;
  }

  bool WholeSystemInTime::linearize(const Iterate &x)
  {
    return (!in_space || in_space->linearize(x)) && (is_factorized || on_level.linearize(x));
  }

  std::optional<Iterate> WholeSystemInTime::solve(const Iterate &residual, const double accuracy)
  {
    if (!is_factorized)
      return solve_by_sweeps(on_level, residual, accuracy, in_space ? &*in_space : nullptr,
                             work.n_iterations);
    std::optional<Iterate> step = solve_by_sweeps(
      *in_space,
      {in_space->collect(residual.state), in_space->collect(residual.adjoint), residual.moments},
      accuracy, nullptr, work.n_iterations);
    if (step)
      step = {in_space->expand(step->state), in_space->expand(step->adjoint),
              std::move(step->moments)};
    return step;
  }

  Iterate WholeSystemInTime::solve_roughly(const Iterate &residual)
  {
    return or_else(solve(residual, rough_accuracy), residual);
  }

  double WholeSystemInTime::trusted_length(const Iterate &x, const Vector &state_step)
  {
    return center_state ? 1 : equations.trusted_length(x, law, [&](const unsigned int stage) {
      return equations.grid.stage(state_step, stage);
    });
  }
} // namespace mlcontrol
