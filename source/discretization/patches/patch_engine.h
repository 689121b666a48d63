#pragma once

#include "discretization/engine/engine.h"
#include "discretization/patches/stage.h"

namespace mlcontrol::patches
{
  /**
   * The accelerator, for one symmetric scalar equation at degree 1. Uniform refinement subdivides
   * the macro cells further while that pays, and otherwise splits them.
   */
  class PatchEngine final : public Engine
  {
  public:
    PatchEngine(const Problem &problem,
                const CoarseMesh &mesh,
                const DiscretizationSettings &settings,
                const Communicator &ranks);

    const Hierarchy &stages() const { return hierarchy; }

    void refine_everywhere() override;
    unsigned int top() const override { return hierarchy.size() - 1; }
    unsigned int coarse_mesh_index() const override { return 0; }
    const Level &space(const unsigned int index) const override { return hierarchy[index].level; }
    std::unique_ptr<FieldWriter>
    field_writer(const Optimum &solution,
                 const std::optional<ErrorEstimate> &estimate) const override;

    std::unique_ptr<Integrator> integrator(const Optimum *for_kinks) const override;
    void visit_nodes(Where where, const NodeVisitor &visit) const override;
    Vector prolongate_to(unsigned int index, const Vector &function) const override;
    Vector restrict_from(unsigned int index, const Vector &load) const override;
    Vector interpolate_from(unsigned int index, const Vector &function) const override;

  private:
    void add_level(std::shared_ptr<const MacroMesh> cells, unsigned int depth);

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

    Hierarchy hierarchy;
  };
} // namespace mlcontrol::patches
