#include "discretization/deal_ii_view.h"

#include "discretization/patches/rebuilt_view.h"
#include "discretization/pointwise/nodal_fields.h"

namespace mlcontrol
{
  template <int dim>
  std::unique_ptr<DealIIView<dim>> DealIIView<dim>::of(const Discretization &levels,
                                                       const Iterate &solution)
  {
    const auto &engine = dynamic_cast<const patches::PatchEngine &>(levels);
    std::unique_ptr<DealIIView> view = patches::rebuild<dim>(engine);
    view->copy(solution.state, view->state);
    view->copy(solution.adjoint, view->adjoint);
    view->copy(NodalFields(engine, solution.adjoint).control, view->control);
    return view;
  }

  template class DealIIView<2>;
  template class DealIIView<3>;
} // namespace mlcontrol
