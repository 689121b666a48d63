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
                         const bool on_simplices,
                         const unsigned int degree,
                         ValueChecks &checks)
    : problem(problem)
    , terms(problem.all_linear_terms())
    , spread(couplings_of(terms), problem.slots, !problem.convection.empty(), false)
    , n_streamlines(problem.slots.n_components * problem.convection.size())
    , n_checked(problem.traits.has_nonlinear_diffusion ? 0 : problem.diffusion.size())
    , data(data_of(problem.diffusion, n_checked, terms))
    , measure(problem)
    , rule(problem, on_simplices, degree)
    , checks(checks)
  {
  }

  void LinearPart::operator()(Points &points)
  {
    points.evaluate(data, nullptr);
    if (n_checked > 0)
      checks.require_elliptic(points, problem.diffusion, data);
    PointValues dx = points.integrands[weights_index()] = points.weights();
    measure.apply(points, dx);
    for (unsigned int t = 0; t < terms.size(); ++t)
      {
        const Pack *coefficient = data.output(n_checked + t);
        checks.require_finite(points, terms[t].coefficient, coefficient);
        for (unsigned int q = 0; q < points.n_packs; ++q)
          points.integrands[t][q] = coefficient[q] * dx[q];
      }

    const Streamlines streamlines = rule.evaluate(points);
    spread.spread(streamlines, points);
    for (unsigned int i = 0; i < n_streamlines; ++i)
      for (unsigned int q = 0; q < points.n_packs; ++q)
        points.integrands[weights_index() + 1 + i][q] =
          streamlines.empty() ? Pack{} : streamlines[i][q];
  }
} // namespace mlcontrol
