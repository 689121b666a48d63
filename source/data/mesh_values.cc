#include "data/mesh_values.h"

#include "mesh/point_finder.h"

namespace mlcontrol
{
  bool MeshValues::move_to(const Coordinates &x, const bool follows_curves)
  {
    if (!std::isfinite(length(x)))
      return false;
    const CellShape &shape = CellShape::of(mesh.shape);
    if (!tree)
      {
        std::vector<Bounds> boxes;
        for (std::size_t c = 0; c < mesh.cells.size(); ++c)
          boxes.push_back(box_around(mesh, c));
        tree.emplace(boxes);
      }

    // A bent cell also takes points just outside it, and its neighbour may hold those better.
    double best = -0.5;
    const auto try_cells = [&] {
      for (std::size_t i = 0; i < candidates.size() && best < -CellShape::rounding; ++i)
        {
          const MacroCell own = mesh.cells[candidates[i]];
          const bool is_bent = follows_curves && mesh.curves.bend(candidates[i]);
          const std::optional<Coordinates> straight =
            is_bent ? mesh.curves.straightened(own, x) : x;
          const auto found = shape.locate(own.corners, straight.value_or(x), 0.5);
          if (!found)
            continue;
          const double depth = shape.depth(*found);
          if (const double fit = !straight ? std::min(depth, 0.) - 0.01 :
                                 is_bent && depth < CellShape::rounding ? -2 * CellShape::rounding :
                                                                          depth;
              fit > best)
            {
              cell = candidates[i];
              weights = *found;
              best = fit;
            }
        }
      return best >= -2 * CellShape::rounding;
    };
    tree->find_touching({x, x}, candidates);
    if (try_cells())
      return true;
    tree->find_nearest(x, 2 * shape.n_vertices, candidates);
    try_cells();
    return best > -0.5;
  }

  double MeshValues::along_edge(const VertexSet edge,
                                const Field &field,
                                const unsigned int component) const
  {
    unsigned int a = __builtin_ctz(edge);
    unsigned int b = __builtin_ctz(edge & (edge - 1));
    const auto vertex = [this](const unsigned int v) -> std::size_t {
      return mesh.cells.vertex(cell, v);
    };
    if (vertex(a) > vertex(b))
      std::swap(a, b);
    const auto nodes = mesh.fields.edge_nodes.find({vertex(a), vertex(b)});
    const double both = weights[a] + weights[b];
    if (nodes == mesh.fields.edge_nodes.end() || std::abs(both) < CellShape::rounding)
      return 0;

    const bool is_simplex = CellShape::of(mesh.shape).is_simplex;
    const double t = is_simplex ? (1 + weights[b] - weights[a]) / 2 : weights[b] / both;
    double sum = 0;
    for (const auto &[share, row] : nodes->second)
      {
        double term = (field.at(row, component) - (1 - share) * field.at(vertex(a), component) -
                       share * field.at(vertex(b), component)) /
                      (share * (1 - share));
        for (const MeshFields::EdgeNode &other : nodes->second)
          term *= other.row == row ? 1 : (t - other.share) / (share - other.share);
        sum += term;
      }

    // A file may give values at the corners alone.
    return std::isnan(sum) ? 0 : sum * weights[a] * weights[b] / (is_simplex ? 1 : both);
  }

  double
  MeshValues::on_nodes(const Field &field, const unsigned int component, const Coordinates &x)
  {
    const bool has_edge_nodes = !mesh.fields.edge_nodes.empty();
    if (!move_to(x, has_edge_nodes))
      return std::nan("");
    const CellShape &shape = CellShape::of(mesh.shape);
    double sum = 0;
    for (unsigned int v = 0; v < shape.n_vertices; ++v)
      if (const double at_vertex = field.at(mesh.cells.vertex(cell, v), component);
          !std::isnan(at_vertex) || std::abs(weights[v]) > CellShape::rounding)
        sum += weights[v] * at_vertex;
    for (std::size_t e = 0; has_edge_nodes && e < shape.edges.size(); ++e)
      sum += along_edge(shape.edges[e], field, component);
    return sum;
  }

  double
  MeshValues::on_cells(const Field &field, const unsigned int component, const Coordinates &x)
  {
    return move_to(x, true) ? field.at(cell, component) : std::nan("");
  }
} // namespace mlcontrol
