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

  void
  check_defined(Points &points, const LawTable &table, const Problem &problem, ValueChecks &checks)
  {
    if (table.entries.empty())
      return;
    const Integrands &integrands = problem.integrands(points.part);
    std::vector<const Term *> terms;
    for (const LawTable::Entry &entry : table.entries)
      terms.push_back(entry.of == LawTable::cost ? &integrands.state_cost :
                                                   &integrands.laws[entry.of]);
    require_for_some_state(
      points, terms, ValueChecks::not_finite, problem.slots.size(), checks,
      [&](const PointValues *state, std::vector<PointValues> &passed) {
        table.evaluate(points, state, [&](const LawTable::Entry &entry, const Pack *values) {
          for (unsigned int q = 0; q < points.n_packs; ++q)
            passed[&entry - table.entries.data()][q] += is_finite(values[q]) ? Pack{} + 1. : Pack{};
        });
      });
  }

  void check_nonlinear_diffusion(Points &points,
                                 Evaluator &diffusion,
                                 const Problem &problem,
                                 ValueChecks &checks)
  {
    const char *complaint =
      problem.diffusion.size() == 1 ?
        "it must be positive, but is not for any state tried" :
        "the matrix must be symmetric and positive definite, but is not for any state tried";
    require_for_some_state(points, {problem.diffusion.data()}, complaint, problem.slots.size(),
                           checks, [&](const PointValues *state, std::vector<PointValues> &passed) {
                             points.evaluate(diffusion, state);
                             for (unsigned int q = 0; q < points.n_packs; ++q)
                               passed[0][q] += is_elliptic(diffusion, problem.diffusion.size(), q);
                           });
  }
} // namespace mlcontrol
