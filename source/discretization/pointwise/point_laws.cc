#include "discretization/pointwise/point_laws.h"

namespace mlcontrol
{
  namespace
  {
    using Entries = std::vector<LawTable::Entry>;

    Entries entries_of(const Integrands &integrands, const bool with_terms, const bool with_cost)
    {
      Entries entries;
      for (unsigned int slot = 0; with_terms && slot < integrands.laws.size(); ++slot)
        if (!integrands.laws[slot].expression.is(0))
          entries.push_back({slot, {}, integrands.laws[slot].expression});
      if (with_cost && !integrands.state_cost.expression.is(0))
        entries.push_back({LawTable::cost, {}, integrands.state_cost.expression});
      return entries;
    }

    /// To those of this order.
    Entries
    differentiate(const Entries &entries, const unsigned int order, const unsigned int n_slots)
    {
      Entries derivatives;
      for (const LawTable::Entry &entry : entries)
        for (unsigned int slot = 0; slot < (order == 1 ? n_slots : entry.by[0] + 1); ++slot)
          if (Expression derivative = entry.expression.derivative(slot); !derivative.is(0))
            derivatives.push_back(
              {entry.of, {order == 1 ? slot : entry.by[0], slot}, std::move(derivative)});
      return derivatives;
    }
  } // namespace

  LawTable::LawTable(std::vector<Entry> new_entries)
    : entries(std::move(new_entries))
  {
    std::vector<Expression> expressions;
    for (const Entry &entry : entries)
      expressions.push_back(entry.expression);
    if (!entries.empty())
      evaluator = std::make_unique<Evaluator>(expressions);
  }

  PointLaws::PointLaws(const Integrands &integrands, const unsigned int n_slots)
    : terms(entries_of(integrands, true, false))
    , cost(entries_of(integrands, false, true))
    , first_derivatives(differentiate(entries_of(integrands, true, true), 1, n_slots))
    , second_derivatives(differentiate(first_derivatives.entries, 2, n_slots))
  {
  }
} // namespace mlcontrol
