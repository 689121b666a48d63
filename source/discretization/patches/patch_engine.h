#pragma once

#include "discretization/engine.h"
#include "discretization/patches/stage.h"
#include "mesh/adaptive_mesh.h"

namespace mlcontrol::patches
{
  /**
   * The accelerator, for one symmetric scalar equation at degree 1. Uniform refinement subdivides
   * the macro cells further while that pays, and otherwise splits them. Adaptive levels are the
   * cells of a triangulation, not subdivided.
   */
  class PatchEngine final : public Engine
  {
  public:
    PatchEngine(const Problem &problem,
                const CoarseMesh &mesh,
                bool adaptive,
                const Communicator &ranks);

    const Hierarchy &stages() const { return hierarchy; }
    bool is_adaptive() const { return adaptive_mesh != nullptr; }

    void refine_everywhere() override;
    bool refine(const std::vector<char> &marked, double most_nodes) override;
    std::vector<unsigned int> cell_depths() const override;
    unsigned int top() const override { return hierarchy.size() - 1; }
    const Level &space(const unsigned int index) const override { return hierarchy[index].level; }
    std::unique_ptr<FieldWriter>
    field_writer(const Iterate &solution,
                 const std::optional<ErrorEstimate> &estimate) const override;

    std::unique_ptr<Integrator> integrator() const override;
    void visit_nodes(Where where, const NodeVisitor &visit) const override;
    Vector prolongate_to(unsigned int index, const Vector &function) const override;
    Vector restrict_from(unsigned int index, const Vector &load) const override;
    Vector interpolate_from(unsigned int index, const Vector &function) const override;

  private:
    void add_level(MacroMesh cells, unsigned int depth);

    CoarseSpace make_coarse_space(unsigned int index) const override;
    BorderedMatrix definite_matrix(const Matrix &k, unsigned int index) const override;
    AssembledMatrix definite_matrix(const Matrix &k) const override;
    std::unique_ptr<LinearOperator> multigrid(const Matrix &k, CoarseSolver coarse) const override;
    CoupledCycle multigrid(const Matrix &k,
                           const Matrix &c,
                           const Matrix &w,
                           CoarseSolver coarse) const override;
    std::array<SquaredErrors, 2> residual_errors(const Iterate &solution,
                                                 double volume) const override;
    std::vector<Sighting> locate(const Iterate &solution, const Coordinates &point) const override;

    Hierarchy hierarchy;
    /// Null for uniform refinement.
    std::unique_ptr<AdaptiveMesh> adaptive_mesh;
  };
} // namespace mlcontrol::patches
