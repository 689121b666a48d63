#pragma once

#include "discretization/pointwise/node_access.h"
#include "discretization/quadrature/jumps.h"
#include "discretization/seam/discretization.h"
#include "discretization/spaces/coarse_solver.h"
#include "discretization/spaces/coarse_space.h"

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
  class Engine : public Discretization, public NodeAccess
  {
  public:
    Engine(const Problem &problem,
           const CoarseMesh &mesh,
           const DiscretizationSettings &settings,
           const Communicator &ranks);

    const Communicator ranks;
    const CostModel costs;

    /// It has scratch space, which passes over a level write to.
    const std::unique_ptr<Jumps> jumps;

    /// A level as all ranks see it.
    const CoarseSpace &coarse_space(unsigned int index) const;

    const Space &finest() const final { return space(top()); }
    Vector carry_up(Vector function, unsigned int n_refinements) const final;
    Vector surplus(const Vector &function, unsigned int n_refinements) const final;
    Ladder ladder() const final;
    std::unique_ptr<Subspace> subspace(unsigned int coarse,
                                       const std::vector<const Vector *> &functions) const final;
    DiscreteSystem system(const Approximation &approximation) const final;
    std::unique_ptr<StageSystem>
    system(const Problem &part, const Clock &now, const Approximation &approximation) const final;
    std::optional<Coordinates> sharpest_jump() const final;
    void average_diffusion(Mean mean) final;
    std::unique_ptr<LinearOperator>
    precondition(const Matrix &k, Orientation orientation, LinearSolver kind) const final;
    Jacobian::Cycle
    precondition(const Jacobian &jacobian, double coarse_size, LinearSolver kind) const final;
    NodalValues nodal_values(const Terms &formulas, Purpose purpose) const final;
    Coordinates place_of_maximum(const Vector &function) const final;
    std::vector<double> sums_by_region(const Vector &entries) const final;
    ProbeValues probe(const Optimum &solution, const MeshPoint &point) const final;

    /// The levels below coarse_mesh_index() are the coarse mesh at lower degrees.
    virtual unsigned int top() const = 0;
    virtual unsigned int coarse_mesh_index() const = 0;
    virtual const Space &space(unsigned int index) const = 0;

    /// These go between the level `index` and the finest.
    Vector prolongate(Vector function, unsigned int index) const;
    Vector restrict_load(const Vector &load, unsigned int index) const;
    Vector interpolate(const Vector &function, unsigned int index) const;

  private:
    /// Of the finest level.
    virtual std::unique_ptr<Integrator> integrator(const Optimum *for_kinks) const = 0;

    /// These go between the level `index` and the one below it.
    virtual Vector prolongate_to(unsigned int index, const Vector &function) const = 0;
    virtual Vector restrict_from(unsigned int index, const Vector &load) const = 0;
    virtual Vector interpolate_from(unsigned int index, const Vector &function) const = 0;

    /// The finest level's cells that have a rule of their own for a part, as Jumps names them.
    virtual void visit_cut_cells(int part, const CutVisitor &visit) const = 0;

    /// A on the finest level.
    virtual void reassemble() = 0;

    virtual CoarseSpace make_coarse_space(unsigned int index) const = 0;

    /// For the preconditioners: K with its reaction made positive, on a small level and the finest.
    virtual BorderedMatrix definite_matrix(const Matrix &k, unsigned int index) const = 0;
    virtual AssembledMatrix assembled_matrix(const Matrix &k, Orientation orientation) const = 0;

    virtual AssembledMatrix assembled_stiffness(unsigned int index) const = 0;
    virtual std::unique_ptr<LinearOperator> multigrid(const Matrix &k,
                                                      Orientation orientation,
                                                      CoarseSolver coarse,
                                                      Smoothing smoothing) const = 0;

    /// It leaves out the actuators, of which no smoother knows.
    virtual Jacobian::Cycle
    multigrid(const Jacobian &jacobian, CoarseSolver coarse, Smoothing smoothing) const = 0;

    /// One for each of this rank's cells that holds a point while it is straight.
    virtual std::vector<Sighting> locate(const Iterate &solution,
                                         const Coordinates &point) const = 0;

    /// Too large to factorise. Then aggregates of its nodes make the levels below it.
    bool has_large_mesh() const;

    /// The finest level with at most so many nodes in all components, or else the first.
    unsigned int last_within(double n_dofs) const;

    /// K on a level that a cycle ends on.
    BorderedMatrix coarse_matrix(const FormMatrix &k, unsigned int index) const;

    /// A cycle for F′ without the actuators.
    Jacobian::Cycle
    local_cycle(const Jacobian &jacobian, double coarse_size, LinearSolver kind) const;

    /// Of a level's nodes, one vector for each direction.
    std::vector<Vector> positions(unsigned int index) const;

    /// Of A on a level.
    const std::shared_ptr<const AlgebraicLevels> &algebraic_levels(unsigned int index) const;

    /// `lumped` is K without A, and for F′ also C and W.
    CoarseSolver algebraic_solver(const Matrix &k,
                                  std::vector<Vector> lumped,
                                  Orientation orientation,
                                  bool is_whole_cycle,
                                  double coarse_size) const;

    mutable std::map<unsigned int, CoarseSpace> coarse_spaces;
    mutable std::map<unsigned int, std::shared_ptr<const AlgebraicLevels>> known_algebraic_levels;
    mutable std::map<unsigned int, std::shared_ptr<const Aggregates>> known_aggregates;
  };
} // namespace mlcontrol
