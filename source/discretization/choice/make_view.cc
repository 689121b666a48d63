#include "discretization/choice/make_view.h"

#include "discretization/deal_ii/deal_ii_engine.h"
#include "discretization/patches/rebuilt_view.h"
#include "discretization/pointwise/nodal_fields.h"

namespace mlcontrol
{
  namespace
  {
    /// The deal.II engine's own objects, in a parallel triangulation however many ranks there are.
    template <int dim>
    class OwnView : public DealIIView<dim>
    {
    public:
      OwnView(const deal_ii::MeshLevel<dim> &solved, const Problem &problem)
        : solved(solved)
        , twin(solved.mesh->is_serial() ? std::make_unique<deal_ii::MeshLevel<dim>>(
                                            solved.mesh->parallel_twin(), solved.element, problem) :
                                          nullptr)
        , shown(twin ? *twin : solved)
      {
      }

      const dealii::DoFHandler<dim> &dof_handler() const override { return shown.dof_handler; }
      const dealii::Mapping<dim> &mapping() const override { return *shown.mapping; }

      void copy(const Vector &function, deal_ii::LevelVector &target) const override
      {
        shown.copy_with_ghosts(twin ? on_twin(function) : function, target);
      }

    private:
      /// p4est has an order of its own for the coarse cells.
      Vector on_twin(const Vector &function) const
      {
        const std::vector<CellKey> &keys = solved.mesh->keys;
        Vector result = twin->space().zero_vector();
        for (std::size_t c = 0; c < keys.size(); ++c)
          {
            CellKey key = twin->mesh->keys[c];
            key.root = twin->mesh->root(twin->mesh->cells[c]);
            const std::size_t same = std::lower_bound(keys.begin(), keys.end(), key) - keys.begin();
            for (unsigned int i = 0; i < solved.nodes.width; ++i)
              result[twin->nodes[c][i]] = function[solved.nodes[same][i]];
          }
        return result;
      }

      const deal_ii::MeshLevel<dim> &solved;
      const std::unique_ptr<const deal_ii::MeshLevel<dim>> twin;
      const deal_ii::MeshLevel<dim> &shown;
    };
  } // namespace

  template <int dim>
  std::unique_ptr<DealIIView<dim>> make_view(const Discretization &levels, const Optimum &solution)
  {
    const auto &engine = dynamic_cast<const Engine &>(levels);
    const auto *general = dynamic_cast<const deal_ii::DealIIEngine<dim> *>(&engine);
    std::unique_ptr<DealIIView<dim>> view =
      general != nullptr ?
        std::make_unique<OwnView<dim>>(general->finest_level(), engine.problem) :
        patches::rebuild<dim>(dynamic_cast<const patches::PatchEngine &>(engine));
    const ComponentUnits &units = engine.problem.units;
    view->copy(levels.finest().times(units.state, solution.state), view->state);
    view->copy(levels.finest().times(units.adjoint, solution.adjoint), view->adjoint);
    view->copy(NodalFields(engine, solution).control, view->control);
    return view;
  }

  template std::unique_ptr<DealIIView<2>> make_view(const Discretization &, const Optimum &);
  template std::unique_ptr<DealIIView<3>> make_view(const Discretization &, const Optimum &);
} // namespace mlcontrol
