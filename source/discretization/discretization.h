#pragma once

#include "discretization/coarse_space.h"
#include "discretization/results.h"
#include "discretization/settings.h"
#include "linear/linear_operator.h"
#include "mesh/coarse_mesh.h"
#include "problem/rough_laws.h"

#include <iosfwd>
#include <optional>

/**
 * The seam: all that the methods and the output know of an engine. It speaks in passes over a whole
 * level, and every member that computes is collective.
 */
namespace mlcontrol
{
  /// K, C or W on the finest level: from a function to a load.
  class Matrix : public LinearOperator
  {
  public:
    /// Keeps the entries, as vmult() needs. Until then they depend on the vectors they came from.
    virtual void store() = 0;

    virtual bool has_stiffness() const = 0;
    virtual bool is_symmetric() const { return true; }
    virtual void transposed_vmult(Vector &load, const Vector &function) const
    {
      vmult(load, function);
    }

    /// The load of the function 1: of a mass matrix, its lumped diagonal.
    virtual Vector row_sums() const = 0;

    /// At each node, how much the matrix has beyond A; nothing for A itself. A preconditioner
    /// serves while this stays.
    virtual std::optional<Vector> strength() const = 0;

    /// The Galerkin matrix on a level's CoarseSpace. In the same pass, the loads of some functions.
    virtual BorderedMatrix project(unsigned int index,
                                   const std::vector<Vector> &functions,
                                   std::vector<Vector> &loads) const = 0;

    /// With actuators, C has a term v vᵀ for each that is free. Only the products include those.
    /// These give the rest, and the v on a subspace.
    virtual const Matrix &local_part() const { return *this; }
    virtual std::vector<SparseVector> outer_products(int /*subspace*/) const { return {}; }
  };

  /// Frees the old entries before it stores the new ones.
  inline void replace(std::unique_ptr<Matrix> &matrix, std::unique_ptr<Matrix> new_matrix)
  {
    matrix = std::move(new_matrix);
    matrix->store();
  }

  /// A small space of functions on the finest level, such as V_H. Every rank has all its
  /// coefficients.
  class Subspace
  {
  public:
    virtual ~Subspace() = default;

    virtual unsigned int dimension() const = 0;

    /// The function with these leading coefficients.
    virtual Vector expand(const Vector &coefficients) const = 0;

    /// A load, tested with the basis.
    virtual Vector collect(const Vector &load) const = 0;

    /// A function in the space that is near this one, but for its Dirichlet values.
    virtual Vector approximate(const Vector &function) const = 0;

    /// The Galerkin matrix. In the same pass, the loads of some functions.
    virtual BorderedMatrix project(Matrix &matrix,
                                   const std::vector<Vector> &functions,
                                   std::vector<Vector> &loads) const = 0;
  };

  /// Values that are not finite are left out, and the complaint names the first.
  struct NodalValues
  {
    Vector values;
    std::string complaint;
  };

  class SampledProblem;

  /**
   * The optimality system on one level, and its derivative:
   *
   *     F₁ = A y + G(y) - f - U(p)          F′ = [  K   C  ]     K = A + G′(y),   C = -U′(p)
   *     F₂ = Aᵀp + G′(y)ᵀp - L′(y)               [ -W   Kᵀ ]     W = L″(y) - p·G″(y)
   */
  class DiscreteSystem
  {
  public:
    explicit DiscreteSystem(std::shared_ptr<const SampledProblem> data);

    const Problem &problem;
    const Space &space;

    /// The volume, and the volume or area of the region in which the control acts, or the number of
    /// actuators.
    const double volume;
    const double control_volume;

    void impose_dirichlet_values(Vector &state) const;

    Iterate residual(const Iterate &x, const ControlLaw &law) const;
    Vector state_residual(const Vector &state, const Vector &adjoint, const ControlLaw &law) const;
    Vector adjoint_residual(const Vector &state, const Vector &adjoint) const;

    /// The loads of the controls U(p) and 1.
    Vector control_load(const Vector &adjoint, const ControlLaw &law) const;
    Vector unit_control_load() const;

    /// The size of what the control law is applied to: of an adjoint, or of its means over the
    /// actuators.
    double argument_size(const Vector &adjoint) const;

    /// U((p, shapeₖ)) for each actuator, and the name of one that acts nowhere.
    std::vector<double> actuator_values(const Vector &adjoint) const;
    std::optional<std::string> idle_actuator() const;

    /// Point by point, with all components.
    std::vector<double> at_sensors(const Vector &state) const;

    /// At the nodes and the quadrature points.
    Violation violation(const Vector &state) const;

    /// A, K, W and C.
    std::unique_ptr<Matrix> stiffness() const;
    std::unique_ptr<Matrix> state_operator(const Vector &state) const;
    std::unique_ptr<Matrix> curvature(const Iterate &x) const;
    std::unique_ptr<Matrix> control_slope(const Vector &adjoint, const ControlLaw &law) const;

    /**
     * A step length of at most 1 over which the state equation stays near its linearisation: along
     * the step, the secant differs from the tangent by at most the tangent. Zero if there is none.
     */
    double trusted_length(const Vector &state, const Vector &step) const;

    /**
     * The loads of the equations' terms with all signs positive, which is what rounding errors are
     * relative to. In the adjoint's, a state of the given size stands for y.
     */
    Iterate term_sizes(const Iterate &x, double state_size) const;

