#include "optimize/figures/diffusion_doubt.h"

namespace mlcontrol
{
  namespace
  {
    double share(const double change, const double a, const double b)
    {
      return change > 0 ? change / std::max(std::abs(a), std::abs(b)) : 0;
    }
  } // namespace

  std::optional<DiffusionDoubt> doubt_diffusion(Discretization &levels,
                                                const double objective,
                                                const double control_norm,
                                                const std::function<Assessment()> &solve_again)
  {
    const std::optional<Coordinates> place = levels.sharpest_jump();
    if (!place)
      return std::nullopt;
    levels.average_diffusion(Mean::harmonic);
    const Assessment other = solve_again();
    levels.average_diffusion(Mean::arithmetic);

    DiffusionDoubt doubt{*place};
    if (other.verdict.holds())
      {
        doubt.control = other.values.change.control;
        doubt.objective = std::abs(other.values.objective - objective);
        doubt.relative = std::max(share(doubt.control, control_norm, other.values.control_norm),
                                  share(doubt.objective, objective, other.values.objective));
      }
    return doubt;
  }
} // namespace mlcontrol
