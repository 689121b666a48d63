#pragma once

#include "discretization/coarse_solver.h"
#include "discretization/cut_cells/jumps.h"
#include "discretization/discretization.h"
#include "discretization/pointwise/integrator.h"

#include <map>

namespace mlcontrol
{
  class AlgebraicLevels;
  class Aggregates;
  struct AssembledMatrix;

  using CutVisitor = std::function<void(const LoosePoints &, int material)>;

  /// A solution at a point, as one cell sees it.
  struct Sighting
  {
    /// How far outside a cell that was halved so often a point may be: the coarse mesh's tolerance.
    static double tolerance(const unsigned int n_halvings)
    {
      return std::ldexp(2 * CellShape::rounding, static_cast<int>(n_halvings));
    }

    /// By component.
    std::vector<double> state;
    std::vector<double> adjoint;
    int material = 0;
    /// The parts of the boundary that the point lies on.
    std::vector<int> parts;
    /// How far the point is inside the cell, as its least linear shape function.
    double depth = 0;
  };

  /**
   * The side of the seam that faces an engine. It does what both have in common, and leaves them to
   * build levels, to integrate, and to run multigrid.
   */
  class Engine : public Discretization
  {
  public:
    Engine(const Problem &problem,
           const CoarseMesh &mesh,
           unsigned int degree,
           const Communicator &ranks);

    const Problem &problem;
    const CoarseMesh &mesh;
    const unsigned int degree;
    const Communicator ranks;

    /// It has scratch space, which passes over a level write to.
    const std::unique_ptr<Jumps> jumps;

    /// A level as all ranks see it.
    const CoarseSpace &coarse_space(unsigned int index) const;

    bool has_large_mesh() const final;
    std::unique_ptr<Subspace> subspace(int index) const final;
    double subspace_size(int index) const final;
    int first_subspace() const final;
    Vector prolongate(Vector function, unsigned int index) const final;
    Vector restrict_load(const Vector &load, unsigned int index) const final;
    Vector interpolate(const Vector &function, unsigned int index) const final;
    DiscreteSystem system(const Kinks &kinks) const final;
    std::optional<Coordinates> sharpest_jump() const final;
    void average_diffusion(Mean mean) final;
    std::unique_ptr<LinearOperator>
    precondition(const Matrix &k, Orientation orientation, LinearSolver kind) const final;
    CoupledCycle precondition(const Matrix &k,
                              const Matrix &c,
                              const Matrix &w,
                              double most_coarse_nodes,
                              LinearSolver kind) const final;
    NodalValues nodal_values(const Terms &formulas) const final;
    Coordinates place_of_maximum(const Vector &function) const final;
    ProbeValues probe(const Optimum &solution, const MeshPoint &point) const final;

    /// Of the finest level.
    virtual std::unique_ptr<Integrator> integrator(const Vector *adjoint_for_kinks) const = 0;
    virtual void visit_nodes(Where where, const NodeVisitor &visit) const = 0;

    /// These go between the level `index` and the one below it.
    virtual Vector prolongate_to(unsigned int index, const Vector &function) const = 0;
    virtual Vector restrict_from(unsigned int index, const Vector &load) const = 0;
    virtual Vector interpolate_from(unsigned int index, const Vector &function) const = 0;

  private:
    /// The finest level's cells that have a rule of their own for a part, as Jumps names them.
    virtual void visit_cut_cells(int part, const CutVisitor &visit) const = 0;

    /// A on the finest level.
    virtual void reassemble() = 0;

    virtual CoarseSpace make_coarse_space(unsigned int index) const = 0;

    /// For the preconditioners: K with its reaction made positive, on a small level and the finest.
    virtual BorderedMatrix definite_matrix(const Matrix &k, unsigned int index) const = 0;
    virtual AssembledMatrix assembled_matrix(const Matrix &k, Orientation orientation) const = 0;

    virtual AssembledMatrix assembled_stiffness(unsigned int index) const = 0;
    virtual std::unique_ptr<LinearOperator>
    multigrid(const Matrix &k, Orientation orientation, CoarseSolver coarse) const = 0;
    virtual CoupledCycle
    multigrid(const Matrix &k, const Matrix &c, const Matrix &w, CoarseSolver coarse) const = 0;

    /// One for each of this rank's cells that holds a point while it is straight.
    virtual std::vector<Sighting> locate(const Iterate &solution,
                                         const Coordinates &point) const = 0;

    /// Whether K, C and W have only mass matrices besides A, so that its aggregates serve all
    /// three.
    bool has_lumped_laws() const;

    /// Of a level's nodes, one vector for each direction.
    std::vector<Vector> positions(unsigned int index) const;

    /// Of A on a level.
    const std::shared_ptr<const AlgebraicLevels> &algebraic_levels(unsigned int index) const;

    /// `lumped` is K without A, and for F′ also C and W.
    CoarseSolver algebraic_solver(const Matrix &k,
                                  std::vector<Vector> lumped,
                                  Orientation orientation,
                                  bool is_whole_cycle,
                                  double most_coarse_nodes) const;

    mutable std::map<unsigned int, CoarseSpace> coarse_spaces;
    mutable std::map<unsigned int, std::shared_ptr<const AlgebraicLevels>> known_algebraic_levels;
    mutable std::map<int, std::shared_ptr<const Aggregates>> known_aggregates;
  };

  /// The parts of those faces of a cell that hold a point, given its linear shape functions there.
  std::vector<int> parts_at(const CellShape &shape,
                            const std::array<int, most_faces> &parts,
                            const PerVertex<double> &weights,
                            double tolerance);
} // namespace mlcontrol
