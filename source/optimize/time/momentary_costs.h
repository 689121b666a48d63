#pragma once

#include "optimize/time/stages.h"

namespace mlcontrol
{
  /// The costs that are no integrals over the time: the final one, and those of readings at a
  /// moment.
  class MomentaryCosts
  {
  public:
    /// On the level, or in a space that must outlive them.
    MomentaryCosts(const Stages &stages, const Subspace *space);

    /// These two only on the level.
    double value(const Vector &states) const;
    void add_slope(Vector &load, unsigned int stage, const Vector &states) const;

    /// Adds their second derivative times some states to a stage's load.
    void add_bend(Vector &load, unsigned int stage, const Vector &states) const;

  private:
    /// Calls visit(reading, moment, component, value) for those of a step.
    template <typename Visitor>
    void for_each_reading(unsigned int step, const Vector &states, const Visitor &visit) const;
    void add_readings(Vector &load,
                      unsigned int stage,
                      const Vector &states,
                      double share_of_values) const;

    const Stages &stages;
    const Subspace *space;
    const std::vector<TimedReading> &readings;
    LoadList sensors;

    /// By step, where its readings begin.
    std::vector<std::size_t> firsts;
    mutable std::shared_ptr<const Matrix> final_weights;
  };
} // namespace mlcontrol
