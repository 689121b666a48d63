#include "discretization/patches/quadrature.h"

#include "discretization/quadrature/reference_rule.h"

#include <map>

namespace mlcontrol::patches
{
  const Quadrature &Quadrature::of(const Shape name, const Accuracy accuracy)
  {
    static std::map<std::pair<Shape, Accuracy>, Quadrature> known;
    Quadrature &table = known[{name, accuracy}];
    if (!table.weights.empty())
      return table;

    const CellShape &shape = CellShape::of(name);
    const ReferenceRule rule = ReferenceRule::of(shape, 1, accuracy);
    table.weights = rule.weights;
    for (const Coordinates &point : rule.points)
      {
        const PerVertex<double> &phi = table.values.emplace_back(shape.values(point));
        table.gradients.push_back(shape.gradients(point));
        table.products.emplace_back();
        for (unsigned int v = 0; v < shape.n_vertices; ++v)
          for (unsigned int w = 0; w < v; ++w)
            table.products.back().push_back(phi[v] * phi[w]);
      }
    return table;
  }
} // namespace mlcontrol::patches
