#include "discretization/pointwise/nodal_bounds.h"

#include "problem/enclosure.h"
#include "problem/support.h"

#include <cmath>

namespace mlcontrol
{
  namespace
  {
    /// Turns sums over cells into means, or into the fallback where there is none.
    void take_means(Vector &sums, const Vector &counts, const double fallback, const Space &space)
    {
      space.sum_over_ranks(sums);
      for (std::size_t i = 0; i < sums.size(); ++i)
        sums[i] = counts[i] > 0 && !std::isnan(sums[i]) ? sums[i] / counts[i] : fallback;
    }

    /// The nodes of a cell that lie on a region without volume, such as x == 1. A face of the
    /// boundary may miss a curved one by a little, and counts if all its nodes are near.
    std::vector<std::size_t>
    nodes_on(Enclosures &region, const NodeGroup &group, const Where where, const unsigned int dim)
    {
      const double radius =
        (where == Where::in_cells ? 1e-7 : 0.1) * length(group.center - group.positions[0]);
      std::vector<std::size_t> found;
      for (std::size_t j = 0; j < group.positions.size(); ++j)
        {
          Corners box;
          box.fill(group.positions[j]);
          for (unsigned int v = 0; v < 1U << dim; ++v)
            for (unsigned int d = 0; d < dim; ++d)
              box[v][d] += (v >> d & 1U) != 0 ? radius : -radius;
          region.run(box.data(), 1U << dim, group.material);
          if (region[0].lower < 0 || region[0].upper > 0)
            found.push_back(j);
          else if (where == Where::on_boundary)
            return {};
        }
      return found;
    }
  } // namespace

  NodalBounds::NodalBounds(const NodeAccess &nodes)
    : lower(nodes.finest().zero_vector())
    , upper(lower)
  {
    const StateBounds &bounds = nodes.problem.state_bounds;
    Evaluator values(expressions_of({&bounds.lower, &bounds.upper}));
    std::array<Evaluator, 2> regions = {Evaluator(expressions_of({&bounds.region})),
                                        Evaluator(expressions_of({&bounds.region}))};
    const std::size_t n = bounds.region.size();
    Vector counts(lower.size());
    const auto add = [&](const NodeGroup &group, const std::size_t c, const std::size_t node,
                         const std::size_t lane) {
      const unsigned int i = group.indices[c * group.positions.size() + node];
      lower[i] += as_doubles(values.output(c))[lane];
      upper[i] += as_doubles(values.output(n + c))[lane];
      ++counts[i];
    };
    std::vector<Coordinates> nearby;
    nodes.visit_nodes(Where::in_cells, [&](const NodeGroup &group) {
      const std::size_t n_points = group.positions.size();
      for (std::size_t first = 0; first < n_points; first += Evaluator::most_points)
        {
          // The region is looked at just before and just behind each node.
          const Coordinates *points = &group.positions[first];
          nearby.resize(std::min<std::size_t>(n_points - first, Evaluator::most_points));
          values.run_at(points, nearby.size(), group.material);
          for (unsigned int side = 0; side < regions.size(); ++side)
            {
              for (std::size_t j = 0; j < nearby.size(); ++j)
                nearby[j] = points[j] + (side == 0 ? 1e-7 : -1e-7) * (group.center - points[j]);
              regions[side].run_at(nearby.data(), nearby.size(), group.material);
            }
          for (std::size_t c = 0; c < n; ++c)
            for (std::size_t j = 0; j < nearby.size(); ++j)
              if (std::islessgreater(as_doubles(regions[0].output(c))[j], 0) ||
                  std::islessgreater(as_doubles(regions[1].output(c))[j], 0))
                add(group, c, first + j, j);
        }
    });
    for (std::size_t c = 0; c < n; ++c)
      if (equates_positions(bounds.region[c].expression))
        {
          Enclosures region({bounds.region[c].expression});
          for (const Where where : {Where::in_cells, Where::on_boundary})
            nodes.visit_nodes(where, [&](const NodeGroup &group) {
              for (const std::size_t j : nodes_on(region, group, where, nodes.mesh.dim()))
                {
                  values.run_at(&group.positions[j], 1, group.material);
                  add(group, c, j, 0);
                }
            });
        }
    nodes.finest().sum_over_ranks(counts);
    take_means(lower, counts, -std::numeric_limits<double>::infinity(), nodes.finest());
    take_means(upper, counts, std::numeric_limits<double>::infinity(), nodes.finest());
  }

  Vector NodalBounds::excess(Vector state) const
  {
    for (std::size_t i = 0; i < state.size(); ++i)
      state[i] = excess(i, state[i]);
    return state;
  }

  bool NodalBounds::hold_anywhere() const
  {
    for (std::size_t i = 0; i < lower.size(); ++i)
      if (std::isfinite(lower[i]) || std::isfinite(upper[i]))
        return true;
    return false;
  }

  NodalPenalty::NodalPenalty(const NodeAccess &nodes, const Vector &volumes, const double penalty)
    : bounds(nodes)
    , space(nodes.finest())
    , weights(space.zero_vector())
  {
    // Above degree 1 a node's own volume may vanish, so the nodes of a cell share theirs.
    Vector counts(weights.size());
    nodes.visit_nodes(Where::in_cells, [&](const NodeGroup &group) {
      double sum = 0;
      for (const unsigned int i : group.indices)
        sum += std::abs(volumes[i]);
      for (const unsigned int i : group.indices)
        {
          weights[i] +=
            penalty *
            (nodes.degree == 1 ? volumes[i] : sum / static_cast<double>(group.indices.size()));
          ++counts[i];
        }
    });
    space.sum_over_ranks(counts);
    take_means(weights, counts, 0, space);
    std::fill(weights.begin() + space.layout().n_owned, weights.end(), 0.);
  }

  double NodalPenalty::cost(const Vector &state) const
  {
    double sum = 0;
    for (std::size_t i = 0; i < state.size(); ++i)
      sum += weights[i] * bounds.excess(i, state[i]) * bounds.excess(i, state[i]);
    return space.ranks.sum(sum) / 2;
  }

  Vector NodalPenalty::slope(const Vector &state) const
  {
    Vector load(state.size());
    for (std::size_t i = 0; i < load.size(); ++i)
      load[i] = weights[i] * bounds.excess(i, state[i]);
    space.finish_load(load.data());
    return load;
  }

  Vector NodalPenalty::curvature(const Vector &state) const
  {
    Vector diagonal(state.size());
    for (std::size_t i = 0; i < diagonal.size(); ++i)
      diagonal[i] = bounds.excess(i, state[i]) != 0 ? weights[i] : 0;
    return diagonal;
  }

  Vector state_multiplier(const NodeAccess &nodes, const Optimum &solution)
  {
    if (nodes.problem.state_bounds.empty())
      return {};
    std::vector<double> factors;
    for (const double unit : nodes.problem.units.state)
      factors.push_back(solution.penalty / unit);
    return nodes.finest().times(factors, NodalBounds(nodes).excess(solution.state));
  }
} // namespace mlcontrol
