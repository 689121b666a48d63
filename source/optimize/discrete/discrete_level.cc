// The members of DiscreteLevel but for those of the bound, which are in bound.cc.

#include "optimize/discrete/discrete_level.h"

namespace mlcontrol
{
  DiscreteLevel::DiscreteLevel(const Run &run,
                               const Inheritance &inheritance,
                               std::shared_ptr<const DiscreteSystem> given,
                               const bool is_large)
    : run(run)
    , problem(run.problem)
    , space(run.levels.finest())
    , ladder(run.levels.ladder())
    , is_large(is_large)
    , own_system(std::move(given))
    , system(*own_system)
    , solver(problem, run.levels, run.settings, inheritance.experience)
    , volume(system.volume)
    , control_volume(system.control_volume)
    , hessian(inheritance.is_usable && is_large ? inheritance.hessian : KnownHessian())
    , inheritance(inheritance)
    , reduced(system, solver)
    , known_scales(inheritance.is_usable ? inheritance.scales : Scales())
  {
  }

  void DiscreteLevel::start_from(const Iterate &solution)
  {
    own_start = solution;
    if (!inheritance.is_usable)
      measure_scales(solution);
  }

  void DiscreteLevel::measure_scales(const Iterate &x, const double control_norm)
  {
    // Only their orders of magnitude matter.
    const PhaseTimer::Scope scope(run.timer, Phase::error_bound);
    const std::array<double, 3> sizes = {space.max_norm(x.state), space.max_norm(x.adjoint),
                                         control_norm};
    const auto is_like = [&](const unsigned int i) {
      return std::abs(sizes[i] - (*measured_at)[i]) <= 0.3 * (*measured_at)[i];
    };
    if (measured_at && is_like(0) && is_like(1) && is_like(2))
      return;
    if (const std::optional<Scales> found =
          find_scales(x, control_norm, measured_at ? std::optional(known_scales) : std::nullopt))
      {
        known_scales = *found;
        known_scales.driven_state =
          found->reach * found->argument / (problem.control.cost + found->cost);
        measured_at = sizes;
      }
  }

  double DiscreteLevel::typical_desired_state() const
  {
    const auto powers = [](const Integrands &part) {
      std::vector<Expression> sums(3);
      for (std::size_t c = 0; c < part.weight.size(); ++c)
        {
          const Expression &w = part.weight[c].expression;
          const Expression desired = select(w, part.desired_state[c].expression, 0.);
          sums = {sums[0] + w, sums[1] + w * desired, sums[2] + w * desired * desired};
        }
      return sums;
    };
    std::array<double, 3> moments{};
    for_each_stage({}, [&](const Vector & /*function*/, const double weight) {
      const std::vector<Survey> own = system.survey(space.zero_vector(), powers);
      for (std::size_t i = 0; i < moments.size(); ++i)
        moments[i] += weight * own[i].integral;
    });
    return moments[2] > 0 ? std::copysign(std::sqrt(moments[2] / moments[0]), moments[1]) : 1;
  }

  Violation DiscreteLevel::violation(const Vector &state) const
  {
    Violation all;
    for_each_stage(state, [&](const Vector &at_stage, const double weight) {
      const Violation own = system.violation(at_stage);
      all.largest.offer(own.largest.value, own.largest.place);
      all.in_given_units.offer(own.in_given_units.value, own.in_given_units.place);
      all.cost += weight * own.cost;
    });
    return all;
  }

  std::vector<std::string> DiscreteLevel::warnings(const Vector &state) const
  {
    std::vector<std::string> first;
    if (!problem.traits.has_linear_equation)
      for_each_stage(state, [&](const Vector &at_stage, double /*weight*/) {
        if (first.empty())
          first = system.warnings(at_stage);
      });
    return first;
  }

  Oscillation DiscreteLevel::oscillation_at(const Iterate &x) const
  {
    // Next to a kink the error is like the last surplus. Each further degree gains a factor of 2.
    const double share = std::exp2(1. - run.settings.discretization.degree);
    return system.oscillation(
      x, [&](const Vector &function) { return scaled(run.levels.surplus(function, 1), share); });
  }

  std::vector<Vector> DiscreteLevel::data_hessian(const Assessment &point)
  {
    const Vector &moments = point.iterate.moments;
    hessian = {find_data_hessian(point),
               moments.empty() ? Vector() : amplitude_law()(moments, problem.control.law()).values};
    return hessian.rows;
  }

  DiscreteSystem::Solve DiscreteLevel::rough_solve()
  {
    return [this](Vector load, const Orientation orientation) {
      return solver.solve(std::move(load), 0.1, orientation).value_or(space.zero_vector());
    };
  }
} // namespace mlcontrol
