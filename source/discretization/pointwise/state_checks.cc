// The members of DiscreteSystem that look at formulas for a state.

#include "discretization/pointwise/sampled_problem.h"

namespace mlcontrol
{
  namespace
  {
    std::optional<std::string> check_ellipticity(const SampledProblem &data, const Vector &state)
    {
      const Problem &problem = data.problem;
      if (!problem.traits.has_nonlinear_diffusion)
        return std::nullopt;
      Evaluator diffusion(expressions_of({&problem.diffusion}));
      ValueChecks checks(data.space);
      data.integrate({{state, Side::trial}}, {}, Needs::laws,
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

    std::optional<std::string> check_poles(const SampledProblem &data, const Vector &state)
    {
      const Problem &problem = data.problem;
      std::map<int, Evaluator> margins;
      for (int part = Points::cells; part < static_cast<int>(problem.boundary.size()); ++part)
        if (const Terms &terms = problem.integrands(part).pole_margins; !terms.empty())
          margins.emplace(part, expressions_of({&terms}));
      if (margins.empty())
        return std::nullopt;

      ValueChecks checks(data.space);
      data.integrate({{state, Side::trial}}, {}, Needs::laws,
                     [&](Points &points, const SampledBlock & /*block*/) {
                       const Terms &terms = problem.integrands(points.part).pole_margins;
                       if (terms.empty())
                         return;
                       Evaluator &values = margins.at(points.part);
                       points.evaluate(values, points.function(0));
                       for (unsigned int t = 0; t < terms.size(); ++t)
                         checks.require(
                           points, terms[t], "the computed state reaches a pole of the formula",
                           [&](const unsigned int q) { return !(values.output(t)[q] < 0.); });
                     });
      const std::string complaint = checks.first_complaint();
      if (complaint.empty())
        return std::nullopt;
      return complaint +
             " The result does not solve the equation there. Bound the control so that the "
             "state keeps away, or give a Solver/Initial state on the side that you expect.";
    }
  } // namespace

  std::vector<std::string> DiscreteSystem::warnings(const Vector &state) const
  {
    std::vector<std::string> found;
    for (const auto &warning : {check_ellipticity(*data, state), check_poles(*data, state)})
      if (warning)
        found.push_back(*warning);
    return found;
  }

  std::vector<Survey> DiscreteSystem::survey(const Vector &state, const Formulas &formulas) const
  {
    std::vector<Evaluator> evaluators;
    std::vector<std::size_t> counts;
    for (const Integrands *part : problem.all_integrands())
      {
        const std::vector<Expression> listed = formulas(*part);
        evaluators.emplace_back(listed);
        counts.push_back(listed.size());
      }

    std::vector<Survey> results(*std::max_element(counts.begin(), counts.end()));
    const auto visit = [&](Points &points, const SampledBlock &block) {
      Evaluator &evaluator = evaluators[points.part + 1];
      points.evaluate(evaluator, points.function(0));
      for (unsigned int f = 0; f < counts[points.part + 1]; ++f)
        {
          Peak &peak = results[f].largest;
          Pack integral{};
          for (unsigned int q = 0; q < points.n_packs; ++q)
            {
              const Pack values = block.dx[q] != 0. ? evaluator.output(f)[q] : Pack{};
              integral += block.dx[q] * values;
              for (unsigned int lane = 0; lane < n_lanes; ++lane)
                if (!(values[lane] <= peak.value))
                  peak.offer(std::isnan(values[lane]) ? std::numeric_limits<double>::infinity() :
                                                        values[lane],
                             points.position(q, lane));
            }
          results[f].integral += sum_lanes(integral);
        }
    };
    data->integrate({{state, Side::trial}}, {}, Needs::laws, visit);
    for (Survey &result : results)
      result = {space.ranks.sum(result.integral), result.largest.of_all(space.ranks)};
    return results;
  }
} // namespace mlcontrol
