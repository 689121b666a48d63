#pragma once

#include "discretization/seam/amplitude_law.h"
#include "discretization/spaces/space.h"
#include "linear/factorization.h"
#include "linear/linear_operator.h"
#include "problem/problem.h"

namespace mlcontrol
{
  class FormMatrix;
  class LowRankTerm;
  class SparseLoads;
  class SampledProblem;

  /// A matrix on the finest level: from a function to a load.
  class Matrix : public LinearOperator
  {
  public:
    virtual bool is_symmetric() const { return true; }
    virtual void transposed_vmult(Vector &load, const Vector &x) const { vmult(load, x); }

    /// At each node, how much the matrix has beyond A; nothing for A itself. A preconditioner
    /// serves while this stays.
    virtual std::optional<Vector> strength() const = 0;
  };

  /// A small space of functions on the finest level. Every rank has all its coefficients.
  class Subspace
  {
  public:
    virtual ~Subspace() = default;

    virtual unsigned int dimension() const = 0;
    virtual Vector expand(const Vector &coefficients) const = 0;

    /// A load, several, and a matrix, tested with the basis.
    virtual Vector collect(const Vector &load) const = 0;
    virtual std::vector<SparseVector> collect(const SparseLoads &loads) const = 0;
    virtual BorderedMatrix project(FormMatrix &matrix) const = 0;

    /// A function in V_H that is near this one, but for its Dirichlet values.
    virtual Vector coarse_part(const Vector &function) const = 0;

    /// Its coefficients.
    virtual Vector outline(const Vector &function) const = 0;
  };

  /// Of all that an argument's control depends on, on this rank.
  inline std::uint64_t fingerprint(const Control &control, const Iterate &argument)
  {
    return control.has_free_moments() ?
             fingerprint(argument.moments) :
             fingerprint(argument.adjoint) +
               (control.knows_state ? 3 * fingerprint(argument.state) : 0);
  }

  /**
   * The optimality system on one level:   F₁ = A y + G(y) - f - U(p)
   *                                       F₂ = Aᵀp + G′(y)ᵀp - L′(y)
   *
   * An `argument` is an iterate that only stands for its control.
   */
  class DiscreteSystem
  {
  public:
    explicit DiscreteSystem(std::shared_ptr<const SampledProblem> data);
    virtual ~DiscreteSystem() = default;

    const Problem &problem;
    const Space &space;
    const double volume;
    /// The volume or the area in which the control acts, or the number of actuators.
    const double control_volume;
    const bool is_stabilized;

    void impose_dirichlet_values(Vector &state) const;

    Iterate residual(const Iterate &x, const ControlLaw &law) const;
    Vector state_residual(const Vector &state, const Iterate &argument) const;
    Vector
    adjoint_residual(const Vector &state, const Vector &adjoint, const Iterate &argument) const;

    /// A, and K = A + G′(y).
    std::unique_ptr<Matrix> stiffness() const;
    std::unique_ptr<Matrix> state_operator(const Vector &state, const Iterate &argument) const;

    /// Only if there are actuators.
    const AmplitudeLaw &amplitude_law() const;

    /// The Hessian of the state's cost by the amplitudes, as Gauss and Newton approximate
    /// it. It takes a solve with K for each, and is empty if one fails.
    using ExactSolve = std::function<std::optional<Vector>(Vector load)>;
    std::vector<Vector> data_hessian(const Vector &state, const ExactSolve &solve) const;

    /// A step length of at most 1 over which the state equation stays near its linearisation: the
    /// secant differs from the tangent by at most the tangent, and what is elliptic stays so. Zero
    /// if there is none.
    double trusted_length(const Vector &state, const Vector &step, const Iterate &argument) const;

    /// Near an iterate, with rough solves for K there. Of `known`, it keeps what cannot change.
    using Solve = std::function<Vector(Vector load, Orientation)>;
    Scales scales(const Iterate &x, const Solve &solve, const std::optional<Scales> &known) const;

    /// The load of the control 1 at a state, and the size of the law's argument for an adjoint
    /// there.
    Vector unit_load(const Iterate &x) const;
    double argument_size(const Iterate &x, const Vector &adjoint) const;

    /// What the equations' terms would cause if none of them cancelled.
    Iterate gross_response(const Iterate &x, const Solve &solve) const;

    /// For the control u = U(p) of an iterate, whose own state and adjoint are `response`.
    Functionals
    functionals(const Iterate &x, const Iterate &response, const Optimum *earlier = nullptr) const;

    /// From the control of one argument to that of another, given their responses.
    ControlStep control_step(const IteratePair &arguments, const IteratePair &responses) const;

    /// Of each formula that a part of the problem lists, at the quadrature points of a state.
    using Formulas = std::function<std::vector<Expression>(const Integrands &part)>;
    std::vector<Survey> survey(const Vector &state, const Formulas &formulas) const;

    /// Whether W is positive semidefinite at every point, so that J cannot curve downwards at x.
    bool is_convex_at(const Iterate &x) const;

    /// On any rank: whether the data jumps inside a cell.
    bool has_cut_cells() const;

    /// `error` gives for a function one of about its error's size.
    Oscillation oscillation(const Iterate &x,
                            const std::function<Vector(const Vector &)> &error) const;
    /// Of the first pressure, in the problem's units.
    double mean_pressure(const Vector &function) const;

    Violation violation(const Vector &state) const;
    Readings readings(const Iterate &solution) const;

    /// Readings::errors alone.
    FieldFigures errors(const Iterate &solution) const;

    /// If a state leaves the range in which the laws hold: the diffusion's, or that up to a pole.
    std::vector<std::string> warnings(const Vector &state) const;

  protected:
    friend class Jacobian;
    std::shared_ptr<const SampledProblem> data;
  };

  /**
   * Its derivative:   F′ = [  K   C  ]     K = A + G′(y),   C = -U′(p)
   *                        [ -W   Kᵀ ]     W = L″(y) - p·G″(y)
   *
   * If the control knows the state, K and W also have what it does in reply to that. Actuators and
   * a budget add a term of low rank. From one iterate to the next it keeps the blocks that cannot
   * change.
   */
  class Jacobian
  {
  public:
    /// From a load to an approximate solution.
    using Cycle = std::function<Iterate(const Iterate &)>;

    Jacobian(const DiscreteSystem &system, const ControlLaw &law);

    /// On the whole level, for products and preconditioners. The second moves C alone. A
    /// spread of the adjoint widens the kinks that C sees.
    void assemble(const Iterate &x, const Vector *spread = nullptr);
    void assemble_control(const Iterate &x, const Vector *spread);

    /// Without the control's reply to the state and to the adjoint.
    void assemble_held(const Iterate &x);
    Iterate vmult(const Vector &state, const Vector &adjoint) const;
    bool has_symmetric_k() const;

    /// The Galerkin projection at x, always on the same space. Null if it is singular.
    std::unique_ptr<Factorization> factorize(const Iterate &x, const Subspace &space);

    /// Gives a solution for a residual its share of the free moments.
    Vector moments_of(const Iterate &solution, const Iterate &residual) const;

    /// For the engines: the projection of the assembled F′, and its parts.
    std::unique_ptr<Factorization> factorize(const Subspace &space) const;
    std::shared_ptr<FormMatrix> k;
    std::shared_ptr<FormMatrix> c;
    std::shared_ptr<FormMatrix> w;
    std::shared_ptr<const LowRankTerm> low_rank;

  private:
    const SampledProblem &data;
    const ControlLaw law;
    std::optional<BorderedMatrix> projected_k;
    std::optional<BorderedMatrix> projected_w;
  };
} // namespace mlcontrol
