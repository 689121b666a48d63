#include "discretization/choice/make_view.h"
#include "input/study.h"

#include <mlcontrol/solution.h>

namespace mlcontrol
{
  template <int dim>
  class Solution<dim>::Fields
  {
  public:
    explicit Fields(std::shared_ptr<const internal::SolvedStudy> solved)
      : solved(std::move(solved))
    {
    }

    const DealIIView<dim> &view()
    {
      if (!known_view)
        known_view = make_view<dim>(*solved->result.levels, solved->result.solution);
      return *known_view;
    }

    const std::shared_ptr<const internal::SolvedStudy> solved;

  private:
    std::unique_ptr<const DealIIView<dim>> known_view;
  };

  template <int dim>
  Solution<dim>::Solution(std::shared_ptr<const internal::SolvedStudy> solved)
    : fields(std::make_shared<Fields>(std::move(solved)))
  {
  }

  template <int dim>
  const Summary &Solution<dim>::summary() const
  {
    return fields->solved->result.summary;
  }

  template <int dim>
  const dealii::DoFHandler<dim> &Solution<dim>::dof_handler() const
  {
    return fields->view().dof_handler();
  }

  template <int dim>
  const dealii::Mapping<dim> &Solution<dim>::mapping() const
  {
    return fields->view().mapping();
  }

  template <int dim>
  auto Solution<dim>::state() const -> const Vector &
  {
    return fields->view().state;
  }

  template <int dim>
  auto Solution<dim>::adjoint() const -> const Vector &
  {
    return fields->view().adjoint;
  }

  template <int dim>
  auto Solution<dim>::control() const -> const Vector &
  {
    return fields->view().control;
  }

  template class Solution<2>;
  template class Solution<3>;
} // namespace mlcontrol
