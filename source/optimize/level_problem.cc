#include "optimize/level_problem.h"

#include "optimize/refinement.h"

#include <utility>

#include <mlcontrol/input_error.h>

#include <algorithm>

namespace mlcontrol
{
  namespace
  {
    /// The scales hardly change with the mesh, so larger levels inherit them.
    constexpr std::size_t most_nodes_to_measure = 5000;

    /// Errors below this share of a field's scale are rounding.
    constexpr double rounding = 100 * std::numeric_limits<double>::epsilon();

    void judge(Assessment &result, const FieldNorms &errors, const FieldNorms &allowed)
    {
      result.algebraic_error = LevelProblem::bound_margin * errors.control;
      result.excess = 0;
      for (const auto &[name, error, limit] :
           {std::tuple("control", *result.algebraic_error, allowed.control),
            std::tuple("state", errors.state, allowed.state),
            std::tuple("adjoint", errors.adjoint, allowed.adjoint)})
        if (error > result.excess * limit)
          {
            result.excess = std::min(error / limit, std::numeric_limits<double>::max());
            result.worst_field = name;
            result.worst_error = error;
          }
    }
  } // namespace

  Vector initial_state(const Problem &problem, const Discretization &levels)
  {
    NodalValues state = levels.nodal_values(problem.initial_state);
    if (!state.complaint.empty())
      throw InputError(state.complaint);
    return std::move(state.values);
  }

  LevelProblem::LevelProblem(const Problem &problem,
                             const Discretization &levels,
                             const SolverSettings &settings,
                             std::optional<Inheritance> inherited,
                             const Kinks &kinks,
                             PhaseTimer &timer,
                             Progress progress)
    : problem(problem)
    , levels(levels)
    , space(levels.finest())
    , settings(settings)
    , timer(timer)
    , progress(std::move(progress))
    , system(levels.system(kinks))
    , solver(problem,
             levels,
             settings.linear_solver,
             inherited ? inherited->experience : SolverExperience())
    , reduced(system, solver, timer)
    , inheritance(std::move(inherited))
  {
    if (!has_level_before())
      return;
    reduced.scales = inheritance->scales;
    if (space.n_nodes() <= most_nodes_to_measure || reduced.scales.reach == 0)
      reduced.measure_scales(*warm_start());
  }

  void LevelProblem::start_from(const Iterate &solution)
  {
    own_start = solution;
    if (!has_level_before())
      reduced.measure_scales(solution);
  }

  std::optional<Iterate> LevelProblem::warm_start() const
  {
    if (own_start)
      return own_start;
    if (!has_level_before())
      return std::nullopt;
    Iterate start = inheritance->solution;
    system.impose_dirichlet_values(start.state);
    return start;
  }

  Coordinates LevelProblem::place_of_largest_change(const Vector &adjoint) const
  {
    return levels.place_of_maximum(difference(adjoint, inheritance->solution.adjoint));
  }

  Iterate LevelProblem::guess(Vector state) const
  {
    system.impose_dirichlet_values(state);
    return {std::move(state), space.zero_vector()};
  }

  Iterate LevelProblem::constant_guess(const double state) const
  {
    return guess(Vector(space.n_local(), state));
  }

  std::optional<Iterate> LevelProblem::settle(Iterate guess)
  {
    return reduced.respond(space.zero_vector(), problem.control_law(), std::move(guess),
                           problem.traits.has_linear_equation && levels.has_large_mesh() ? 1e-3 :
                                                                                           1e-8);
  }

  std::optional<Iterate> LevelProblem::cold_start(const unsigned int attempt)
  {
    const bool is_chosen = !problem.initial_state.empty();

    // A reaction may be undefined at the state 0, or leave the equation singular there.
    std::optional<Iterate> start;
    if (attempt == 0 && !is_chosen)
      start = settle(constant_guess(0));
    if (!start)
      {
        Iterate informed = is_chosen ? guess(initial_state(problem, levels)) :
                                       constant_guess(system.typical_desired_state());
        start = attempt == 0 ? settle(std::move(informed)) : std::move(informed);
      }
    if (start)
      reduced.measure_scales(*start);
    return start;
  }

  Assessment LevelProblem::assess(Iterate iterate)
  {
    std::optional<Iterate> response =
      reduced.respond(iterate.adjoint, problem.control_law(), iterate, bound_accuracy);
    return assess(std::move(iterate), std::move(response));
  }

