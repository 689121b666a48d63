#include "optimize/discrete/elliptic_solver.h"

#include "linear/gmres.h"
#include "optimize/discrete/conditioning.h"

#include <algorithm>
#include <utility>

namespace mlcontrol
{
  namespace
  {

    /// On levels this small, solves to six digits cost nothing and find the least eigenvalue.
    constexpr std::size_t most_calibration_nodes = 3000;
    constexpr double calibration_accuracy = 1e-6;

    /// In the units of Conditioning: a solve would keep no digit.
    constexpr double as_good_as_singular = 1e10;

    /// Far more than any preconditioner takes that suits the equation. One stall may be that of a
    /// wild iterate, but after a second the level's other solves would only waste as much time.
    constexpr unsigned int most_iterations = 1000;
    constexpr unsigned int most_stalls = 2;

    /// A remedy that takes more for six digits is none.
    constexpr unsigned int most_trial_iterations = 100;

    /// Where the pressure floats, only a load without a net flow has a solution. Rounding leaves
    /// one, and in the residual of an exact state that is as large as the rest.
    void remove_net_flow(Vector &load, const Space &space)
    {
      const Vector flows = space.pressure_part(load);
      Vector sizes = flows;
      for (double &entry : sizes)
        entry = std::abs(entry);
      const Vector ones(load.size(), 1.);
      if (const double gross = space.dot(ones, sizes); gross > 0)
        add(load, -space.dot(ones, flows) / gross, sizes);
    }
  } // namespace

