#include "discretization/pointwise/equations.h"

#include "discretization/pointwise/discrete_control.h"

namespace mlcontrol
{
  void add_table(Points &points,
                 const SampledBlock &block,
                 const LawTable &table,
                 const PointValues *y,
                 PointValues *load)
  {
    table.evaluate(points, y, [&, dx = block.dx](const LawTable::Entry &entry, const Pack *g) {
      add_to(load[entry.of], points, [&](const unsigned int q) { return dx[q] * g[q]; });
    });
  }

  void add_state_terms(Points &points,
                       const SampledBlock &block,
                       const PointValues *y,
                       const PointValues *p,
                       const ControlLaw &law,
                       PointValues *load)
  {
    add_table(points, block, block.laws->terms, y, load);
    DiscreteControl::add_load(points, block, p, law, DiscreteControl::Signs::kept, load);
  }

  void add_adjoint_terms(Points &points,
                         const SampledBlock &block,
                         const PointValues *y,
                         const PointValues *p,
                         PointValues *load)
  {
    block.laws->first_derivatives.evaluate(
      points, y, [&](const LawTable::Entry &entry, const Pack *slope) {
        add_lagrangian(load[entry.by[0]], 1, points, block.dx, entry, slope, p);
      });
    for (unsigned int c = 0; c < block.components.size(); ++c)
      add_to(load[c], points, [&, dx = block.components[c].observed_dx](const unsigned int q) {
        return -dx[q] * y[c][q];
      });
  }
} // namespace mlcontrol
