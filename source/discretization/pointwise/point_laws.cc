#include "discretization/pointwise/point_laws.h"

namespace mlcontrol
{
  namespace
  {
    using Entries = std::vector<LawTable::Entry>;

    Entries terms_of(const Integrands &integrands, const Slots &slots)
    {
      Entries entries;
      for (unsigned int slot = 0; slot < slots.size(); ++slot)
        {
          const Expression factor =
            integrands.control_factors.empty() ? 0. : integrands.control_factors[slot].expression;
          if (!integrands.laws[slot].expression.is(0) || !factor.is(0))
            entries.push_back(
              {slot, {}, integrands.laws[slot].expression, factor, slots.component(slot)});
        }
      return entries;
    }

    Entries with_cost(Entries entries, const Integrands &integrands)
    {
      if (!integrands.state_cost.expression.is(0))
        entries.push_back({LawTable::cost, {}, integrands.state_cost.expression});
      return entries;
    }

    Entries factors_of(const Entries &terms)
    {
      Entries entries;
      for (const LawTable::Entry &term : terms)
        if (!term.factor.is(0))
          entries.push_back({term.of, term.by, term.factor, {}, term.component});
      return entries;
    }

    Entries moving_sources(const Integrands &integrands, const Problem &problem)
    {
      Entries entries;
      for (unsigned int slot = 0; slot < integrands.source.size(); ++slot)
        if (source_moves(integrands.source[slot], problem))
          entries.push_back({slot, {}, -integrands.source[slot].expression});
      return entries;
    }

    Entries moving_targets(const Integrands &integrands)
    {
      Entries entries;
      for (unsigned int c = 0; c < integrands.weight.size(); ++c)
        if (const Expression &w = integrands.weight[c].expression; target_moves(integrands, c))
          entries.push_back({c, {}, select(w, w * integrands.desired_state[c].expression, 0.)});
      return entries;
    }

    /// To those of this order.
    Entries
    differentiate(const Entries &entries, const unsigned int order, const unsigned int n_slots)
    {
      Entries derivatives;
      for (const LawTable::Entry &entry : entries)
        for (unsigned int slot = 0; slot < (order == 1 ? n_slots : entry.by[0] + 1); ++slot)
          if (LawTable::Entry next{entry.of,
                                   {order == 1 ? slot : entry.by[0], slot},
                                   entry.expression.derivative(slot),
                                   entry.factor.derivative(slot),
                                   entry.component};
              !next.expression.is(0) || !next.factor.is(0))
            derivatives.push_back(std::move(next));
      return derivatives;
    }
  } // namespace

  LawTable::LawTable(std::vector<Entry> new_entries, const Problem &problem)
    : entries(std::move(new_entries))
  {
    std::vector<Expression> expressions;
    for (const Entry &entry : entries)
      expressions.push_back(entry.expression);
    for (const Entry &entry : entries)
      if (!entry.factor.is(0))
        expressions.push_back(entry.factor);
    if (!entries.empty())
      evaluator = std::make_unique<Evaluator>(expressions, problem.time.has_value());
    for (unsigned int e = 0; e < entries.size(); ++e)
      results.push_back(evaluator->output(e));
    with_control.resize(expressions.size() - entries.size());
  }

  void LawTable::run(Points &points, const PointValues *state) const
  {
    points.evaluate(*evaluator, state);
    for (unsigned int e = 0, f = 0; f < with_control.size(); ++e)
      if (!entries[e].factor.is(0))
        {
          const Pack *law = results[e] = evaluator->output(e);
          const Pack *factor = evaluator->output(entries.size() + f);
          PointValues &sum = with_control[f++];
          if (points.control.empty())
            continue;
          const PointValues &u = points.control[entries[e].component];
          for (unsigned int q = 0; q < points.n_packs; ++q)
            sum[q] = law[q] - u[q] * factor[q];
          results[e] = sum.data();
        }
  }

  PointLaws::PointLaws(const Integrands &integrands, const Problem &problem)
    : terms(terms_of(integrands, problem.slots), problem)
    , cost(with_cost({}, integrands), problem)
    , first_derivatives(
        differentiate(with_cost(terms.entries, integrands), 1, problem.slots.size()), problem)
    , second_derivatives(differentiate(first_derivatives.entries, 2, problem.slots.size()), problem)
    , factors(factors_of(terms.entries), problem)
    , factor_slopes(factors_of(first_derivatives.entries), problem)
    , moving_source(moving_sources(integrands, problem), problem)
    , moving_target(moving_targets(integrands), problem)
  {
  }

  bool source_moves(const Term &source, const Problem &problem)
  {
    return source.expression.depends_on_time() ||
           (problem.traits.stabilization_knows_time && !source.expression.is(0));
  }

  bool target_moves(const Integrands &integrands, const unsigned int component)
  {
    return any_knows_time(
      {integrands.weight[component].expression, integrands.desired_state[component].expression});
  }
} // namespace mlcontrol
