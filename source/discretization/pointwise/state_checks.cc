// The members of DiscreteSystem that look at formulas for a state.

#include "discretization/pointwise/equations.h"
#include "discretization/pointwise/sampled_problem.h"

namespace mlcontrol
{
  namespace
  {
    std::optional<std::string> check_ellipticity(const SampledProblem &data, const Vector &state)
    {
      const Problem &problem = data.problem;
      const std::vector<Requirement> requirements = problem.requirements_that(true);
      if ((!problem.traits.has_nonlinear_diffusion && requirements.empty()) ||
          problem.control.place == Control::Place::diffusion)
        return std::nullopt;
      Evaluator diffusion(requirements.empty() ? expressions_of({&problem.diffusion}) :
                                                 margins_of(requirements));
      ValueChecks checks(data.space);
      data.integrate({{state, Side::trial}}, {}, Needs::laws,
                     [&](Points &points, const SampledBlock & /*block*/) {
                       if (points.part != Points::cells)
                         return;
                       points.evaluate(diffusion, points.function(0));
                       if (requirements.empty())
                         checks.require_elliptic(points, problem.diffusion, diffusion);
                       for (unsigned int r = 0; r < requirements.size(); ++r)
                         checks.require_positive(points, requirements[r], diffusion.output(r));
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

    /// Nonzero where a symmetric matrix has a negative eigenvalue beyond rounding. Its lower
    /// triangle is given by rows, and is eliminated.
    Pack
    find_indefinite(std::vector<PointValues> &matrix, const unsigned int n, const unsigned int q)
    {
      const auto entry = [&](const unsigned int i, const unsigned int j) -> Pack & {
        return matrix[i * n + j][q];
      };
      for (unsigned int i = 0; i < n; ++i)
        entry(i, i) += 1e-10 * absolute(entry(i, i));
      Pack found{};
      for (unsigned int k = 0; k < n; ++k)
        {
          const Pack pivot = entry(k, k);
          found += pivot >= 0. ? Pack{} : Pack{} + 1.;
          for (unsigned int i = k + 1; i < n; ++i)
            for (unsigned int j = k + 1; j <= i; ++j)
              entry(i, j) -=
                entry(i, k) * entry(j, k) != 0. ? entry(i, k) * entry(j, k) / pivot : Pack{};
        }
      return found;
    }
  } // namespace

  bool DiscreteSystem::is_convex_at(const Iterate &x) const
  {
    // The cost of the control alone stands against the term g′(y) u p, which is a saddle.
    if (problem.control.knows_state)
      return false;
    Pack found{};
    const auto look = [&](Points &points, const SampledBlock &block) {
      if (block.laws->second_derivatives.entries.empty())
        return;
      const unsigned int n = points.n_slots;
      std::vector<PointValues> w(std::size_t(n) * n);
      for (unsigned int c = 0; c < block.components.size(); ++c)
        add_to(w[c * n + c], points,
               [&](const unsigned int q) { return block.components[c].observed_dx[q]; });
      block.laws->second_derivatives.evaluate(
        points, points.function(0), [&](const LawTable::Entry &entry, const Pack *bend) {
          add_lagrangian(w[entry.by[0] * n + entry.by[1]], -1, points, block.dx, entry, bend,
                         points.function(1));
        });
      for (unsigned int q = 0; q < points.n_packs; ++q)
        found += block.dx[q] != 0. ? find_indefinite(w, n, q) : Pack{};
    };
    data->integrate({{x.state, Side::trial}, {x.adjoint, Side::test}}, {}, Needs::laws, look);
    return data->total(found) == 0;
  }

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