  EllipticSolver::EllipticSolver(const Problem &problem,
                                 const Discretization &levels,
                                 const SolverSettings &settings,
                                 const SolverExperience &inherited)
    : levels(levels)
    , space(levels.finest())
    , asked_kind(settings.linear_solver)
    , room(settings.room)
    , remedy(inherited.remedy && has_room_for(*inherited.remedy) ? inherited.remedy : std::nullopt)
    , cycle_remedy(remedy)
    , tried(inherited.tried)
    , has_floating_pressure(problem.has_floating_pressure())
    , is_system(problem.slots.n_components > 1)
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
    return remedy.value_or(asked_kind);
  }

  SolverExperience EllipticSolver::experience() const
  {
    // What stalled a nonlinear equation may have been a wild iterate, which is no reason to
    // factorise all finer levels.
    return {std::max(eigenvalue, best_eigenvalue),
            is_nonlinear && remedy == LinearSolver::direct ? cycle_remedy : remedy, tried};
  }

  void EllipticSolver::start_afresh()
  {
    if (preconditioner)
      best_eigenvalue = std::max(best_eigenvalue, std::exchange(eigenvalue, first_eigenvalue));
    preconditioner.reset();
  }

  bool EllipticSolver::has_room_for(const LinearSolver kind) const
  {
    return room.fits(kind, static_cast<double>(space.n_nodes()));
  }

  bool EllipticSolver::fits_preconditioner(const std::optional<Vector> &new_strength) const
  {
    if (!preconditioner || matrix->is_symmetric() != is_symmetric)
      return false;
    if (!strength || !new_strength)
      return !strength && !new_strength;

    // A reaction that is off by a fifth costs less in iterations than a new cycle would, and so
    // does one that is far below the largest. What hardly changes, as a wall's gain, sets no scale.
    const Vector &old = *strength;
    double largest = 0;
    for (std::size_t i = 0; i < old.size(); ++i)
      largest =
        std::abs((*new_strength)[i] - old[i]) > 1e-3 * old[i] ? std::max(largest, old[i]) : largest;
    const double floor = 0.01 * space.ranks.max(largest);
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
        // What a wild iterate has left would ask too much of all later solves.
        eigenvalue = is_small ? 1 : eigenvalue;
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
    if (has_floating_pressure)
      remove_net_flow(load, space);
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
      solve_with_remedies(load, accuracy, is_symmetric ? Orientation::plain : orientation);
    calibrates = is_small;
    ++work_done.n_solves;
    work_done.n_iterations += result.n_iterations;
    if (result.solution && is_extreme)
      scale(*result.solution, size);
    return std::move(result.solution);
  }

  KrylovResult EllipticSolver::solve_with_remedies(const Vector &load,
                                                   const double accuracy,
                                                   const Orientation orientation)
  {
    KrylovResult result;
    const auto solves = [&result](KrylovResult next) {
      next.n_iterations += result.n_iterations;
      result = std::move(next);
      return result.solution.has_value();
    };
    const auto untried = [this] {
      std::vector<LinearSolver> kinds;
      for (const LinearSolver kind : other_cycles(is_system, is_symmetric, is_indefinite))
        if (asked_kind == LinearSolver::geometric_multigrid && tried.count(kind) == 0 &&
            has_room_for(kind))
          kinds.push_back(kind);
      return kinds;
    };

    // In a nonlinear equation an early breakdown is the iterate's fault.
    const auto ends_within = [&](const unsigned int limit) {
      const unsigned int before = result.n_iterations;
      return solves(iterate(load, accuracy, orientation, limit)) ||
             (is_nonlinear && result.n_iterations - before < limit);
    };
    const bool may_change = may_be_replaced(asked_kind) && remedy != LinearSolver::direct;
    if (may_change && !untried().empty())
      {
        if (ends_within(patience_for(accuracy)))
          return result;
        for (const LinearSolver kind : untried())
          if (tried.insert(kind); solves(try_remedy(kind, load, accuracy, orientation)))
            {
              cycle_remedy = kind;
              return result;
            }
      }
    if (may_change && has_room_for(LinearSolver::direct))
      {
        if (ends_within(iterations_before_factorizing))
          return result;
        remedy = LinearSolver::direct;
        eigenvalue = 1;
        transposed_preconditioner.reset();
        preconditioner = levels.precondition(*matrix, Orientation::plain, kind());
      }

    // What factors cannot solve is singular, which is no fault of the solver's.
    if (kind() == LinearSolver::direct)
      ends_within(most_trial_iterations);
    else if (!ends_within(is_symmetric ? 3 * most_iterations : most_iterations) &&
             result.n_iterations >= most_iterations)
      ++work_done.n_stalls;
    return result;
  }

  KrylovResult EllipticSolver::try_remedy(const LinearSolver kind,
                                          const Vector &load,
                                          const double accuracy,
                                          const Orientation orientation)
  {
    const std::optional<LinearSolver> slow_remedy = std::exchange(remedy, kind);
    const double slow_eigenvalue = std::exchange(eigenvalue, 1);
    std::unique_ptr<LinearOperator> slow =
      std::exchange(preconditioner, levels.precondition(*matrix, Orientation::plain, kind));
    transposed_preconditioner.reset();
    KrylovResult result =
      iterate(load, std::min(accuracy, calibration_accuracy), orientation, most_trial_iterations);
    if (!result.solution)
      {
        remedy = slow_remedy;
        eigenvalue = slow_eigenvalue;
        preconditioner = std::move(slow);
        transposed_preconditioner.reset();
      }
    return result;
  }

  KrylovResult EllipticSolver::iterate(const Vector &load,
                                       const double accuracy,
                                       const Orientation orientation,
                                       const unsigned int limit)
  {
    if (!preconditioner)
      return {};
    if (!is_symmetric || kind() == LinearSolver::robust_multigrid)
      return solve_by_gmres(load, accuracy, orientation, limit);
    KrylovResult result = conjugate_gradients(*matrix, *preconditioner, space.layout(), load,
                                              accuracy, eigenvalue, limit);
    is_indefinite |= result.is_indefinite;
    return result;
  }

  KrylovResult EllipticSolver::solve_by_gmres(const Vector &load,
                                              const double accuracy,
                                              const Orientation orientation,
                                              const unsigned int limit)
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
                preconditioned(residual), space.layout(), wanted, limit);
        total.n_iterations += result.n_iterations;
        if (result.reduction > wanted || result.n_iterations == 0 || total.n_iterations > limit)
          return {std::nullopt, total.n_iterations};
        add(*total.solution, 1., result.solution[0]);
        residual = difference(load, times(*total.solution));
        reduction *= result.reduction;
        eigenvalue = std::min(eigenvalue, result.least_eigenvalue);
      }
    return total;
  }
} // namespace mlcontrol
