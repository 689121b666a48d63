#include "optimize/safeguards/wall_gain.h"

namespace mlcontrol
{
  namespace
  {
    std::optional<double>
    better_gain(const DiscreteSystem &system, const Vector &state, const double range)
    {
      const Problem &problem = system.problem;

      // The wall misses its value by the flux over the gain. Per unit of the state, the flux is
      // what the solution shows, or that through the layer of a flow or of a reaction.
      const Slots &slots = problem.slots;
      Expression conductance;
      for (const unsigned int c : problem.controlled_components())
        {
          const Terms &laws = problem.cells.laws;
          Expression own =
            call(Operation::sqrt, call(Operation::abs, problem.mean_diffusion(c) *
                                                         laws[c].expression.derivative(c)));
          for (unsigned int d = 0; d < slots.dim; ++d)
            own = own + call(Operation::abs, laws[slots.gradient(c, d)].expression) / range +
                  (problem.transport.empty() ?
                     0. :
                     call(Operation::abs, problem.transport[c * slots.dim + d]));
          conductance = conductance + own / (problem.units.state[c] * problem.units.adjoint[c]);
        }
      if (conductance.is(0))
        return std::nullopt;
      const auto in_cells = [&](const Integrands &part) {
        return std::vector{&part == &problem.cells ? conductance : Expression()};
      };
      const double gain = 1e6 * system.survey(state, in_cells)[0].largest.value;

      // A linear flux is not in that, but the first gain was right for it.
      const double ratio = gain / problem.control.gain;
      const bool is_off = ratio > 5 || (ratio < 0.1 && problem.linear_terms.empty());
      return is_off && gain > 0 && std::isfinite(gain) ? std::optional(gain) : std::nullopt;
    }
  } // namespace

  std::optional<Problem> with_better_walls(const DiscreteLevel &level, const Iterate &solution)
  {
    const DiscreteSystem &system = level.system;
    const Problem &problem = level.problem;
    if (problem.control.place != Control::Place::dirichlet_values)
      return std::nullopt;
    const Vector state = level.snapshot(solution).state;
    const double range = system.space.range(state);
    if (!(range > 1e-8 * std::max(system.space.amplitude(state), level.scales().visible_state())))
      return std::nullopt;

    // What the control would let in, the wall lets out again: at the mean pressure over the gain.
    const unsigned int c = problem.slots.n_primary();
    const double leak = !problem.is_enclosed ?
                          0 :
                          std::abs(system.mean_pressure(state)) * problem.units.state[c] /
                            (problem.control.gain * range * problem.units.state[0]);
    if (leak > 1e-5)
      {
        Problem tighter = problem;
        Expression &weight = tighter.cells.weight[c].expression;
        weight = 1e6 * leak * weight;
        return tighter;
      }
    const std::optional<double> gain = better_gain(system, state, range);
    return gain ? std::optional(with_gain(problem, *gain)) : std::nullopt;
  }
} // namespace mlcontrol
