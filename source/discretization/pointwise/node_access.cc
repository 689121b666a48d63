#include "discretization/pointwise/node_access.h"

#include "discretization/pointwise/value_checks.h"

namespace mlcontrol
{
  Peak peak_of(const NodeAccess &nodes, const Vector &function)
  {
    Peak peak;
    nodes.visit_nodes(Where::in_cells, [&](const NodeGroup &group) {
      for (std::size_t i = 0; i < group.indices.size(); ++i)
        peak.offer(std::abs(function[group.indices[i]]),
                   group.positions[i % group.positions.size()]);
    });
    return peak.of_all(nodes.finest().ranks);
  }

  NodalValues values_at(const NodeAccess &nodes, const Terms &formulas, const double inwards)
  {
    // A node has the mean of what its cells see just inside themselves.
    const Space &level = nodes.finest();
    Evaluator evaluator(expressions_of({&formulas}));
    ValueChecks checks(level);
    Vector values = level.zero_vector();
    Vector counts = level.zero_vector();
    nodes.visit_nodes(Where::in_cells, [&](const NodeGroup &group) {
      for (std::size_t n = 0; n < group.positions.size(); ++n)
        {
          const std::vector<double> at =
            evaluator.at(group.just_inside(n, inwards), group.material);
          for (std::size_t c = 0; c < formulas.size(); ++c)
            if (const unsigned int i = group.indices[c * group.positions.size() + n];
                std::isfinite(at[c]))
              {
                values[i] += at[c];
                ++counts[i];
              }
            else
              checks.complain(formulas[c], ValueChecks::not_finite, group.positions[n]);
        }
    });
    level.sum_over_ranks(values);
    level.sum_over_ranks(counts);
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] /= std::max(counts[i], 1.);
    return {std::move(values), checks.first_complaint()};
  }
} // namespace mlcontrol
