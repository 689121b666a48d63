#include "fem/point_values.h"

#include <algorithm>
#include <limits>

namespace mlcontrol
{
  namespace
  {
    enum Output
    {
      region,
      lower,
      upper,
      desired
    };

    /// The data of the control law in the cells (first) and on each part of the boundary.
    std::vector<Evaluator> control_data(const Problem &problem)
    {
      std::vector<Evaluator> evaluators;
      for (const Integrands *terms : problem.all_integrands())
        evaluators.emplace_back(
          std::vector{terms->control_region.expression, problem.lower_bound.expression,
                      problem.upper_bound.expression, terms->desired_state.expression});
      return evaluators;
    }

    Corners
    corners_of(const Level &level, const std::size_t macro_cell, const PerVertex<Patch::Node> &cell)
    {
      Corners corners{};
      for (unsigned int v = 0; v < level.patch.shape.n_vertices; ++v)
        corners[v] = level.position(macro_cell, cell[v]);
      return corners;
    }

    /// How far a point is inside a cell, as its least shape function: negative outside.
    double depth_in(const CellShape &shape, const std::optional<PerVertex<double>> &weights)
    {
      return weights ? *std::min_element(weights->begin(), weights->begin() + shape.n_vertices) :
                       -std::numeric_limits<double>::infinity();
    }

    /// The state and the adjoint, from the macro cell's cell that holds the point best.
    ProbeValues values_in(const Level &level,
                          const std::size_t macro_cell,
                          const Iterate &solution,
                          const Coordinates &point)
    {
      const CellShape &shape = level.patch.shape;
      ProbeValues values;
      double best = -std::numeric_limits<double>::infinity();
      for (const PerVertex<Patch::Node> &cell : level.patch.cells)
        if (const auto weights = shape.locate(corners_of(level, macro_cell, cell), point, 0.5);
            depth_in(shape, weights) > best)
          {
            best = depth_in(shape, weights);
            values = {};
            for (unsigned int v = 0; v < shape.n_vertices; ++v)
              {
                values.state += (*weights)[v] * solution.state[level.index(macro_cell, cell[v])];
                values.adjoint +=
                  (*weights)[v] * solution.adjoint[level.index(macro_cell, cell[v])];
              }
          }
      return values;
    }
  } // namespace

  ProbeValues probe(const Problem &problem,
                    const Level &level,
                    const Iterate &solution,
                    const Coordinates &point)
  {
    struct Candidate
    {
      ProbeValues values;
      bool has_control;
      double depth;
    };
    const CellShape &shape = level.patch.shape;
    std::vector<Evaluator> data = control_data(problem);
    std::vector<Candidate> candidates;
    for (std::size_t c = 0; c < level.mesh.cells.size(); ++c)
      {
        // The coarse mesh's tolerance, in this cell's coordinates.
        const MacroCell &cell = level.mesh.cells[c];
        const double tolerance =
          std::ldexp(2 * CellShape::rounding, static_cast<int>(cell.key.depth));
        const auto weights = shape.locate(cell.corners, point, tolerance);
        if (!weights)
          continue;

        VertexSet support = 0;
        for (unsigned int v = 0; v < shape.n_vertices; ++v)
          support |= (*weights)[v] > tolerance ? 1U << v : 0;
        std::vector<int> parts = {Block::cells};
        for (unsigned int face = 0; face < shape.faces.size(); ++face)
          if ((support & ~shape.faces[face]) == 0)
            parts.push_back(cell.parts[face]);

        Candidate here{values_in(level, c, solution, point), false, depth_in(shape, weights)};
        for (const int part : parts)
          if (const std::vector<double> at = data[part + 1].at(point, cell.material);
              at[region] != 0)
            {
              here.values.control =
                problem.control_law().value(here.values.adjoint, at[lower], at[upper]);
              here.has_control = true;
            }
        candidates.push_back(here);
      }

    candidates = level.ranks.all_gather(candidates);
    std::sort(candidates.begin(), candidates.end(), [](const Candidate &a, const Candidate &b) {
      return std::tie(a.has_control, a.depth) > std::tie(b.has_control, b.depth);
    });
    return candidates.at(0).values;
  }

  NodalFields::NodalFields(const Problem &problem, const Level &level, const Vector &adjoint)
    : control(level.zero_vector())
    , desired_state(level.zero_vector())
    , active_set(level.n_local(), inactive)
  {
    const ControlLaw law = problem.control_law();
    std::vector<Evaluator> data = control_data(problem);

    // Data may be singular at a node, such as a re-entrant corner: a point close by stands in.
    const auto set = [&](const std::size_t cell, const unsigned int node, const int part,
                         std::vector<double> &at) {
      const auto is_usable = [&] {
        return std::isfinite(at[desired] + at[region]) &&
               (at[region] == 0 || at[lower] <= at[upper]);
      };
      if (!is_usable())
        {
          const MacroCell &macro = level.mesh.cells[cell];
          const double share = 0.25 / (1U << level.patch.depth);
          at = data[part + 1].at((1 - share) * level.position(cell, node) +
                                   share * level.patch.shape.center(macro.corners),
                                 macro.material);
        }
      const unsigned int i = level.index(cell, node);
      if (part == Block::cells && std::isfinite(at[desired]))
        desired_state[i] = at[desired];
      if (at[region] == 0 || !(at[lower] <= at[upper]))
        return;
      control[i] = law.value(adjoint[i], at[lower], at[upper]);
      const bool is_free = law.slope(adjoint[i], at[lower], at[upper]) > 0;
      active_set[i] = control[i] == at[lower] ? at_lower_bound :
                      control[i] == at[upper] ? at_upper_bound :
                      is_free                 ? inactive :
                                                held_at_zero;
    };

    Evaluator &cells = data[0];
    std::vector<double> at(desired + 1);
    for (std::size_t cell = 0; cell < level.mesh.cells.size(); ++cell)
      for (unsigned int first = 0; first < level.patch.n_nodes(); first += Evaluator::most_points)
        {
          const unsigned int n = std::min(level.patch.n_nodes() - first, Evaluator::most_points);
          for (unsigned int i = 0; i < n; ++i)
            cells.set_point(i, level.position(cell, first + i), level.mesh.cells[cell].material);
          cells.run(n);
          for (unsigned int i = 0; i < n; ++i)
            {
              for (unsigned int output = 0; output < at.size(); ++output)
                at[output] = as_doubles(cells.output(output))[i];
              set(cell, first + i, Block::cells, at);
            }
        }
    level.for_each_boundary_node(
      [&](const std::size_t cell, const unsigned int node, const int part) {
        if (problem.integrands(part).control_region.expression.is(0))
          return;
        at = data[part + 1].at(level.position(cell, node), level.mesh.cells[cell].material);
        set(cell, node, part, at);
      });
  }
} // namespace mlcontrol
