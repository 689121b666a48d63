#pragma once

#include "mesh/coarse_mesh.h"
#include "problem/enclosure.h"

namespace mlcontrol
{
  /**
   * A part of a formula that jumps, or changes steeply, where a function of the position passes
   * certain levels. In x² + y² < 0.01 that function is x² + y², and the level is 0.01.
   */
  struct Switch
  {
    Expression part;
    Expression argument;

    /// Ascending. If the switch is periodic, its one level repeats at the distance 1.
    std::vector<double> levels;
    bool is_periodic = false;

    /// Zero for a jump. A cell resolves a steep part if the argument varies by less than this in
    /// it.
    double smooth_width = 0;

    /// The argument has an external function, so its enclosures are only samples.
    bool is_sampled = false;

    /// The levels strictly between two values; none if there are too many to follow.
    std::vector<double> levels_between(double lower, double upper) const;

    /// A number for each range between the levels.
    double band(double value) const;

    /// With only a share of the smooth width, a steep part counts in smaller cells too.
    bool may_act(const Enclosure &of_argument, double share = 1) const;
  };

  /// Those of some expressions that do not depend on the state, and that may act on the mesh.
  std::vector<Switch> find_switches(const std::vector<Expression> &expressions,
                                    const CoarseMesh &mesh);
} // namespace mlcontrol
