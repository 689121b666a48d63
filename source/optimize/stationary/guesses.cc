#include "optimize/stationary/guesses.h"

namespace mlcontrol
{
  namespace
  {
    std::optional<Iterate> from_dirichlet_value(const StationaryLevel &level)
    {
      Terms known;
      for (const Expression &value : level.problem.known_state)
        known.push_back({value, ""});
      return are_zero(known) ? std::nullopt : std::optional(level.guess(known));
    }

    /// A positive one, as the laws of an absolute temperature need, to within a tenth.
    std::optional<Iterate> from_balance(const StationaryLevel &level)
    {
      const auto loses = [&level](const double exponent) {
        const Vector state(level.space.n_local(), std::pow(10, exponent));
        const auto loss = [](const Integrands &part) {
          Expression sum;
          for (std::size_t c = 0; c < part.weight.size(); ++c)
            sum = sum + part.laws[c].expression - part.source[c].expression;
          return std::vector{sum};
        };
        return !(level.system.survey(state, loss)[0].integral <= 0);
      };
      double low = -12;
      double high = 12;
      if (loses(low) || !loses(high))
        return std::nullopt;
      while (high - low > 0.04)
        {
          const double middle = (low + high) / 2;
          (loses(middle) ? high : low) = middle;
        }
      return level.constant_guess(std::pow(10, high));
    }
  } // namespace

  std::optional<Iterate> natural_guess(const StationaryLevel &level, const unsigned int number)
  {
    const Problem &problem = level.problem;
    if (!problem.initial_state.empty())
      return number == 0 ? std::optional(level.guess(initial_state(problem, level.run.levels))) :
                           std::nullopt;
    return number == 0 ? level.constant_guess(level.typical_desired_state()) :
           number == 1 ? from_dirichlet_value(level) :
                         from_balance(level);
  }
} // namespace mlcontrol
