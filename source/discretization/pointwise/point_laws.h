#pragma once

#include "discretization/pointwise/integrator.h"

namespace mlcontrol
{
  /// Those derivatives of one order of the laws G and the state cost l that are not zero.
  class LawTable
  {
  public:
    /// In place of a slot of G.
    static constexpr unsigned int cost = ~0U;

    struct Entry
    {
      unsigned int of;
      /// The slots that it is differentiated by, as far as its order goes. The second is not the
      /// larger.
      std::array<unsigned int, 2> by;
      Expression expression;
    };

    explicit LawTable(std::vector<Entry> entries);

    const std::vector<Entry> entries;

    /// Calls visit(entry, values) for each.
    template <typename Visitor>
    void evaluate(Points &points, const PointValues *state, const Visitor &visit) const
    {
      if (entries.empty())
        return;
      points.evaluate(*evaluator, state);
      revisit(visit);
    }

    /// The same, with the values of the last evaluation.
    template <typename Visitor>
    void revisit(const Visitor &visit) const
    {
      for (unsigned int e = 0; e < entries.size(); ++e)
        visit(entries[e], evaluator->output(e));
    }

  private:
    /// Null without entries.
    std::unique_ptr<Evaluator> evaluator;
  };

  /// The laws of the cells or of one part of the boundary.
  struct PointLaws
  {
    PointLaws(const Integrands &integrands, unsigned int n_slots);

    /// G, and l.
    const LawTable terms;
    const LawTable cost;
    /// Of both.
    const LawTable first_derivatives;
    const LawTable second_derivatives;
  };
} // namespace mlcontrol
