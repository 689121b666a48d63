#include "mesh/point_finder.h"

#include "base/text.h"
#include "mesh/coarse_mesh.h"
#include "mesh/nearest_wall.h"

#include <mlcontrol/input_error.h>

#include <algorithm>
#include <utility>

namespace mlcontrol
{
  namespace
  {
    std::vector<Bounds> boxes_of(const CoarseMesh &mesh)
    {
      std::vector<Bounds> boxes;
      for (std::size_t c = 0; c < mesh.cells.size(); c += cells_per_run)
        boxes.push_back(box_of_run(mesh, c));
      return boxes;
    }

    /// In their order.
    std::vector<std::size_t> cells_of(std::vector<std::size_t> runs, const CoarseMesh &mesh)
    {
      std::sort(runs.begin(), runs.end());
      std::vector<std::size_t> cells;
      for (const std::size_t run : runs)
        for (std::size_t c = run * cells_per_run;
             c < std::min((run + 1) * cells_per_run, mesh.cells.size()); ++c)
          cells.push_back(c);
      return cells;
    }
  } // namespace

  Bounds box_around(const CoarseMesh &mesh, const std::size_t cell)
  {
    const Corners corners = mesh.cells[cell].corners;
    const Bounds box = mesh.curves.bend(cell) ?
                         bounds_of(mesh.curves.hull(cell, corners).data(), 1U << mesh.dim()) :
                         bounds_of(corners.data(), CellShape::of(mesh.shape).n_vertices);
    const Coordinates margin = 10 * CellShape::rounding * (box[1] - box[0]);
    return {box[0] - margin, box[1] + margin};
  }

  Bounds box_of_run(const CoarseMesh &mesh, const std::size_t first)
  {
    Bounds box = box_around(mesh, first);
    for (std::size_t c = first + 1; c < std::min(first + cells_per_run, mesh.cells.size()); ++c)
      {
        const Bounds next = box_around(mesh, c);
        box = bounds_of(std::array{box[0], box[1], next[0], next[1]}.data(), 4);
      }
    return box;
  }

  PointFinder::PointFinder(const CoarseMesh &mesh)
    : mesh(mesh)
    , runs(boxes_of(mesh))
  {
  }

  std::vector<std::size_t> PointFinder::candidates(const Coordinates &point) const
  {
    std::vector<std::size_t> found;
    runs.find_touching({point, point}, found);
    std::vector<std::size_t> cells;
    for (const std::size_t c : cells_of(std::move(found), mesh))
      if (holds(box_around(mesh, c), point))
        cells.push_back(c);
    return cells;
  }

  MeshPoint PointFinder::find(const Coordinates &point, Remarks &remarks) const
  {
    // A curved cell also takes points just outside it, so one that holds the point exactly comes
    // first.
    std::optional<MeshPoint> best;
    double least_miss = std::numeric_limits<double>::infinity();
    const CellShape &shape = CellShape::of(mesh.shape);
    for (const std::size_t c : candidates(point))
      {
        const MacroCell &cell = mesh.cells[c];
        const bool is_bent = mesh.curves.bend(c);
        const std::optional<Coordinates> straight =
          is_bent ? mesh.curves.straightened(cell, point) : point;
        const auto weights =
          straight ? shape.locate(cell.corners, *straight, is_bent ? 0.1 : CellShape::rounding) :
                     std::nullopt;
        if (!weights)
          continue;
        const Coordinates unit = shape.map(shape.vertices(), *weights);
        const double miss =
          is_bent ? length(*straight + mesh.curves.displacement(c, unit) - point) : 0;
        if (miss < least_miss)
          best = {point, *straight, cell.key.root, unit};
        least_miss = std::min(miss, least_miss);
      }
    if (best)
      return *best;

    constexpr unsigned int n_near_runs = 12;
    std::vector<std::size_t> near_runs;
    runs.find_nearest(point, n_near_runs, near_runs);
    best = nearest_wall(mesh, cells_of(std::move(near_runs), mesh), point);
    if (!best)
      throw InputError(format_point(point, mesh.dim()) + " lies outside the mesh.");
    if (!std::exchange(has_moved_a_point, true))
      remarks.notice("points just outside the mesh are taken at its wall, such as " +
                     format_point(point, mesh.dim()) + " at " +
                     format_point(best->position, mesh.dim()) + ".");
    return *best;
  }

  std::set<int> PointFinder::parts_holding(const MeshPoint &point) const
  {
    const CellShape &shape = CellShape::of(mesh.shape);
    std::set<int> parts;
    for (const std::size_t c : candidates(point.position))
      if (const auto weights = shape.locate(mesh.cells[c].corners, point.straightened))
        for (const int part : parts_at(shape, mesh.cells[c].parts, *weights, CellShape::rounding))
          parts.insert(part);
    return parts;
  }

  std::vector<int> parts_at(const CellShape &shape,
                            const std::array<int, most_faces> &parts,
                            const PerVertex<double> &weights,
                            const double tolerance)
  {
    const VertexSet support = shape.support(weights, tolerance);
    std::vector<int> result;
    for (unsigned int face = 0; face < shape.faces.size(); ++face)
      if ((support & ~shape.faces[face]) == 0 && parts[face] != MacroCell::interior)
        result.push_back(parts[face]);
    return result;
  }
} // namespace mlcontrol
