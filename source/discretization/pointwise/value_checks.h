#pragma once

#include "discretization/pointwise/integrator.h"
#include "problem/problem.h"

namespace mlcontrol
{
  /// 1 where the first outputs of an evaluator are a diffusion as it must be, and 0 elsewhere.
  Pack is_elliptic(const Evaluator &entries, unsigned int n_entries, unsigned int q);

  /// Keeps the first bad value of the user's data, until all ranks can refuse it together.
  class ValueChecks
  {
  public:
    explicit ValueChecks(const Space &space)
      : space(space)
    {
    }

    /// `is_valid(q)` is a comparison of packs.
    template <typename Test>
    void require(Points &points, const Term &term, const char *complaint, const Test &is_valid)
    {
      auto all_valid = is_valid(0);
      for (unsigned int q = 1; q < points.n_packs; ++q)
        all_valid &= is_valid(q);
      for (unsigned int lane = 0; lane < n_lanes; ++lane)
        for (unsigned int q = 0; !all_valid[lane] && message.empty() && q < points.n_packs; ++q)
          if (!is_valid(q)[lane])
            complain(term, complaint, points.position(q, lane));
    }

    void require_finite(Points &points, const Term &term, const Pack *values)
    {
      require(points, term, not_finite,
              [values](const unsigned int q) { return is_finite(values[q]); });
    }

    /// A diffusion must be positive, or as a matrix symmetric and positive definite.
    void require_elliptic(Points &points, const Terms &diffusion, const Evaluator &entries);

    void require_positive(Points &points, const Requirement &requirement, const Pack *margin)
    {
      require(points, requirement.margin, requirement.complaint,
              [margin](const unsigned int q) { return margin[q] > 0.; });
    }

    void complain(const Term &term, const std::string &complaint, const Coordinates &point);

    /// Collective. Throws InputError on all ranks if any has a complaint.
    void conclude() const { space.ranks.refuse_if_any(message); }

    /// Collective. The first complaint, if any.
    std::string first_complaint() const { return space.ranks.first_message(message); }

    static constexpr const char *not_finite = "the value is not finite";

  private:
    const Space &space;
    std::string message;
  };
} // namespace mlcontrol
