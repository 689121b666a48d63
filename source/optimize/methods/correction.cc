#include "optimize/methods/correction.h"

namespace mlcontrol
{
  namespace
  {
    Correction solve(SmallProblem &small, Iterate start, const Scales &scales, const Effort &effort)
    {
      Iterate coefficients = small.start_at(std::move(start));
      const NewtonResult newton =
        effort.newton ? SemismoothNewton(scales, *effort.newton).solve(small, coefficients) :
                        SemismoothNewton::step(small, coefficients);
      return {small.functions(coefficients), static_cast<unsigned int>(coefficients.state.size()),
              newton};
    }
  } // namespace

  Correction correct(Level &level, const unsigned int coarse, Iterate x, const Effort &effort)
  {
    // Step 1: find ŷ with a(ŷ, v) = (f + u, v) - (φ(y), v), by multigrid.
    // Step 2: find p̂ with a(v, p̂) + (φ′(ŷ) p̂, v) = (ŷ - y_d, v), by multigrid.
    // Algorithm 3.1 has no φ.
    Iterate hat = effort.newton ? x : std::exchange(x, {});
    if (!level.respond(hat, hat, effort.accuracy, effort.reaction))
      return {std::move(effort.newton ? x : hat)};

    // Step 3: solve the control problem in V_H + span{ŷ} + span{p̂}.
    const std::unique_ptr<SmallProblem> small =
      level.small_problem(coarse, {&hat.state, &hat.adjoint});

    // A small α throws ŷ and p̂ far off. So Newton's method starts from the functions of that space
    // which agree with x at the nodes of V_H, unless the problem is easy.
    if (effort.newton)
      {
        add(hat.state, 1., small->coarse_part(difference(x.state, hat.state)));
        add(hat.adjoint, 1., small->coarse_part(difference(x.adjoint, hat.adjoint)));
      }
    return solve(*small, std::move(hat), level.scales(), effort);
  }

  Correction correct_again(Level &level,
                           const unsigned int coarse,
                           const Iterate &x,
                           const Iterate &hat,
                           const Effort &effort)
  {
    // With x, the differences span the same space as ŷ and p̂, and nothing cancels.
    const Iterate step{difference(hat.state, x.state), difference(hat.adjoint, x.adjoint)};
    const std::unique_ptr<SmallProblem> small =
      level.small_problem(coarse, {&step.state, &step.adjoint, &x.state, &x.adjoint});
    return solve(*small, small->with_offsets(x, hat), level.scales(), effort);
  }
} // namespace mlcontrol
