#include "discretization/pointwise/law_checks.h"

namespace mlcontrol
{
  namespace
  {
    constexpr std::array<double, 8> trial_states = {0.5, 0., -0.5, 2., -2., 1e2, 1e4, 1e8};

    /// `test(state, passed)` adds something positive to each term's values where it passes.
    template <typename Test>
    void require_for_some_state(Points &points,
                                const std::vector<const Term *> &terms,
                                const char *complaint,
                                const unsigned int n_slots,
                                ValueChecks &checks,
                                const Test &test)
    {
      std::vector<PointValues> state(n_slots);
      std::vector<PointValues> passed(terms.size());
      for (const double trial : trial_states)
        {
          for (PointValues &slot : state)
            slot.fill(Pack{} + trial);
          test(state.data(), passed);
          Pack failures{};
          for (const PointValues &values : passed)
            for (unsigned int q = 0; q < points.n_packs; ++q)
              failures += values[q] > 0. ? Pack{} : Pack{} + 1.;
          if (sum_lanes(failures) == 0)
            return;
        }
      for (std::size_t t = 0; t < terms.size(); ++t)
        checks.require(points, *terms[t], complaint,
                       [&](const unsigned int q) { return passed[t][q] > 0.; });
    }
  } // namespace

  void check_defined(Points &points,
                     const LawTable &table,
                     const Terms &terms,
                     const Slots &slots,
                     ValueChecks &checks)
  {
    if (table.entries.empty())
      return;
    std::vector<const Term *> named;
    for (const LawTable::Entry &entry : table.entries)
      named.push_back(&terms[entry.of == LawTable::cost ? 0 : entry.of]);
    require_for_some_state(
      points, named, ValueChecks::not_finite, slots.size(), checks,
      [&](const PointValues *state, std::vector<PointValues> &passed) {
        table.evaluate(points, state, [&](const LawTable::Entry &entry, const Pack *values) {
          for (unsigned int q = 0; q < points.n_packs; ++q)
            passed[&entry - table.entries.data()][q] += is_finite(values[q]) ? Pack{} + 1. : Pack{};
        });
      });
  }

  DiffusionCheck::DiffusionCheck(const Problem &problem)
    : n_slots(problem.slots.size())
  {
    const unsigned int dim = problem.slots.dim;
    for (unsigned int c = 0; c < problem.least_diffusion.size(); ++c)
      {
        std::vector<Expression> entries;
        for (unsigned int i = 0; i < dim * dim; ++i)
          entries.push_back(
            problem.whole_law(MacroCell::interior, problem.slots.gradient(c, i / dim))
              .derivative(problem.slots.gradient(c, i % dim)) +
            (i / dim == i % dim ? problem.least_diffusion[c].expression : 0.));
        candidates.push_back(
          {problem.least_diffusion[c],
           "the diffusion with the control in it must stay positive, but the bounds let it reach 0",
           dim * dim, Evaluator(entries)});
      }
    if (const Terms &kappa = problem.diffusion;
        candidates.empty() &&
        (problem.traits.has_nonlinear_diffusion || any_knows_time(expressions_of({&kappa}))))
      candidates.push_back(
        {kappa[0],
         !problem.traits.has_nonlinear_diffusion ?
           "it must be positive, but is not" :
         kappa.size() == 1 ?
           "it must be positive, but is not for any state tried" :
           "the matrix must be symmetric and positive definite, but is not for any state tried",
         static_cast<unsigned int>(kappa.size()), Evaluator(expressions_of({&kappa}))});
    for (const auto &[margin, complaint] : problem.requirements_that(true))
      candidates.push_back({margin, complaint, 1, Evaluator({margin.expression})});
    for (const Term &capacity : problem.time ? problem.time->capacity : Terms())
      if (!capacity.expression.is(0))
        candidates.push_back(
          {capacity, Requirement().complaint, 1, Evaluator({capacity.expression})});
  }

  bool DiffusionCheck::knows_time() const
  {
    return std::any_of(candidates.begin(), candidates.end(),
                       [](const Candidate &each) { return each.entries.needs(Variable::time); });
  }

  void DiffusionCheck::check(Points &points, ValueChecks &checks)
  {
    for (Candidate &diffusion : candidates)
      require_for_some_state(points, {&diffusion.term}, diffusion.complaint, n_slots, checks,
                             [&](const PointValues *state, std::vector<PointValues> &passed) {
                               points.evaluate(diffusion.entries, state);
                               for (unsigned int q = 0; q < points.n_packs; ++q)
                                 passed[0][q] +=
                                   is_elliptic(diffusion.entries, diffusion.n_entries, q);
                             });
  }
} // namespace mlcontrol
