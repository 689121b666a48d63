#pragma once

#include "discretization/patches/rule.h"
#include "discretization/quadrature/cut_rule.h"

namespace mlcontrol::patches
{
  /**
   * What a Rule is to all lanes alike, for points that lie in one cell of one lane each. They fill
   * the packs of a block in their order.
   */
  class LooseRule
  {
  public:
    struct Point
    {
      PerVertex<double> shape_values;
      Coordinates position;
      double dx;
      Cut cut;
      int material;
      Patch::Node cell;
      std::uint8_t lane;
    };

    explicit LooseRule(const Patch &patch)
      : patch(patch)
    {
    }

    bool is_full() const { return points.size() == Evaluator::most_points; }
    void add(const LoosePoint &point, Cut cut, int material, unsigned int cell, unsigned int lane);

    unsigned int n_packs() const { return (points.size() + n_lanes - 1) / n_lanes; }

    /// The last point fills the lanes that are left over.
    const Point &operator[](const std::size_t i) const
    {
      return points[std::min(i, points.size() - 1)];
    }

    /// See Points.
    std::vector<Cut> cuts() const;

    /// See Rule.
    void interpolate(const Pack *nodal, Pack *values) const;
    void integrate(const Pack *values, Pack *nodal) const;
    void add_mass(const Pack *values, Pack *matrix) const;
    void weights(Pack *dx) const;
    void add_stiffness(const NodalCoordinates &x, const Pack *diffusion, Pack *matrix) const;

  private:
    /// terms_at(i)(v, w) is what point i adds to the entry of its cell's vertices v > w.
    template <typename Terms>
    void add_to_edges(const Terms &terms_at, Pack *matrix) const;

    const Patch &patch;
    std::vector<Point> points;
  };
} // namespace mlcontrol::patches
