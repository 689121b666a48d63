#include "input/data_check.h"

#include "optimize/stationary/stationary_level.h"

namespace mlcontrol
{
  std::vector<std::string> check_data(const Study &study)
  {
    const RefinementSettings &refinement = study.settings.refinement;
    const std::unique_ptr<Discretization> levels = make_discretization(
      study.problem, study.mesh, study.settings.discretization, refinement.adaptive, study.ranks);
    constexpr std::size_t enough_nodes = 500'000;
    Readings last;
    for (unsigned int i = 0; i <= refinement.n_uniform_halvings() &&
                             (i == 0 || levels->finest().n_nodes() < enough_nodes);
         ++i)
      {
        levels->refine_everywhere();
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
