#include "optimize/policy/effort.h"

#include "optimize/policy/tolerance.h"

#include <cmath>

namespace mlcontrol
{
  namespace
  {
    /// On a quadratic problem every step is progress, however long the next one is. On others,
    /// steps that stay long for this long go round in circles.
    unsigned int patience(const bool is_quadratic)
    {
      return is_quadratic ? ~0U : 8;
    }

    /// The paper's: A alone must be regular, and be all of the diffusion.
    bool can_lag_reaction(const Problem &problem)
    {
      return std::any_of(problem.boundary.begin(), problem.boundary.end(),
                         std::mem_fn(&BoundaryPart::n_dirichlet_components)) &&
             !problem.diffusion.empty() && !problem.traits.has_nonlinear_diffusion &&
             !problem.control.knows_state &&
             problem.control.place != Control::Place::dirichlet_values;
    }
  } // namespace

  Effort effort_for(const Ease &ease, const Problem &problem, const SolverSettings &settings)
  {
    // The iterate has the error of the level before. A small problem that takes more steps than
    // these has a V_H that is too coarse.
    constexpr unsigned int most_steps = 20;
    const double error_ratio =
      std::exp2(expected_order(problem, settings) * settings.refinement.halvings_per_step);

    // In time the meshes are coarser for the same work, and so the first step is longer.
    const NewtonSettings newton{problem.time ? 20 * final_reduction : final_reduction, most_steps,
                                patience(problem.traits.is_quadratic)};
    return {ease.share / error_ratio,
            settings.corrections == 1U && can_lag_reaction(problem) ? Reaction::lagged :
                                                                      Reaction::linearized,
            ease.takes_one_step ? std::nullopt : std::optional(newton)};
  }

  NewtonSettings newton_on_level(const bool is_quadratic, const double reduction)
  {
    // A nearly bang-bang control takes several dozen steps, whose progress a new start would lose.
    return {reduction, is_quadratic ? 100U : 30U, patience(is_quadratic)};
  }

  double reduction_after(const double n_dofs, const double excess, const double reduction)
  {
    // The excess is in proportion to the step that is left, by a factor that changes slowly from
    // level to level. On a small level there is nothing to save.
    constexpr double aim = 0.1;
    return n_dofs > 3000 && excess > 0 ?
             std::clamp(aim / excess * reduction, final_reduction, 0.05) :
             final_reduction;
  }
} // namespace mlcontrol
