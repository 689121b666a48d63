#pragma once

#include "discretization/patches/level.h"

namespace mlcontrol::patches
{
  /**
   * The embedding P of a level in the next. On each fine macro cell, the coarse nodes make up a
   * patch of one depth less, so that all lanes interpolate alike. The two levels may be partitioned
   * differently.
   */
  class Transfer
  {
  public:
    Transfer(const Level &coarse, const Level &fine);

    /// fine += P coarse, for functions.
    template <typename Number>
    void prolongate_and_add(Number *fine_function, const Number *coarse_function) const;

    /// coarse = Pᵀ fine, for loads.
    template <typename Number>
    void restrict_load(Number *coarse_load, const Number *fine_load) const;

    /// The coarse function that agrees with a fine one at the coarse nodes.
    Vector interpolate(const Vector &fine_function) const;

  private:
    /// Adds up the owned fine entries at the coarse nodes: all of them, or only those that lie
    /// there.
    template <typename Number>
    void collect(Number *coarse_vector, const Number *fine_vector, bool with_midpoints) const;

    const Level &coarse;
    const Level &fine;

    /// The coarse nodes that this rank owns or needs.
    std::unique_ptr<const NodeExchange> parents;

    /// Their local indices, by batch, by node of the shallower patch and by lane.
    Array<unsigned int> parent_indices;

    /// Batch by batch: where each of its scattered owned nodes is among its nodal values.
    Array<std::uint16_t> slots;
  };
} // namespace mlcontrol::patches
