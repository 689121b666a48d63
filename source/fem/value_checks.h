#pragma once

#include "fem/batch.h"
#include "problem/problem.h"

namespace mlcontrol
{
  /// Keeps the first bad value of the user's data, until all ranks can refuse it together.
  class ValueChecks
  {
  public:
    explicit ValueChecks(const Level &level)
      : level(level)
    {
    }

    /// `is_valid(q)` is a comparison of packs.
    template <typename Test>
    void require(BatchGeometry &geometry,
                 const Block &block,
                 const Term &term,
                 const char *complaint,
                 const Test &is_valid)
    {
      const unsigned int n = block.rule->n_points();
      auto all_valid = is_valid(0);
      for (unsigned int q = 1; q < n; ++q)
        all_valid &= is_valid(q);
      for (unsigned int lane = 0; lane < n_lanes; ++lane)
        for (unsigned int q = 0; !all_valid[lane] && block.has(lane) && message.empty() && q < n;
             ++q)
          if (!is_valid(q)[lane])
            complain(term, complaint, geometry.point(block, q, lane));
    }

    void require_finite(BatchGeometry &geometry,
                        const Block &block,
                        const Term &term,
                        const Pack *values)
    {
      require(geometry, block, term, not_finite,
              [values](const unsigned int q) { return is_finite(values[q]); });
    }

    void complain(const Term &term, const std::string &complaint, const Coordinates &point);

    /// Collective. Throws InputError on all ranks if any has a complaint.
    void conclude() const { level.ranks.refuse_if_any(message); }

    static constexpr const char *not_finite = "the value is not finite";

  private:
    const Level &level;
    std::string message;
  };
} // namespace mlcontrol
