#include "discretization/patches/loose_rule.h"

#include <utility>

namespace mlcontrol::patches
{
  void LooseRule::add(const LoosePoint &point,
                      const Cut cut,
                      const int material,
                      const unsigned int cell,
                      const unsigned int lane)
  {
    points.push_back({patch.shape.values(point.unit), point.position, point.dx, cut, material,
                      static_cast<Patch::Node>(cell), static_cast<std::uint8_t>(lane)});
  }

  std::vector<Cut> LooseRule::cuts() const
  {
    std::vector<Cut> all(points[0].cut.number != 0 ? points.size() : 0);
    for (std::size_t i = 0; i < all.size(); ++i)
      all[i] = points[i].cut;
    return all;
  }

  void LooseRule::interpolate(const Pack *nodal, Pack *values) const
  {
    for (unsigned int i = 0; i < n_packs() * n_lanes; ++i)
      {
        const Point &point = (*this)[i];
        double sum = 0;
        for (unsigned int v = 0; v < patch.shape.n_vertices; ++v)
          sum += point.shape_values[v] * nodal[patch.cells[point.cell][v]][point.lane];
        as_doubles(values)[i] = sum;
      }
  }

  void LooseRule::integrate(const Pack *values, Pack *nodal) const
  {
    for (std::size_t i = 0; i < points.size(); ++i)
      for (unsigned int v = 0; v < patch.shape.n_vertices; ++v)
        nodal[patch.cells[points[i].cell][v]][points[i].lane] +=
          points[i].shape_values[v] * as_doubles(values)[i];
  }

  template <typename Terms>
  void LooseRule::add_to_edges(const Terms &terms_at, Pack *matrix) const
  {
    PerVertex<PerVertex<double>> sums{};
    for (std::size_t i = 0; i < points.size(); ++i)
      {
        const Point &point = points[i];
        const bool ends_cell = i + 1 == points.size() || points[i + 1].cell != point.cell ||
                               points[i + 1].lane != point.lane;
        const PerVertex<Patch::Node> &nodes = patch.cells[point.cell];
        const auto term = terms_at(i);
        for (unsigned int v = 0; v < patch.shape.n_vertices; ++v)
          for (unsigned int w = 0; w < v; ++w)
            {
              sums[v][w] += term(v, w);
              if (ends_cell)
                matrix[patch.edge_entry(nodes[v], nodes[w])][point.lane] +=
                  std::exchange(sums[v][w], 0);
            }
      }
  }

  void LooseRule::add_mass(const Pack *values, Pack *matrix) const
  {
    integrate(values, matrix);
    add_to_edges(
      [&](const std::size_t i) {
        return [&phi = points[i].shape_values, weight = as_doubles(values)[i]](
                 const unsigned int v, const unsigned int w) { return weight * phi[v] * phi[w]; };
      },
      matrix);
  }

  void LooseRule::weights(Pack *dx) const
  {
    dx[n_packs() - 1] = Pack{};
    for (std::size_t i = 0; i < points.size(); ++i)
      as_doubles(dx)[i] = points[i].dx;
  }

  void
  LooseRule::add_stiffness(const NodalCoordinates &x, const Pack *diffusion, Pack *matrix) const
  {
    const CellShape &shape = patch.shape;
    const Corners reference = shape.vertices();
    add_to_edges(
      [&](const std::size_t i) {
        const Point &point = points[i];
        Corners corners{};
        for (unsigned int v = 0; v < shape.n_vertices; ++v)
          for (unsigned int d = 0; d < shape.dim; ++d)
            corners[v][d] = x[d][patch.cells[point.cell][v]][point.lane];
        return [g = shape.gradients(corners, shape.map(reference, point.shape_values)),
                weight = point.dx * as_doubles(diffusion)[i]](
                 const unsigned int v, const unsigned int w) { return weight * dot(g[v], g[w]); };
      },
      matrix);
  }
} // namespace mlcontrol::patches
