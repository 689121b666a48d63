#include "data/mesh_values.h"

namespace mlcontrol
{
  bool MeshValues::move_to(const Coordinates &x)
  {
    const CellShape &shape = CellShape::of(mesh.shape);
    if (!tree)
      {
        std::vector<Bounds> boxes;
        for (const MacroCell &each : mesh.cells)
          boxes.push_back(bounds_of(each.corners.data(), shape.n_vertices));
        tree.emplace(boxes);
      }

    double best = -0.5;
    const auto try_cells = [&] {
      for (std::size_t i = 0; i < candidates.size() && best < -CellShape::rounding; ++i)
        if (const auto found = shape.locate(mesh.cells[candidates[i]].corners, x, -best))
          {
            cell = candidates[i];
            weights = *found;
            best = *std::min_element(weights.begin(), weights.end());
          }
      return best >= -CellShape::rounding;
    };
    tree->find_touching({x, x}, candidates);
    if (try_cells())
      return true;
    tree->find_nearest(x, 2 * shape.n_vertices, candidates);
    try_cells();
    return best > -0.5;
  }

  double
  MeshValues::value(const NodeField &field, const unsigned int component, const Coordinates &x)
  {
    if (!std::isfinite(length(x)) || !move_to(x))
      return std::nan("");
    double sum = 0;
    for (unsigned int v = 0; v < CellShape::of(mesh.shape).n_vertices; ++v)
      if (const double at_vertex =
            field.values[mesh.cells[cell].vertices[v] * field.n_components + component];
          !std::isnan(at_vertex) || std::abs(weights[v]) > CellShape::rounding)
        sum += weights[v] * at_vertex;
    return sum;
  }
} // namespace mlcontrol