  Assessment LevelProblem::assess(Iterate iterate, std::optional<Iterate> response)
  {
    const PhaseTimer::Scope scope(timer, Phase::error_bound);
    const Functionals values = system.functionals(iterate, response ? *response : iterate,
                                                  inheritance ? inheritance->solution : iterate);
    if (!has_level_before() && response)
      reduced.measure_scales(iterate);

    Assessment result;
    result.iterate = std::move(iterate);
    result.response = std::move(response);
    result.objective = values.objective;
    result.control_norm = values.control_norm;
    result.control_change = values.change.control;

    // A poor solution on the level before would pass for a large discretisation error.
    FieldNorms discretization;
    if (has_level_before())
      {
        const double share = 1 / inheritance->change_per_error;
        discretization = {share * values.change.control, share * values.change.state,
                          share * values.change.adjoint};
        result.discretization_error = discretization.control;
        discretization.control = std::max(discretization.control - share * inheritance->doubt, 0.);
      }
    if (!result.response ||
        !std::isfinite(values.objective + values.defect.control + values.defect.state))
      return result;

    const FieldNorms allowed = allowed_errors(values, discretization);
    judge(result, values.defect, allowed);
    if (!result.converged())
      sharpen(result, values.defect, allowed);
    return result;
  }

  void LevelProblem::sharpen(Assessment &result, FieldNorms errors, const FieldNorms &allowed)
  {
    const Iterate &x = result.iterate;
    const Vector &true_state = result.response->state;
    if (errors.state > allowed.state)
      return;

    // The part of the bound that costs no solve tells whether the rest can pay.
    Vector residual = system.adjoint_residual(x.state, x.adjoint);
    const double gap =
      (problem.traits.is_linear_quadratic ? 0.25 : 1) / problem.control_cost *
      std::abs(space.dot(difference(residual, system.adjoint_residual(true_state, x.adjoint)),
                         difference(true_state, x.state)));
    Iterate other{true_state, x.adjoint};
    if (!(bound_margin * std::sqrt(gap) <= allowed.control) ||
        !reduced.correct_adjoint(other.adjoint, std::move(residual), bound_accuracy))
      return;

    const FieldNorms defect = system.functionals(x, other, x).defect;
    errors.control = std::min(
      errors.control, defect.control / 2 + std::sqrt(defect.control * defect.control / 4 + gap));
    errors.adjoint = std::min(errors.adjoint, defect.adjoint);
    judge(result, errors, allowed);
  }

  FieldNorms LevelProblem::allowed_errors(const Functionals &values,
                                          const FieldNorms &discretization) const
  {
    const Scales &scales = reduced.scales;
    const double root_volume = std::sqrt(system.volume);

    // The control magnifies the adjoint's rounding by 1/α, but that excuses no error that shows in
    // the state.
    const double control_noise = scales.reach > 0 ?
                                   std::min(rounding * scales.argument / problem.control_cost,
                                            1e-5 * scales.state / scales.reach) :
                                   0;
    const FieldNorms noise = {
      control_noise * std::sqrt(system.control_volume) + rounding * values.control_norm,
      (rounding * scales.state + control_noise * scales.reach) * root_volume,
      (rounding * scales.adjoint +
       (scales.argument > 0 ? control_noise * scales.cost * scales.adjoint / scales.argument : 0)) *
        root_volume};

    // Without an estimate, assume a relative discretisation error below that of a smooth solution:
    // far below where that is cheap.
    const double assumed = (levels.has_large_mesh() ? 1 : 0.01) *
                           std::pow(static_cast<double>(space.n_nodes()),
                                    -expected_order(problem, settings) / space.dim());
    const bool has_estimate = has_level_before();
    const FieldNorms reference =
      has_estimate ? discretization :
                     FieldNorms{assumed * values.control_norm, assumed * scales.state * root_volume,
                                assumed * scales.adjoint * root_volume};

    // The control's tolerance holds as stated, unless its discretisation error is itself lost in
    // rounding.
    const bool is_resolved = has_estimate && reference.control > 10 * noise.control;
    return {std::max(settings.tolerance * reference.control, is_resolved ? 0 : noise.control),
            std::max(settings.tolerance * reference.state, noise.state),
            std::max(settings.tolerance * reference.adjoint, noise.adjoint)};
  }
} // namespace mlcontrol
