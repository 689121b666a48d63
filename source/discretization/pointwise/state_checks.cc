// The members of DiscreteSystem that say whether the laws make sense for a state.

#include "discretization/pointwise/sampled_problem.h"
#include "discretization/pointwise/value_checks.h"

namespace mlcontrol
{
  using Needs = SampledProblem::Needs;

  std::optional<std::string> DiscreteSystem::check_ellipticity(const Vector &state) const
  {
    if (!problem.traits.has_nonlinear_diffusion)
      return std::nullopt;
    Evaluator diffusion(expressions_of({&problem.diffusion}));
    ValueChecks checks(space);
    data->integrate({{state, Side::trial}}, {}, Needs::laws,
                    [&](Points &points, const SampledBlock & /*block*/) {
                      if (points.part != Points::cells)
                        return;
                      points.evaluate(diffusion, points.function(0));
                      checks.require_elliptic(points, problem.diffusion, diffusion);
                    });
    const std::string complaint = checks.first_complaint();
    if (complaint.empty())
      return std::nullopt;
    return complaint + " That is for the computed state, so the equation is not elliptic there. "
                       "Bound the control, or change the formula for such states.";
  }

  std::optional<std::string> DiscreteSystem::check_poles(const Vector &state) const
  {
    std::map<int, Evaluator> margins;
    for (int part = Points::cells; part < static_cast<int>(problem.boundary.size()); ++part)
      if (const Terms &terms = problem.integrands(part).pole_margins; !terms.empty())
        margins.emplace(part, expressions_of({&terms}));
    if (margins.empty())
      return std::nullopt;

    ValueChecks checks(space);
    data->integrate(
      {{state, Side::trial}}, {}, Needs::laws, [&](Points &points, const SampledBlock & /*block*/) {
        const Terms &terms = problem.integrands(points.part).pole_margins;
        if (terms.empty())
          return;
        Evaluator &values = margins.at(points.part);
        points.evaluate(values, points.function(0));
        for (unsigned int t = 0; t < terms.size(); ++t)
          checks.require(points, terms[t], "the computed state reaches a pole of the formula",
                         [&](const unsigned int q) { return !(values.output(t)[q] < 0.); });
      });
    const std::string complaint = checks.first_complaint();
    if (complaint.empty())
      return std::nullopt;
    return complaint +
           " The result does not solve the equation there. Bound the control so that the "
           "state keeps away, or give a Solver/Initial state on the side that you expect.";
  }

  bool DiscreteSystem::is_monotone_at(const Vector &state) const
  {
    bool falls = false;
    data->integrate(
      {{state, Side::trial}}, {}, Needs::laws, [&](Points &points, const SampledBlock &block) {
        block.laws->first_derivatives.evaluate(
          points, points.function(0), [&](const LawTable::Entry &entry, const Pack *slope) {
            for (unsigned int i = 0; entry.of == entry.by[0] && i < points.n_packs * n_lanes; ++i)
              falls = falls || !(as_doubles(slope)[i] >= 0);
          });
      });
    return !space.ranks.any(falls);
  }
} // namespace mlcontrol
