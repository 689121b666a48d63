#pragma once

#include "discretization/seam/settings.h"
#include "discretization/seam/stage_system.h"
#include "discretization/spaces/ladder.h"
#include "mesh/coarse_mesh.h"
#include "problem/rough_laws.h"

#include <iosfwd>

/// The seam: all that the optimiser and the output know of an engine. It speaks in passes over a
/// whole level, and every member that computes is collective.
namespace mlcontrol
{
  /// The fields of a solution in VTK's XML formats. Writing does not communicate.
  class FieldWriter
  {
  public:
    virtual ~FieldWriter() = default;

    virtual bool has_cells() const = 0;
    virtual void write_vtu(std::ostream &out) const = 0;
    virtual void write_pvtu(std::ostream &out, const std::vector<std::string> &pieces) const = 0;
  };

  /// What adaptivity needs. The cells are this rank's on the finest level.
  class LocalRefinement
  {
  public:
    virtual ~LocalRefinement() = default;

    /// The residual estimate.
    virtual ErrorEstimate estimate(const DiscreteSystem &system, const Optimum &solution) const = 0;

    /// How often each cell has been halved.
    virtual std::vector<unsigned int> cell_depths() const = 0;

    /// Adds a level with the marked cells halved, unless that adds no node or has too many.
    virtual bool refine(const std::vector<char> &marked, double most_nodes) = 0;
  };

  /// How a level stands in for what is not smooth in the problem.
  struct Approximation
  {
    /// A guess. Above degree 1, the quadrature must follow the kinks of its control.
    const Optimum *solution = nullptr;
    /// Of the kinks and poles that the laws have in the state.
    Rounding rounding = {};
    /// The weight of the cost that stands for the bounds on the state.
    double penalty = 0;
    /// Where the search for the budget's multiplier begins.
    double budget_multiplier = 0;

    /// See with_inertia().
    double inertia = 1;
  };

  /// A problem on nested finite element spaces, the levels. It starts with none, and grows.
  class Discretization
  {
  public:
    virtual ~Discretization() = default;

    /// Adds the coarse mesh, or else halves all cells. Throws InputError for an unfit diffusion.
    virtual void refine_everywhere() = 0;

    /// Null if the engine refines only everywhere.
    virtual LocalRefinement *local_refinement() { return nullptr; }

    /// A function from before the last refinements, on the finest level.
    virtual Vector carry_up(Vector function, unsigned int n_refinements) const = 0;

    /// What a function has beyond its interpolant from before the last refinements.
    virtual Vector surplus(const Vector &function, unsigned int n_refinements) const = 0;

    virtual const Space &finest() const = 0;
    virtual Ladder ladder() const = 0;

    /// V_H + span{functions}, where V_H is a space of the ladder.
    virtual std::unique_ptr<Subspace>
    subspace(unsigned int coarse, const std::vector<const Vector *> &functions) const = 0;

    /// The state that the finest level is expected to have. The stabilisation of transport follows
    /// it in the systems that are made from now on; the earlier ones are void.
    virtual void stabilize_at(const Vector & /*state*/) {}

    /// On the finest level. Throws InputError for data that is not admissible.
    virtual DiscreteSystem system(const Approximation &approximation) const = 0;

    /// The same for one of the parts of a problem in time, at a moment.
    virtual std::unique_ptr<StageSystem>
    system(const Problem &part, const Clock &now, const Approximation &approximation) const = 0;

    /// The finest cell in which the diffusion's two means differ most, if they do in any.
    virtual std::optional<Coordinates> sharpest_jump() const = 0;

    /// On the finest level, for the systems that are made from now on.
    virtual void average_diffusion(Mean mean) = 0;

    /// An approximation of K⁻¹ or K⁻ᵀ, which is positive definite for a symmetric K. Loads should
    /// have entries up to about 1, since single precision may be used. Null if K is singular.
    virtual std::unique_ptr<LinearOperator>
    precondition(const Matrix &k, Orientation orientation, LinearSolver kind) const = 0;

    /// For an assembled F′, with a coarse level of at most this size. Empty if F′ is singular
    /// there.
    virtual Jacobian::Cycle
    precondition(const Jacobian &jacobian, double coarse_size, LinearSolver kind) const = 0;

    /// Formulas at the finest level's nodes, one for each component. A guess is taken a little
    /// inside the cells, and so keeps off the singularities at corners.
    enum class Purpose
    {
      guess,
      output
    };
    virtual NodalValues nodal_values(const Terms &formulas, Purpose purpose) const = 0;

    /// The node at which a function is largest in magnitude.
    virtual Coordinates place_of_maximum(const Vector &function) const = 0;

    /// Of the nodes' entries, in each box of a grid with 8 in each direction.
    virtual std::vector<double> sums_by_region(const Vector &entries) const = 0;

    /// What Problem::stress exerts on each part of the boundary. Only an engine that takes flow has
    /// it.
    virtual std::vector<Coordinates> wall_forces(const Vector & /*state*/) const { return {}; }

    /// The control is zero where it does not act.
    virtual ProbeValues probe(const Optimum &solution, const MeshPoint &point) const = 0;

    /// The arguments must outlive the result.
    virtual std::unique_ptr<FieldWriter>
    field_writer(const Optimum &solution, const std::optional<ErrorEstimate> &estimate) const = 0;
  };

  /// The problem and the mesh must outlive the result.
  std::unique_ptr<Discretization> make_discretization(const Problem &problem,
                                                      const CoarseMesh &mesh,
                                                      const DiscretizationSettings &settings,
                                                      bool adaptive,
                                                      const Communicator &ranks);
} // namespace mlcontrol
