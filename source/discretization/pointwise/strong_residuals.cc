#include "discretization/pointwise/strong_residuals.h"

namespace mlcontrol
{
  namespace
  {
    enum Output
    {
      state_terms,
      adjoint_terms,
      reaction_slope,
      region,
      lower,
      upper
    };
  } // namespace

  StrongResiduals::StrongResiduals(const Problem &problem)
    : law(problem.control_law())
  {
    for (const Integrands *terms : problem.all_integrands())
      {
        const Expression &w = terms->weight.expression;
        const Expression tracking =
          select(w, w * (Expression(Variable::state) - terms->desired_state.expression), 0.);
        evaluators.emplace_back(
          std::vector{terms->source.expression - terms->reaction.expression,
                      tracking + terms->state_cost.expression.derivative(),
                      terms->reaction.expression.derivative(), terms->control_region.expression,
                      problem.lower_bound.expression, problem.upper_bound.expression});
      }
  }

  void StrongResiduals::operator()(Points &points)
  {
    Evaluator &e = evaluators[points.part + 1];
    points.evaluate(e, points.values[0].data());
    const PointValues &p = points.values[1];
    for (unsigned int q = 0; q < points.n_packs; ++q)
      {
        const Pack u = e.output(region)[q] != 0. ?
                         law.value(p[q], e.output(lower)[q], e.output(upper)[q]) :
                         Pack{};
        points.integrands[0][q] = e.output(state_terms)[q] + u;
        points.integrands[1][q] = e.output(adjoint_terms)[q] - e.output(reaction_slope)[q] * p[q];
      }
  }
} // namespace mlcontrol
