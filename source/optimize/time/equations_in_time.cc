#include "optimize/time/equations_in_time.h"

#include <utility>

namespace mlcontrol
{
  EquationsInTime::EquationsInTime(const Stages &stages,
                                   EllipticSolver &solver,
                                   ReducedProblem &reduced,
                                   const double expected_multiplier)
    : stages(stages)
    , grid(stages.grid)
    , space(stages.system->space)
    , control(stages, expected_multiplier)
    , costs(stages, nullptr)
    , solver(solver)
    , reduced(reduced)
  {
  }

  void EquationsInTime::report(const char *sweep, const unsigned int n_done) const
  {
    n_sweeps += n_done == 0 ? 1 : 0;
    if (n_done % 2 == 0)
      stages.run.progress("sweep " + std::to_string(n_sweeps) + ", " + sweep + ": step " +
                          std::to_string(n_done / 2 + 1) + " of " + std::to_string(grid.n_steps()));
  }

  Iterate
  EquationsInTime::residual(const Iterate &x, const ControlLaw &law, const Subspace *in) const
  {
    // Newton's step for free moments is eliminated: the amplitudes take their share of it here.
    Decision decision = control.decide(x, law);
    Iterate all;
    if (!x.moments.empty())
      {
        all.moments = difference(x.moments, control.argument_of(x).moments);
        add(decision.amplitudes.values, 1 / law.gain, decision.amplitudes.times_s(all.moments));
      }

    Future future(grid, space.n_local());
    const Vector initial = control.initial_load(decision, x);
    for (unsigned int s = grid.n_stages(); s-- > 0;)
      {
        report("residuals", grid.n_stages() - 1 - s);
        const Iterate here = stages.slice(x, s);
        const Matrix &m = stages.capacity(s);
        Vector before = stages.past(x.state, s, m);
        if (s < 2)
          add(before, stages.pulse(stages.first_moment(), s), initial);
        Vector after = future.load(s);
        costs.add_slope(after, s, x.state);
        future.record(s, m, here.adjoint);

        StageSystem &system = stages.at(s);
        system.set_past(std::move(before));
        system.set_future(std::move(after));
        const Iterate loads = system.residual(here, control.dictate(decision, x, s), law);
        for (Vector Iterate::*field : {&Iterate::state, &Iterate::adjoint})
          in != nullptr ? grid.set_stage(all.*field, s, in->collect(loads.*field)) :
                          grid.set_stage(all.*field, s, loads.*field);
      }
    return all;
  }

  double
  EquationsInTime::trusted_length(const Iterate &x,
                                  const ControlLaw &law,
                                  const std::function<Vector(unsigned int stage)> &step) const
  {
    if (stages.run.problem.traits.has_linear_equation)
      return 1;
    const Decision decision = control.decide(x, law);
    double length = 1;
    for (unsigned int s = 0; s < grid.n_stages() && length > 0; ++s)
      length *= stages.at(s).trusted_length(grid.stage(x.state, s), scaled(step(s), length),
                                            control.dictate(decision, x, s));
    return length;
  }

  StageSystem &EquationsInTime::enter(const Clock &now) const
  {
    const Clock before = std::exchange(of_operator, now);
    if (now.rate != before.rate)
      solver.start_afresh();
    if (now.rate != before.rate || (stages.motion.of_k && now.time != before.time))
      reduced.forget_operator();
    stages.system->move_to(now);
    return *stages.system;
  }

  std::optional<Vector> EquationsInTime::solve(const unsigned int stage,
                                               const Vector &state,
                                               const Iterate &argument,
                                               Vector load,
                                               const Orientation orientation) const
  {
    // Conjugate gradients on the sweeps magnify their errors by up to 1/α.
    constexpr double accuracy = 1e-6;
    enter(grid.clock(stage));
    return reduced.linearize(state, argument) ?
             solver.solve(std::move(load), accuracy, orientation) :
             std::nullopt;
  }

  std::optional<double> EquationsInTime::sweep_forwards(const Decision &decision,
                                                        const Iterate &argument,
                                                        Vector &states,
                                                        const double accuracy,
                                                        const double state_scale,
                                                        const Visitor &visit) const
  {
    // Each stage begins with the change of the one before, or else the solves' errors would add up.
    Vector change = space.zero_vector();
    const Vector initial = control.initial_load(decision, argument);
    for (unsigned int s = 0; s < grid.n_stages(); ++s)
      {
        report("forwards", s);
        Vector before = stages.past(states, s, stages.capacity(s));
        if (s < 2)
          add(before, stages.pulse(stages.first_moment(), s), initial);
        StageSystem &system = enter(grid.clock(s));
        system.set_past(std::move(before));
        const Iterate own = control.dictate(decision, argument, s);
        const auto is_found_from = [&](Vector &guess) {
          system.impose_dirichlet_values(guess);
          return reduced.find_state(guess, own, accuracy, Reaction::linearized, state_scale);
        };

        Vector state = std::move(change);
        grid.add_stage(state, 1., states, s);
        if (!is_found_from(state) && (s == 0 || !is_found_from(state = grid.stage(states, s - 1))))
          {
            stages.check_data(s);
            return grid.start(s / 2);
          }
        change = state;
        grid.add_stage(change, -1., states, s);
        grid.set_stage(states, s, state);
        if (visit)
          visit(s, state, change);
      }
    return std::nullopt;
  }

  std::optional<double> EquationsInTime::sweep_backwards(const Decision &decision,
                                                         const Iterate &argument,
                                                         const Vector &states,
                                                         const Vector &guess,
                                                         const double accuracy,
                                                         const Visitor &visit) const
  {
    Future future(grid, space.n_local());
    Vector change = space.zero_vector();
    for (unsigned int s = grid.n_stages(); s-- > 0;)
      {
        report("backwards", grid.n_stages() - 1 - s);
        Vector after = future.load(s);
        costs.add_slope(after, s, states);
        enter(grid.clock(s)).set_future(std::move(after));
        Vector adjoint = std::move(change);
        grid.add_stage(adjoint, 1., guess, s);
        if (!reduced.find_adjoint(
              adjoint, grid.stage(states, s),
              control.control.knows_state ? control.dictate(decision, argument, s) : Iterate(),
              accuracy))
          {
            stages.check_data(s);
            return grid.start(s / 2);
          }
        future.record(s, stages.capacity(s), adjoint);
        change = adjoint;
        grid.add_stage(change, -1., guess, s);
        visit(s, adjoint, change);
      }
    return std::nullopt;
  }
} // namespace mlcontrol
