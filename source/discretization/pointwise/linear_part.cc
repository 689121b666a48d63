#include "discretization/pointwise/linear_part.h"

namespace mlcontrol
{
  namespace
  {
    std::vector<Coupling> couplings_of(const std::vector<LinearTerm> &terms)
    {
      std::vector<Coupling> couplings;
      couplings.reserve(terms.size());
      for (const LinearTerm &term : terms)
        couplings.push_back(term.coupling);
      return couplings;
    }

    std::vector<Expression> data_of(const Terms &diffusion,
                                    const unsigned int n_checked,
                                    const std::vector<LinearTerm> &terms)
    {
      std::vector<Expression> expressions = expressions_of({&diffusion});
      expressions.resize(n_checked);
      for (const LinearTerm &term : terms)
        expressions.push_back(term.coefficient.expression);
      return expressions;
    }
  } // namespace

  LinearPart::LinearPart(const Problem &problem,
                         std::vector<LinearTerm> new_terms,
                         const bool on_simplices,
                         const unsigned int degree,
                         ValueChecks &checks)
    : problem(problem)
    , terms(std::move(new_terms))
    , spread(couplings_of(terms), problem.slots, !problem.transport.empty(), false)
    , n_checked(problem.linear_terms.empty() ? 0 : problem.diffusion.size())
    , data(data_of(problem.diffusion, n_checked, terms))
    , requirements(problem.requirements_that(false))
    , margins(margins_of(requirements))
    , measure(problem)
    , rule(problem, on_simplices, degree)
    , checks(checks)
  {
  }

  void LinearPart::operator()(Points &points)
  {
    if (!requirements.empty())
      points.evaluate(margins, nullptr);
    for (unsigned int r = 0; r < requirements.size(); ++r)
      checks.require_positive(points, requirements[r], margins.output(r));
    points.evaluate(data, points.values.data());
    if (n_checked > 0)
      checks.require_elliptic(points, problem.diffusion, data);
    const PointValues dx = measure.weights(points);
    for (unsigned int t = 0; t < terms.size(); ++t)
      {
        const Pack *coefficient = data.output(n_checked + t);
        checks.require_finite(points, terms[t].coefficient, coefficient);
        for (unsigned int q = 0; q < points.n_packs; ++q)
          points.integrands[t][q] = is_finite(coefficient[q]) ? coefficient[q] * dx[q] : Pack{};
      }
    spread.spread(rule.evaluate(points), points);
  }

  std::vector<LinearTerm> transport_in_laws(const Problem &problem)
  {
    const Slots &slots = problem.slots;
    std::vector<LinearTerm> terms;
    for (unsigned int slot = slots.n_components; !problem.transport.empty() && slot < slots.size();
         ++slot)
      {
        const Term &reaction = problem.cells.laws[slots.component(slot)];
        if (const Expression speed = reaction.expression.derivative(slot); !speed.is(0))
          terms.push_back({{slots.component(slot), slot}, {speed, reaction.name}});
      }
    return terms;
  }
} // namespace mlcontrol
