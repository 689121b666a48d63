#include "optimize/safeguards/wall_gain.h"

namespace mlcontrol
{
  std::optional<double> better_gain(const SolvedLevel &solved)
  {
    const DiscreteSystem &system = solved.level->system;
    const Problem &problem = system.problem;
    const Assessment &found = solved.outcome.result;
    if (problem.control.place != Control::Place::dirichlet_values || !found.response)
      return std::nullopt;
    const Vector &state = found.response->state;
    const double range = system.space.range(state);
    if (!(range > 1e-8 * system.space.max_norm(state)))
      return std::nullopt;

    // The wall misses its value by the flux over the gain. Per unit of the state, the flux is what
    // the solution shows, or that through the layer of a flow or of a reaction.
    const Slots &slots = problem.slots;
    Expression conductance;
    for (unsigned int slot = 0; slot < slots.size(); ++slot)
      {
        const Expression &law = problem.cells.laws[slot].expression;
        conductance =
          conductance + (slots.is_value(slot) ?
                           call(Operation::sqrt, call(Operation::abs, problem.mean_diffusion() *
                                                                        law.derivative(slot))) :
                           call(Operation::abs, law) / range);
      }
    for (const Expression &speed : problem.transport)
      conductance = conductance + call(Operation::abs, speed);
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
} // namespace mlcontrol
