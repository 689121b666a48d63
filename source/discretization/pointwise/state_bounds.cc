#include "discretization/pointwise/state_bounds.h"

#include "base/text.h"
#include "discretization/peak.h"
#include "discretization/pointwise/sampled_problem.h"
#include "discretization/pointwise/value_checks.h"

namespace mlcontrol
{
  namespace
  {
    using Needs = SampledProblem::Needs;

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
    const double size = check_values(data, checks);
    const std::vector<unsigned int> &nodes = data.space.dirichlet_nodes();
    Vector state(data.space.n_local(), std::nan(""));
    double largest_value = 0;
    for (std::size_t i = 0; i < nodes.size(); ++i)
      largest_value = std::max(largest_value, std::abs(state[nodes[i]] = data.dirichlet_values[i]));
    const double rounding = 1e-12 * (size + data.space.ranks.max(largest_value));

    const Vector excess = data.nodal_penalty->bounds.excess(state);
    const StateBounds &bounds = data.problem.state_bounds;
    data.engine.visit_nodes(Where::on_boundary, [&](const NodeGroup &face) {
      for (std::size_t j = 0; j < face.indices.size(); ++j)
        if (const unsigned int i = face.indices[j]; std::abs(excess[i]) > rounding)
          checks.complain((excess[i] > 0 ? bounds.upper : bounds.lower)[j / face.positions.size()],
                          "the Dirichlet value " + format_number(state[i]) +
                            " contradicts the bound " + format_number(state[i] - excess[i]),
                          face.positions[j % face.positions.size()]);
    });
  }

  Violation DiscreteSystem::violation(const Vector &state) const
  {
    const Vector at_nodes = data->nodal_penalty->bounds.excess(state);
    Peak peak{space.max_norm(at_nodes), data->engine.place_of_maximum(at_nodes)};

    std::vector<Expression> formulas;
    for (unsigned int c = 0; c < problem.slots.n_components; ++c)
      formulas.push_back(problem.state_bounds.excess(c));
    Evaluator excess(formulas);
    Pack squares{};

    data->integrate(
      {{state, Side::trial}}, {}, Needs::values, [&](Points &points, const SampledBlock &block) {
        if (points.part != Points::cells)
          return;
        points.evaluate(excess, points.function(0));
        for (unsigned int c = 0; c < formulas.size(); ++c)
          for (unsigned int q = 0; q < points.n_packs; ++q)
            {
              const Pack size = block.dx[q] != 0. ? absolute(excess.output(c)[q]) : Pack{};
              squares += block.dx[q] * size * size;

              for (unsigned int lane = 0; lane < n_lanes; ++lane)
                if (size[lane] > peak.value)
                  peak = {size[lane], points.position(q, lane)};
            }
      });
    peak = peak.of_all(space.ranks);
    return {peak.value, peak.place,
            data->nodal_penalty->cost(state) + data->penalty / 4 * data->total(squares)};
  }
} // namespace mlcontrol