    /// For the control u = U(p) of an iterate, whose own state and adjoint are `response`.
    Functionals
    functionals(const Iterate &iterate, const Iterate &response, const Iterate &earlier) const;

    /// From the control U(q[0]), whose adjoint is p[0], to U(q[1]) with p[1].
    ControlStep control_step(const std::array<const Vector *, 2> &q,
                             const std::array<const Vector *, 2> &p) const;

    /// The distances from the exact solution, for those of its fields that the problem has.
    FieldNorms exact_errors(const Iterate &solution) const;

    /// The root of the weighted mean of its square, with the sign of its mean; 1 if it vanishes.
    double typical_desired_state() const;

    /// A warning if the diffusion depends on the state, and is not positive for this one.
    std::optional<std::string> check_ellipticity(const Vector &state) const;

    /// A warning if the state reaches a pole of a law.
    std::optional<std::string> check_poles(const Vector &state) const;

    /// Whether no law falls as its own component of the state, or of the gradient, grows.
    bool is_monotone_at(const Vector &state) const;

  private:
    std::shared_ptr<const SampledProblem> data;
  };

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

  /// What a level needs to know of the kinks in the problem.
  struct Kinks
  {
    /// A guess. Above degree 1, the quadrature must follow the kinks of its control.
    const Vector *adjoint = nullptr;

    /// Of those that the laws have in the state.
    Rounding rounding = {};

    /// The weight of the cost that stands for the bounds on the state.
    double penalty = 0;
  };

  /// A problem on nested finite element spaces, the levels. It starts with none, and grows.
  class Discretization
  {
  public:
    /// The problem and the mesh must outlive the result.
    static std::unique_ptr<Discretization> create(const Problem &problem,
                                                  const CoarseMesh &mesh,
                                                  const DiscretizationSettings &settings,
                                                  bool adaptive,
                                                  const Communicator &ranks);
    virtual ~Discretization() = default;

    /// Adds the coarse mesh, or else halves all cells. Throws InputError for an unfit diffusion.
    virtual void refine_everywhere() = 0;

    /// Null if the engine refines only everywhere.
    virtual LocalRefinement *local_refinement() { return nullptr; }

    virtual unsigned int top() const = 0;
    virtual const Space &space(unsigned int index) const = 0;
    const Space &finest() const { return space(top()); }

    /// The levels below this one are the coarse mesh at lower degrees.
    virtual unsigned int coarse_mesh_index() const = 0;

    /// The finest level with at most so many nodes in all components, or else the first.
    unsigned int last_within(double n_dofs) const;

    /// Too large to factorise. Then aggregates of its nodes make the levels below it.
    virtual bool has_large_mesh() const = 0;

    /// The space of a level, or for -1, -2, ... those of the aggregates. The size counts Dirichlet
    /// nodes too.
    virtual std::unique_ptr<Subspace> subspace(int index) const = 0;
    virtual double subspace_size(int index) const = 0;

    /// The least such index. It is 0 unless the mesh is large, and the equation one with mass
    /// matrices besides A.
    virtual int first_subspace() const = 0;

    /// The largest subspace of at most this size, or else the first.
    int last_subspace_within(double size) const;

    /// These go between the level `index` and the finest.
    virtual Vector prolongate(Vector function, unsigned int index) const = 0;
    virtual Vector restrict_load(const Vector &load, unsigned int index) const = 0;
    virtual Vector interpolate(const Vector &function, unsigned int index) const = 0;

    /// On the finest level. Throws InputError for data that is not admissible.
    virtual DiscreteSystem system(const Kinks &kinks) const = 0;

    /// The finest cell in which the diffusion's two means differ most, if they do in any.
    virtual std::optional<Coordinates> sharpest_jump() const = 0;

    /// On the finest level, for the systems that are made from now on.
    virtual void average_diffusion(Mean mean) = 0;

    /**
     * An approximation of K⁻¹ or K⁻ᵀ, which is positive definite for a symmetric K. Loads should
     * have entries up to about 1, since single precision may be used. Null if K is singular.
     */
    virtual std::unique_ptr<LinearOperator>
    precondition(const Matrix &k, Orientation orientation, LinearSolver kind) const = 0;

    /// A multigrid cycle for F′ that ends on a level of at most so many nodes. Empty if F′ is
    /// singular there.
    using CoupledCycle = std::function<Iterate(const Iterate &load)>;
    virtual CoupledCycle precondition(const Matrix &k,
                                      const Matrix &c,
                                      const Matrix &w,
                                      double most_coarse_nodes,
                                      LinearSolver kind) const = 0;

    /// Formulas at the finest level's nodes, one for each component.
    virtual NodalValues nodal_values(const Terms &formulas) const = 0;

    /// The node at which a function is largest in magnitude.
    virtual Coordinates place_of_maximum(const Vector &function) const = 0;

    /// The control is zero where it does not act.
    virtual ProbeValues probe(const Optimum &solution, const MeshPoint &point) const = 0;

    /// The arguments must outlive the result.
    virtual std::unique_ptr<FieldWriter>
    field_writer(const Optimum &solution, const std::optional<ErrorEstimate> &estimate) const = 0;
  };
} // namespace mlcontrol
