#include "optimize/refinement.h"
#include "optimize/time/equations_in_time.h"
#include "runs.h"

namespace mlcontrol
{
  void simulate(const Study &study)
  {
    const SolverSettings &settings = study.settings;
    const std::unique_ptr<Discretization> levels =
      make_discretization(study.problem, study.mesh, settings.discretization, false, study.ranks);
    for (unsigned int k = 0; k <= settings.refinement.n_steps; ++k)
      refine_uniformly(*levels, 1, 2);

    PhaseTimer timer;
    const Run run{study.problem, settings, *levels, timer, [](const std::string & /*activity*/) {}};
    const Stages stages(run, {});
    EllipticSolver solver(study.problem, *levels, settings, {});
    ReducedProblem reduced(*stages.system, solver);
    const EquationsInTime equations(stages, solver, reduced, 0);

    // Each stage starts from the one before, and gains two digits on that start.
    const Vector zero(stages.grid.n_stages() * levels->finest().n_local());
    const Iterate no_control{{}, zero};
    Vector states = zero;
    if (equations.sweep_forwards(equations.control.decide(no_control, study.problem.control.law()),
                                 no_control, states, 1e-2, 1, nullptr))
      throw std::runtime_error("The simulation failed.");
  }
} // namespace mlcontrol
