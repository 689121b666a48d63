#pragma once

#include "discretization/patches/level.h"

namespace mlcontrol::patches
{
  /**
   * The embedding P of a level in the next, whose cells are split at most once: each fine node is
   * the mean of 1, 2, 4 or 8 coarse ones. The two may be partitioned differently.
   */
  class Transfer
  {
  public:
    Transfer(const Level &coarse, const Level &fine);

    /// fine += P coarse, for functions.
    template <typename Number>
    void prolongate_and_add(Number *fine_function, const Number *coarse_function) const;

    /// coarse += Pᵀ fine, for loads.
    template <typename Number>
    void restrict_and_add(Number *coarse_load, const Number *fine_load) const;

    /// The coarse function that agrees with a fine one at the coarse nodes.
    Vector interpolate(const Vector &fine_function) const;

  private:
    template <typename Visitor>
    void for_each_row(const Visitor &visit) const;

    const Level &coarse;
    const Level &fine;

    /// The coarse nodes that this rank owns or needs.
    std::unique_ptr<const NodeExchange> parents;

    /// rows[k] lists an owned fine node, then its 2^k parents, and so on.
    std::array<Array<unsigned int>, 4> rows;

    /// The lists are walked side by side in short pieces, so that the vectors pass through the
    /// cache once.
    std::vector<std::array<std::size_t, 4>> piece_ends = {{}};
  };
} // namespace mlcontrol::patches
