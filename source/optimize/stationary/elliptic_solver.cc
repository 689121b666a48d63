#include "optimize/stationary/elliptic_solver.h"

#include "linear/gmres.h"
#include "optimize/stationary/conditioning.h"

#include <algorithm>
#include <utility>

namespace mlcontrol
{
  namespace
  {
    using Aggregation = SolverExperience::Aggregation;

    /// On levels this small, solves to six digits cost nothing and find the least eigenvalue.
    constexpr std::size_t most_calibration_nodes = 3000;
    constexpr double calibration_accuracy = 1e-6;

    /// In the units of Conditioning: a solve would keep no digit.
    constexpr double as_good_as_singular = 1e10;

    /// Far more than any preconditioner takes that suits the equation. One stall may be that of a
    /// wild iterate, but after a second the level's other solves would only waste as much time.
    constexpr unsigned int most_iterations = 1000;
    constexpr unsigned int most_stalls = 2;
  } // namespace

  EllipticSolver::EllipticSolver(const Problem &problem,
                                 const Discretization &levels,
                                 const LinearSolver kind,
                                 const SolverExperience &inherited)
    : levels(levels)
    , space(levels.finest())
    , asked_kind(kind)
    , aggregation(inherited.aggregation)
    , is_small(space.n_nodes() <= most_calibration_nodes)
    , calibrates(is_small || levels.ladder().n_refinements() <= 1)
    , would_be_singular(!problem.diffusion.empty() &&
                        !space.ranks.any(!space.dirichlet_nodes().empty()))
    , is_nonlinear(!problem.traits.has_linear_equation)
    , eigenvalue(calibrates ? 1 : inherited.least_eigenvalue)
  {
  }

  LinearSolver EllipticSolver::kind() const
  {
    return aggregation == Aggregation::serves ? LinearSolver::aggregation : asked_kind;
  }

  bool EllipticSolver::fits_preconditioner(const std::optional<Vector> &new_strength) const
  {
    if (!preconditioner || matrix->is_symmetric() != is_symmetric)
      return false;
    if (!strength || !new_strength)
      return !strength && !new_strength;

    // A reaction that is off by a fifth costs less in iterations than a new cycle would.
    const Vector &old = *strength;
    const double floor = 0.01 * space.max_norm(old);
    bool differs = false;
    for (std::size_t i = 0; i < old.size(); ++i)
      differs |= std::abs((*new_strength)[i] - old[i]) > 0.2 * old[i] + floor;
    return !space.ranks.any(differs);
  }

  bool EllipticSolver::set_operator(const Matrix &new_matrix)
  {
    matrix = &new_matrix;
    std::optional<Vector> new_strength = new_matrix.strength();
    const double size = new_strength ? space.max_norm(*new_strength) : 0;
    if (!std::isfinite(size) || (size == 0 && would_be_singular))
      return false;

    if (!fits_preconditioner(new_strength))
      {
        // Newton's method creeps towards a state at which the reaction no longer holds anything.
        if (would_be_singular && is_nonlinear &&
            Conditioning(new_matrix, space).of_constants() > as_good_as_singular)
          return false;
        strength = std::move(new_strength);
        is_symmetric = new_matrix.is_symmetric();
        preconditioner.reset();
        transposed_preconditioner.reset();
        preconditioner = levels.precondition(new_matrix, Orientation::plain, kind());
      }
    return preconditioner != nullptr;
  }

  std::optional<Vector>
  EllipticSolver::solve(Vector load, double accuracy, const Orientation orientation)
  {
    const double size = space.max_norm(load);
    if (!std::isfinite(size) || work_done.n_stalls >= most_stalls)
      return std::nullopt;
    if (size < std::numeric_limits<double>::min())
      return space.zero_vector();

    // Single precision has room for ordinary sizes, which saves two passes.
    const bool is_extreme = size < 1e-18 || size > 1e10;
    if (is_extreme)
      scale(load, 1 / size);
    accuracy = calibrates ? std::min(accuracy, calibration_accuracy) : accuracy;
    KrylovResult result =
      is_symmetric ? solve_by_cg(load, accuracy) : solve_by_gmres(load, accuracy, orientation);
    calibrates = is_small;
    ++work_done.n_solves;
    work_done.n_iterations += result.n_iterations;
    work_done.n_stalls += !result.solution && result.n_iterations >= most_iterations ? 1 : 0;
    if (result.solution && is_extreme)
      scale(*result.solution, size);
    return std::move(result.solution);
  }

