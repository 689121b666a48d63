#include "discretization/pointwise/state_bounds.h"

#include "base/text.h"
#include "discretization/pointwise/sampled_problem.h"

namespace mlcontrol
{
  namespace
  {
    /// Returns the largest magnitude of a bound.
    double check_values(const SampledProblem &data, ValueChecks &checks)
    {
      const StateBounds &bounds = data.problem.state_bounds;
      const std::size_t n = bounds.region.size();
      Evaluator values(expressions_of({&bounds.region, &bounds.lower, &bounds.upper}));
      Pack largest{};
      data.integrate({}, {}, Needs::values, [&](Points &points, const SampledBlock & /*block*/) {
        if (points.part != Points::cells)
          return;
        points.evaluate(values, nullptr);
        for (std::size_t c = 0; c < n; ++c)
          {
            const Pack *region = values.output(c);
            const Pack *lower = values.output(n + c);
            const Pack *upper = values.output(2 * n + c);
            checks.require_finite(points, bounds.region[c], region);
            const auto check = [&](const Term &term, const Pack *bound) {
              if (!term.name.empty())
                checks.require(points, term, ValueChecks::not_finite, [&](const unsigned int q) {
                  largest = maximum(largest, region[q] != 0. ? absolute(bound[q]) : Pack{});
                  return region[q] == 0. || is_finite(bound[q]);
                });
            };
            check(bounds.lower[c], lower);
            check(bounds.upper[c], upper);
            checks.require(
              points, bounds.lower[c], "the bounds cross: the lower bound is above the upper bound",
              [&](const unsigned int q) { return region[q] == 0. || lower[q] <= upper[q]; });
          }
      });
      return data.space.ranks.max(
        *std::max_element(as_doubles(&largest), as_doubles(&largest) + n_lanes));
    }
  } // namespace

  void check_state_bounds(const SampledProblem &data, ValueChecks &checks)
  {
    // A step's mean of a Dirichlet value may pass a bound that the value itself only touches.
    const double size = check_values(data, checks);
    if (data.motion.of_dirichlet_values)
      return;
    const std::vector<unsigned int> &nodes = data.space.dirichlet_nodes();
    Vector state(data.space.n_local(), std::nan(""));
    double largest_value = 0;
    for (std::size_t i = 0; i < nodes.size(); ++i)
      largest_value =
        std::max(largest_value, std::abs(state[nodes[i]] = data.dirichlet_values()[i]));
    const double rounding = 1e-12 * (size + data.space.ranks.max(largest_value));

    const Vector excess = data.nodal_penalty->bounds.excess(state);
    const StateBounds &bounds = data.problem.state_bounds;
    const auto given = [&](const unsigned int i, const double value) {
      return format_number(data.problem.units.state[data.space.component(i)] * value);
    };
    data.nodes.visit_nodes(Where::on_boundary, [&](const NodeGroup &face) {
      for (std::size_t j = 0; j < face.indices.size(); ++j)
        if (const unsigned int i = face.indices[j]; std::abs(excess[i]) > rounding)
          checks.complain((excess[i] > 0 ? bounds.upper : bounds.lower)[j / face.positions.size()],
                          "the Dirichlet value " + given(i, state[i]) + " contradicts the bound " +
                            given(i, state[i] - excess[i]),
                          face.positions[j % face.positions.size()]);
    });
  }

  Violation DiscreteSystem::violation(const Vector &state) const
  {
    const auto squared_excess = [this](const Integrands &part) {
      std::vector<Expression> squares;
      for (unsigned int c = 0; &part == &problem.cells && c < problem.slots.n_components; ++c)
        squares.push_back(problem.state_bounds.excess(c) * problem.state_bounds.excess(c));
      return squares;
    };
    const Vector excess = data->nodal_penalty->bounds.excess(state);
    const std::vector<double> &units = problem.units.state;
    Violation result{peak_of(data->nodes, excess), data->nodal_penalty->cost(state)};
    result.in_given_units =
      units.size() == 1 ? result.largest : peak_of(data->nodes, space.times(units, excess));
    auto unit = units.begin();
    for (const Survey &square : survey(state, squared_excess))
      {
        result.largest.offer(std::sqrt(square.largest.value), square.largest.place);
        result.in_given_units.offer(*unit++ * std::sqrt(square.largest.value),
                                    square.largest.place);
        result.cost += data->penalty / 4 * square.integral;
      }
    return result;
  }
} // namespace mlcontrol
