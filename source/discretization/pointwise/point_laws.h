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

      /// What this component of Points::control is multiplied with, and taken off.
      Expression factor = {};
      unsigned int component = 0;
    };

    /// In time it remembers what does not change.
    LawTable(std::vector<Entry> entries, const Problem &problem);

    const std::vector<Entry> entries;

    /// Calls visit(entry, values) for each.
    template <typename Visitor>
    void evaluate(Points &points, const PointValues *state, const Visitor &visit) const
    {
      if (entries.empty())
        return;
      run(points, state);
      revisit(visit);
    }

    /// The same, with the values of the last evaluation.
    template <typename Visitor>
    void revisit(const Visitor &visit) const
    {
      for (unsigned int e = 0; e < entries.size(); ++e)
        visit(entries[e], results[e]);
    }

  private:
    void run(Points &points, const PointValues *state) const;

    /// Null without entries. It has their expressions, and then the factors that are not zero.
    std::unique_ptr<Evaluator> evaluator;
    mutable std::vector<const Pack *> results;
    mutable std::vector<PointValues> with_control;
  };

  /// The laws of the cells or of one part of the boundary.
  struct PointLaws
  {
    PointLaws(const Integrands &integrands, const Problem &problem);

    /// G, and l.
    const LawTable terms;
    const LawTable cost;
    /// Of both.
    const LawTable first_derivatives;
    const LawTable second_derivatives;

    /// The control's factors as expressions of their own, and their first derivatives.
    const LawTable factors;
    const LawTable factor_slopes;

    /// -f and w y_d, as far as their loads change with the time.
    const LawTable moving_source;
    const LawTable moving_target;
  };

  bool source_moves(const Term &source, const Problem &problem);
  bool target_moves(const Integrands &integrands, unsigned int component);
} // namespace mlcontrol
