#include "discretization/patches/patch_engine.h"

#include <algorithm>
#include <limits>

namespace mlcontrol::patches
{
  namespace
  {
    Corners
    corners_of(const Level &level, const std::size_t macro_cell, const PerVertex<Patch::Node> &cell)
    {
      Corners corners{};
      for (unsigned int v = 0; v < level.patch.shape.n_vertices; ++v)
        corners[v] = level.straight_position(macro_cell, cell[v]);
      return corners;
    }

    /// The state and the adjoint, from the macro cell's cell that holds the point best.
    Sighting values_in(const Level &level,
                       const std::size_t macro_cell,
                       const Iterate &solution,
                       const Coordinates &point)
    {
      const CellShape &shape = level.patch.shape;
      const std::vector<PerVertex<Patch::Node>> &cells = level.patch.cells;
      const auto [best, weights] = shape.best_cell(
        cells.size(), [&](const unsigned int c) { return corners_of(level, macro_cell, cells[c]); },
        point);
      Sighting values;
      values.state = values.adjoint = {0.};
      for (unsigned int v = 0; v < shape.n_vertices; ++v)
        {
          values.state[0] += weights[v] * solution.state[level.index(macro_cell, cells[best][v])];
          values.adjoint[0] +=
            weights[v] * solution.adjoint[level.index(macro_cell, cells[best][v])];
        }
      return values;
    }
  } // namespace

  std::vector<Sighting> PatchEngine::locate(const Iterate &solution, const Coordinates &point) const
  {
    const Level &level = space(top());
    const CellShape &shape = level.patch.shape;
    std::vector<Sighting> sightings;
    for (std::size_t c = 0; c < level.mesh.cells.size(); ++c)
      {
        const MacroCell &cell = level.mesh.cells[c];
        const double tolerance = Sighting::tolerance(cell.key.depth);
        const auto weights = shape.locate(cell.corners, point, tolerance);
        if (!weights)
          continue;

        Sighting &here = sightings.emplace_back(values_in(level, c, solution, point));
        here.material = cell.material;
        here.parts = parts_at(shape, cell.parts, *weights, tolerance);
        here.depth = shape.depth(*weights);
      }
    return sightings;
  }
} // namespace mlcontrol::patches
