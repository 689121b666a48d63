#include "discretization/choice/make_view.h"

#include "discretization/deal_ii/deal_ii_engine.h"
#include "discretization/patches/rebuilt_view.h"
#include "discretization/pointwise/nodal_fields.h"

namespace mlcontrol
{
  namespace
  {
    /// The deal.II engine's own objects.
    template <int dim>
    class OwnView : public DealIIView<dim>
    {
    public:
      explicit OwnView(const deal_ii::MeshLevel<dim> &level)
        : level(level)
      {
      }

      const dealii::DoFHandler<dim> &dof_handler() const override { return level.dof_handler; }
      const dealii::Mapping<dim> &mapping() const override { return *level.mapping; }

      void copy(const Vector &function, deal_ii::LevelVector &target) const override
      {
        level.copy_with_ghosts(function, target);
      }

    private:
      const deal_ii::MeshLevel<dim> &level;
    };
  } // namespace

  template <int dim>
  std::unique_ptr<DealIIView<dim>> make_view(const Discretization &levels, const Optimum &solution)
  {
    const auto &engine = dynamic_cast<const Engine &>(levels);
    const auto *general = dynamic_cast<const deal_ii::DealIIEngine<dim> *>(&engine);
    std::unique_ptr<DealIIView<dim>> view =
      general != nullptr ?
        std::make_unique<OwnView<dim>>(general->finest_level()) :
        patches::rebuild<dim>(dynamic_cast<const patches::PatchEngine &>(engine));
    view->copy(solution.state, view->state);
    view->copy(solution.adjoint, view->adjoint);
    view->copy(NodalFields(engine, solution).control, view->control);
    return view;
  }

  template std::unique_ptr<DealIIView<2>> make_view(const Discretization &, const Optimum &);
  template std::unique_ptr<DealIIView<3>> make_view(const Discretization &, const Optimum &);
} // namespace mlcontrol