  KrylovResult EllipticSolver::solve_by_cg(const Vector &load, const double accuracy)
  {
    const auto run = [&](const double wanted, const unsigned int limit) {
      return conjugate_gradients(*matrix, *preconditioner, space.layout(), load, wanted, eigenvalue,
                                 limit);
    };
    if (asked_kind != LinearSolver::geometric_multigrid || aggregation != Aggregation::untried)
      return run(accuracy, 3 * most_iterations);

    // A good cycle gains a digit in a step or two.
    const auto patience = static_cast<unsigned int>(10 - 5 * std::log10(accuracy));
    KrylovResult first = run(accuracy, patience);
    if (first.solution || first.n_iterations < patience)
      return first;

    const double slow_eigenvalue = std::exchange(eigenvalue, 1);
    std::unique_ptr<LinearOperator> slow = std::exchange(
      preconditioner, levels.precondition(*matrix, Orientation::plain, LinearSolver::aggregation));
    KrylovResult second =
      preconditioner ? run(std::min(accuracy, calibration_accuracy), 100) : KrylovResult();
    aggregation = second.solution ? Aggregation::serves : Aggregation::failed;
    first.n_iterations += second.n_iterations;
    if (!second.solution)
      {
        eigenvalue = slow_eigenvalue;
        preconditioner = std::move(slow);
        second = run(accuracy, 3 * most_iterations);
        first.n_iterations += second.n_iterations;
      }
    return {std::move(second.solution), first.n_iterations};
  }

  KrylovResult EllipticSolver::solve_by_gmres(const Vector &load,
                                              const double accuracy,
                                              const Orientation orientation)
  {
    const bool is_transposed = orientation == Orientation::transposed;
    if (is_transposed && !transposed_preconditioner)
      transposed_preconditioner = levels.precondition(*matrix, orientation, kind());
    const LinearOperator *inverse =
      (is_transposed ? transposed_preconditioner : preconditioner).get();
    if (inverse == nullptr)
      return {};

    const auto times = [&](const Vector &function) {
      Vector product = space.zero_vector();
      is_transposed ? matrix->transposed_vmult(product, function) :
                      matrix->vmult(product, function);
      return product;
    };
    const auto preconditioned = [&](const Vector &residual) {
      Unknowns x(1, space.zero_vector());
      inverse->vmult(x[0], residual);
      return x;
    };

    // The error is about ‖B r‖/λ. A solve that finds a much smaller λ was too short, and goes on.
    // So does one that leaves the true residual large, as an unstable preconditioner would.
    constexpr double margin = 0.5;
    KrylovResult total{space.zero_vector(), 0};
    double reduction = 1;
    Vector residual = load;
    while (reduction > accuracy * eigenvalue ||
           space.dot(residual, residual) > 0.25 * space.dot(load, load))
      {
        const double wanted = std::min(margin * accuracy * eigenvalue / reduction, 0.1);
        const GmresResult result =
          gmres([&](const Unknowns &x) { return preconditioned(times(x[0])); },
                preconditioned(residual), space.layout(), wanted, most_iterations);
        total.n_iterations += result.n_iterations;
        if (result.reduction > wanted || result.n_iterations == 0 ||
            total.n_iterations > most_iterations)
          return {std::nullopt, total.n_iterations};
        add(*total.solution, 1., result.solution[0]);
        residual = difference(load, times(*total.solution));
        reduction *= result.reduction;
        eigenvalue = std::min(eigenvalue, result.least_eigenvalue);
      }
    return total;
  }
} // namespace mlcontrol
