#pragma once

#include "discretization/deal_ii/cell_matrix.h"
#include "discretization/deal_ii/mesh_level.h"

namespace mlcontrol::deal_ii
{
  /**
   * The general engine. Below the first level, the coarse mesh carries levels of lower degrees, so
   * that what all ranks factorise stays small.
   */
  template <int dim>
  class DealIIEngine final : public Engine, public LocalRefinement
  {
  public:
    DealIIEngine(const Problem &problem,
                 const CoarseMesh &mesh,
                 const DiscretizationSettings &settings,
                 bool adaptive,
                 const Communicator &ranks);

    Levels levels() const;
    const MeshLevel<dim> &finest_level() const { return *on_finest_mesh.back(); }

    const CellStiffness &cell_stiffness() const { return finest_stiffness; }

    void refine_everywhere() override;
    void stabilize_at(const Vector &state) override;
    LocalRefinement *local_refinement() override { return this; }
    unsigned int top() const override { return hierarchy.size() - 1; }
    unsigned int coarse_mesh_index() const override { return degrees.size() - 1; }
    const Space &space(const unsigned int index) const override
    {
      return hierarchy[index]->space();
    }
    std::unique_ptr<FieldWriter>
    field_writer(const Optimum &solution,
                 const std::optional<ErrorEstimate> &estimate) const override;

    std::vector<Coordinates> wall_forces(const Vector &state) const override;

    ErrorEstimate estimate(const DiscreteSystem &system, const Optimum &solution) const override;
    bool refine(const std::vector<char> &marked, double most_nodes) override;
    std::vector<unsigned int> cell_depths() const override;

    std::unique_ptr<Integrator> integrator(const Optimum *for_kinks) const override;
    void visit_nodes(Where where, const NodeVisitor &visit) const override;
    Vector prolongate_to(unsigned int index, const Vector &function) const override;
    Vector restrict_from(unsigned int index, const Vector &load) const override;
    Vector interpolate_from(unsigned int index, const Vector &function) const override;

  private:
    void add_coarse_mesh();
    void add_level(std::unique_ptr<MeshLevel<dim>> level);
    void assemble(const MeshLevel<dim> &level, const Vector &state);

    void visit_cut_cells(int part, const CutVisitor &visit) const override;
    void reassemble() override;
    CoarseSpace make_coarse_space(unsigned int index) const override;
    BorderedMatrix definite_matrix(const Matrix &k, unsigned int index) const override;
    AssembledMatrix assembled_matrix(const Matrix &k, Orientation orientation) const override;
    AssembledMatrix assembled_stiffness(unsigned int index) const override;
    std::unique_ptr<LinearOperator> multigrid(const Matrix &k,
                                              Orientation orientation,
                                              CoarseSolver coarse,
                                              Smoothing smoothing) const override;
    Jacobian::Cycle
    multigrid(const Jacobian &jacobian, CoarseSolver coarse, Smoothing smoothing) const override;
    std::vector<Sighting> locate(const Iterate &solution, const Coordinates &point) const override;

    /// On the coarse mesh, from 1, or 2 with a pressure, up to that of all finer meshes.
    std::vector<unsigned int> degrees;
    bool adaptive;
    std::vector<std::shared_ptr<const Level>> hierarchy;
    /// The last of them: one for each degree while the finest mesh is the coarse one.
    std::vector<std::unique_ptr<MeshLevel<dim>>> on_finest_mesh;
    CellStiffness finest_stiffness;
  };
} // namespace mlcontrol::deal_ii
