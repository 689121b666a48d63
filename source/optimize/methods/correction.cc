#include "optimize/methods/correction.h"

#include <utility>

namespace mlcontrol
{
  namespace
  {
    /// From an iterate plus a function in V_H.
    Correction solve(SmallProblem &small,
                     Iterate start,
                     const Iterate &offset,
                     const Scales &scales,
                     const Effort &effort)
    {
      Iterate coefficients = small.start_at(std::move(start));
      std::copy(offset.state.begin(), offset.state.end(), coefficients.state.begin());
      std::copy(offset.adjoint.begin(), offset.adjoint.end(), coefficients.adjoint.begin());
      const NewtonResult newton =
        effort.newton ? SemismoothNewton(scales, *effort.newton).solve(small, coefficients) :
                        SemismoothNewton::step(small, coefficients);
      return {small.functions(coefficients), small.dimension(), newton};
    }
  } // namespace

  Correction correct(Level &level, const unsigned int coarse, Iterate x, const Effort &effort)
  {
    // A small α throws ŷ and p̂ far off. So Newton's method will start from the functions that agree
    // with x at the nodes of V_H, unless the problem is easy.
    const auto outline = [&](const Iterate &y) {
      return effort.newton ? level.outline(coarse, y) : Iterate();
    };
    const Iterate of_x = outline(x);

    // Step 1: find ŷ with a(ŷ, v) = (f + u, v) - (φ(y), v), by multigrid.
    // Step 2: find p̂ with a(v, p̂) + (φ′(ŷ) p̂, v) = (ŷ - y_d, v), by multigrid.
    // Algorithm 3.1 has no φ.
    Iterate hat = std::move(x);
    if (!level.respond(hat, hat, effort.accuracy, effort.reaction))
      return {level.start(Level::Start::level_before).value_or(std::move(hat))};

    // Step 3: solve the control problem in V_H + span{ŷ} + span{p̂}.
    const std::unique_ptr<SmallProblem> small =
      level.small_problem(coarse, {&hat.state, &hat.adjoint});
    const Iterate offset = difference(of_x, outline(hat));
    return solve(*small, std::move(hat), offset, level.scales(), effort);
  }

  Correction
  correct_response(Level &level, const unsigned int coarse, Iterate hat, const Effort &effort)
  {
    const std::unique_ptr<SmallProblem> small =
      level.small_problem(coarse, {&hat.state, &hat.adjoint});
    return solve(*small, std::move(hat), {}, level.scales(), effort);
  }

  Correction
  correct_again(Level &level, const unsigned int coarse, Assessment &point, const Effort &effort)
  {
    if (point.is_brief)
      return correct(level, coarse, std::exchange(point, {}).iterate, effort);

    // With x, the differences span the same space as ŷ and p̂, and nothing cancels.
    const Iterate &x = point.iterate;
    const Iterate &hat = *point.response;
    const Iterate step{difference(hat.state, x.state), difference(hat.adjoint, x.adjoint)};
    const std::unique_ptr<SmallProblem> small =
      level.small_problem(coarse, {&step.state, &step.adjoint, &x.state, &x.adjoint});
    return solve(*small, small->with_offsets(x, hat), {}, level.scales(), effort);
  }
} // namespace mlcontrol
