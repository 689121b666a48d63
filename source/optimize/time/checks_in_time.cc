// The members of TimeLevel that judge a result.

#include "optimize/time/exact_errors.h"
#include "optimize/time/time_level.h"

namespace mlcontrol
{
  namespace
  {
    unsigned int widest_stage(const Vector &function, const TimeGrid &grid, const Space &space)
    {
      std::pair<double, unsigned int> widest;
      for (unsigned int s = 0; s < grid.n_stages(); ++s)
        widest = std::max(widest, {space.range(grid.stage(function, s)), s});
      return widest.second;
    }
  } // namespace

  Iterate TimeLevel::snapshot(const Iterate &x) const
  {
    const unsigned int stage = widest_stage(x.state, grid, space);
    Iterate here = stages->slice(x, stage);
    here.moments =
      equations.control.dictate(equations.control.decide(x, problem.control.law()), x, stage)
        .moments;
    equations.enter(grid.clock(stage));
    return here;
  }

  Oscillation TimeLevel::oscillation(const Assessment &found) const
  {
    if (!system.has_cut_cells())
      return {};

    // Without the rate, the capacity is no reaction. The adjoint may vanish where the state is
    // widest.
    Iterate x = snapshot(found.iterate);
    x.adjoint = grid.stage(found.iterate.adjoint, widest_stage(found.iterate.adjoint, grid, space));
    equations.enter({problem.time->clock->time, 0});
    Oscillation result = oscillation_at(x);
    result.objective *= problem.time->end / 2;
    return result;
  }

  std::optional<Scales> TimeLevel::find_scales(const Iterate &x,
                                               const double control_norm,
                                               const std::optional<Scales> & /*known*/)
  {
    // The states that the control 1 causes, and the adjoints that the state 1 does.
    const ControlInTime &control = equations.control;
    MarchingJacobian jacobian(equations, nullptr, problem.control.law());
    jacobian.linearize(x);
    Vector loads(x.state.size());
    for (unsigned int s = 0; s < grid.n_stages(); ++s)
      if (control.share(s) != 0)
        grid.add_to_stage(loads, s, control.factor(s),
                          control.system(s).unit_load(stages->slice(x, s)));
    const std::optional<Vector> states = jacobian.solve(loads, Orientation::plain);
    if (!states)
      return std::nullopt;
    Scales scales;
    scales.reach = space.max_norm(*states);
    const Vector ones(states->size(), 1.);
    const std::optional<Vector> adjoints =
      jacobian.solve(jacobian.bend(scales.reach > 0 ? scaled(*states, 1 / scales.reach) : ones),
                     Orientation::transposed);
    if (!adjoints)
      return std::nullopt;

    const auto argument_size = [&](const Vector &function) {
      double size = 0;
      for (unsigned int s = 0; s < grid.n_stages(); ++s)
        if (control.share(s) != 0)
          {
            const double own =
              control.system(s).argument_size(stages->slice(x, s), grid.stage(function, s));
            size = problem.control.is_constant ? size + std::abs(control.share(s)) * own :
                                                 std::max(size, own);
          }
      return size;
    };
    const double of_unit_state = argument_size(*adjoints);
    scales.cost = scales.reach * of_unit_state;
    scales.state =
      space.max_norm(x.state) +
      (control_volume > 0 ? scales.reach * control_norm / std::sqrt(control_volume) : 0);
    scales.adjoint = space.max_norm(x.adjoint) + scales.state * space.max_norm(*adjoints);
    scales.argument = argument_size(x.adjoint) + scales.state * of_unit_state;
    return scales;
  }

  std::vector<Vector> TimeLevel::find_data_hessian(const Assessment &point)
  {
    // Two sweeps for each amplitude: about a minute in all.
    constexpr double most_work = 2e8;
    const std::size_t n = amplitude_law().entries.size();
    const double gain = problem.control.gain;
    const Vector &states = point.best_state();
    const double work = n * (1e-3 * n * n + 1. * grid.n_stages() * space.n_dofs());
    const std::unique_ptr<MarchingJacobian> jacobian =
      !problem.has_one_control() && work > most_work ?
        nullptr :
        jacobian_at({states, Vector(states.size()), point.iterate.moments});
    std::vector<Vector> rows(jacobian ? n : 0, Vector(n));
    for (std::size_t k = 0; k < rows.size(); ++k)
      {
        Vector unit(n);
        unit[k] = gain * gain;
        std::optional<Vector> state =
          jacobian->solve(jacobian->spread(unit).state, Orientation::plain);
        std::optional<Vector> adjoint =
          state ? jacobian->solve(jacobian->bend(*state), Orientation::transposed) : std::nullopt;
        if (!adjoint)
          return {};
        const Vector column = jacobian->moments({std::move(*state), std::move(*adjoint)});
        for (std::size_t i = 0; i < n; ++i)
          rows[i][k] = column[i];
      }
    return rows;
  }

