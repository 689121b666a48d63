#include "optimize/safeguards/wall_gain.h"

#include "optimize/safeguards/level_solver.h"

namespace mlcontrol
{
  namespace
  {
    /// The largest flux over the range of the state, or the speed of a flow. The wall misses its
    /// value by that over the gain, as a share of the range. Zero if the coarse mesh does not tell.
    double conductance(const Problem &problem,
                       const CoarseMesh &mesh,
                       const SolverSettings &settings,
                       const Communicator &ranks)
    {
      const std::unique_ptr<Discretization> levels =
        make_discretization(problem, mesh, settings.discretization, false, ranks);
      levels->refine_everywhere();
      PhaseTimer timer;
      const Run run{problem, settings, *levels, timer, [](const std::string & /*activity*/) {}};
      const Inheritance nothing;
      LevelSolver solver(run);
      const SolvedLevel solved = solver.solve(nothing, true);
      const Vector &state = solved.outcome.result.best_state();
      const double range = levels->finest().range(state);
      if (!solved.outcome.result.response || !(range > 1e-8 * levels->finest().max_norm(state)))
        return 0;

      const DiscreteSystem &system = solved.level->system;
      const auto sizes = [&](const Integrands &part) {
        Expression sum;
        for (unsigned int slot = problem.slots.n_components; slot < problem.slots.size(); ++slot)
          sum = sum + call(Operation::abs, part.laws[slot].expression) / range;
        for (const Expression &speed : problem.transport)
          sum = sum + call(Operation::abs, speed);
        return std::vector{&part == &system.problem.cells ? sum : Expression()};
      };
      const double largest = system.survey(state, sizes)[0].largest.value;
      return std::isfinite(largest) ? largest : 0;
    }
  } // namespace

  Problem with_fitted_gain(Problem problem,
                           const CoarseMesh &mesh,
                           const SolverSettings &settings,
                           const Communicator &ranks)
  {
    if (problem.control.place != Control::Place::dirichlet_values || !problem.linear_terms.empty())
      return problem;

    // A wall that is far too soft keeps the flux small, but each round gains seven digits on that.
    constexpr unsigned int most_rounds = 5;
    for (unsigned int round = 0; round < most_rounds; ++round)
      {
        const double gain = 1e7 * conductance(problem, mesh, settings, ranks);
        if (gain == 0 || std::abs(std::log10(gain / problem.control.gain)) < 1)
          break;
        problem = with_gain(std::move(problem), gain);
      }
    return problem;
  }
} // namespace mlcontrol
