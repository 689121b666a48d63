#include "input/data_check.h"

#include "optimize/stationary/stationary_level.h"
#include "optimize/time/control_in_time.h"

namespace mlcontrol
{
  namespace
  {
    /// At stages all over the time, as many as a second allows.
    Readings check_stages(const Study &study, Discretization &levels)
    {
      PhaseTimer timer;
      const Run run{study.problem, study.settings, levels, timer, nullptr};
      const Stages stages(run, {});
      const unsigned int n = stages.grid.n_stages();
      const auto n_checked = static_cast<unsigned int>(
        std::clamp<std::size_t>(1'000'000 / (levels.finest().n_dofs() + 5000), 2, n));
      for (std::size_t i = 1; i < n_checked; ++i)
        stages.check_data(i * (n - 1) / (n_checked - 1));
      Readings found;
      found.idle_control = ControlInTime(stages, 0).find_idle();
      found.idle_data = stages.idle_data();
      return found;
    }
  } // namespace

  std::vector<std::string> check_data(const Study &study)
  {
    const RefinementSettings &refinement = study.settings.refinement;
    const std::unique_ptr<Discretization> levels = make_discretization(
      study.problem, study.mesh, study.settings.discretization, refinement.adaptive, study.ranks);
    const std::size_t enough_nodes = study.problem.time ? 20'000 : 500'000;
    Readings last;
    for (unsigned int i = 0; i <= refinement.n_uniform_halvings() &&
                             (i == 0 || levels->finest().n_nodes() < enough_nodes);
         ++i)
      {
        levels->refine_everywhere();
        if (study.problem.time)
          {
            last = check_stages(study, *levels);
            continue;
          }
        const DiscreteSystem system = levels->system({});
        if (i == 0 && !study.problem.initial_state.empty())
          initial_state(study.problem, *levels);
        const Vector zero = system.space.zero_vector();
        last = system.readings({zero, zero});
      }
    study.ranks.refuse_if_any(last.idle_control);
    return last.idle_data;
  }
} // namespace mlcontrol