  Curvature TimeLevel::least_curvature(const Iterate &x)
  {
    bool is_convex = true;
    for (unsigned int s = 0; is_convex && s < grid.n_stages(); ++s)
      is_convex = stages->at(s).is_convex_at(stages->slice(x, s));
    const std::unique_ptr<MarchingJacobian> jacobian = is_convex ? nullptr : jacobian_at(x);
    if (!jacobian)
      return {};
    Vector start;
    for (unsigned int s = 0; s < grid.n_stages(); ++s)
      grid.set_stage(start, s, scattered_function(space, s));
    Curvature least = mlcontrol::least_curvature(*jacobian, jacobian->collect(start), space);
    if (Iterate &way = least.direction; least.value < 0)
      way = {jacobian->expand(way.state), jacobian->expand(way.adjoint),
             x.moments.empty() ? Vector() : jacobian->moments(way)};
    return least;
  }

  double TimeLevel::gross_change(const Assessment &found, unsigned int /*n_refinements*/) const
  {
    // The errors of the mesh and of the steps may cancel in J, but hardly in both of its parts.
    const Functionals &now = found.values;
    const Functionals &before = inheritance.values;
    return std::max(
      std::abs(now.objective - before.objective),
      (std::abs(now.misfit - before.misfit) + std::abs(now.control_cost - before.control_cost)) /
        2);
  }

  Coordinates TimeLevel::place_of_change(const Iterate &x, Vector Iterate::*field) const
  {
    EarlierSolution earlier(*stages, inheritance);
    Vector squares = space.zero_vector();
    for (unsigned int s = 0; s < grid.n_stages(); ++s)
      {
        const Vector change = difference(grid.stage(x.*field, s), earlier.at(s).*field);
        for (std::size_t i = 0; i < squares.size(); ++i)
          squares[i] += grid.weight(s) * change[i] * change[i];
      }
    return run.levels.place_of_maximum(squares);
  }

  /**
   * The straight lines of two steps do not meet, and the scheme's error is 0.7 times the gap. That
   * of the mesh is a function's surplus over the level before, less what the halving has gained.
   * Both count relative to the function, for the state and for the adjoint.
   */
  std::optional<double> TimeLevel::share_of_steps(const Iterate &solution) const
  {
    if (ladder.n_refinements() == 0 || grid.n_steps() < 2)
      return std::nullopt;

    // These many show the whole course.
    constexpr unsigned int most_samples = 32;
    const unsigned int stride = (grid.n_steps() + most_samples - 1) / most_samples;
    std::array<double, 2> errors{};
    for (const Vector *function : {&solution.state, &solution.adjoint})
      {
        std::array<double, 3> squares{};
        for (unsigned int step = std::max(stride / 2, 1U); step < grid.n_steps(); step += stride)
          {
            const Vector end = grid.value(*function, TimeGrid::within(step - 1, 1));
            Vector gap = difference(grid.value(*function, TimeGrid::within(step, 0)), end);
            const double weight = grid.weight(2 * step);
            squares[0] += weight * 0.5 * squared_norm(gap);
            squares[1] += weight * squared_norm(run.levels.surplus(end, 1)) /
                          std::pow(4, run.settings.discretization.degree + 1);
            squares[2] += weight * squared_norm(end);
          }
        for (unsigned int i = 0; squares[2] > 0 && i < errors.size(); ++i)
          errors[i] += squares[i] / squares[2];
      }
    const double sum = std::sqrt(errors[0]) + std::sqrt(errors[1]);
    return sum > 1e-10 ? std::optional(std::sqrt(errors[0]) / sum) : std::nullopt;
  }

  Readings TimeLevel::readings(const Iterate &solution) const
  {
    const PhaseTimer::Scope scope(run.timer, Phase::error_bound);
    const ControlInTime &control = equations.control;
    const Decision decision = control.decide(solution, problem.control.law());
    Readings result;
    if (control.amplitude_law)
      {
        result.arguments = amplitude_law().shifted(decision.argument.moments, decision.law.shift);
        const Vector last = control.of_slot(decision.amplitudes.values, control.n_slots() - 1);
        result.actuator_values.assign(last.begin(), last.end());
      }
    if (!problem.sensors.empty())
      {
        const LoadList sensors = stages->system->sensor_loads(nullptr);
        for (unsigned int s = 0; s < grid.n_stages(); ++s)
          for (const double value : sensors.moments(grid.stage(solution.state, s)))
            result.observed.push_back(
              problem.units.state[result.observed.size() % problem.slots.n_components] * value);
      }
    result.errors = exact_errors(equations, decision, solution);
    result.idle_control = control.find_idle();
    result.idle_data = stages->idle_data();
    result.share_of_steps = share_of_steps(solution);
    return result;
  }
} // namespace mlcontrol
