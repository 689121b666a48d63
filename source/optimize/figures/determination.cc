#include "optimize/figures/determination.h"

#include "base/text.h"
#include "linear/dense_inverse.h"

namespace mlcontrol
{
  namespace
  {
    /// (H + α)⁻¹ for some of the amplitudes.
    std::vector<Vector> covariance(const std::vector<Vector> &hessian,
                                   const double cost,
                                   const std::vector<std::size_t> &chosen)
    {
      std::vector<Vector> rows;
      for (const std::size_t k : chosen)
        {
          Vector &row = rows.emplace_back();
          for (const std::size_t l : chosen)
            row.push_back(hessian[k][l] + (k == l ? cost : 0));
        }
      return inverse(rows);
    }

    std::optional<std::string> find_twins(const std::vector<Vector> &hessian,
                                          const Control &control,
                                          const std::vector<std::size_t> &free)
    {
      // Twins have the same effect but for a factor, or each can make up for the other with the
      // help of a third. Their errors then go together, and the control's cost has a say in them.
      constexpr double parallel = 1 - 1e-8;
      constexpr double correlated = 0.99;
      constexpr double least_say = 0.1;
      const std::vector<Vector> c = covariance(hessian, control.cost, free);
      std::vector<std::string> pairs;
      for (std::size_t i = 0; i < c.size(); ++i)
        for (std::size_t j = i + 1; j < c.size(); ++j)
          {
            const std::size_t k = free[i];
            const std::size_t l = free[j];
            if (std::abs(hessian[k][l]) >
                  parallel * std::sqrt(hessian[k][k]) * std::sqrt(hessian[l][l]) ||
                (std::abs(c[i][j]) > correlated * std::sqrt(c[i][i]) * std::sqrt(c[j][j]) &&
                 control.cost * std::max(c[i][i], c[j][j]) > least_say))
              pairs.push_back(quote(control.actuators[k].name) + " from " +
                              quote(control.actuators[l].name));
          }
      if (pairs.empty())
        return std::nullopt;
      constexpr std::size_t most_named = 3;
      const std::size_t n_pairs = pairs.size();
      pairs.resize(std::min(n_pairs, most_named));
      return "Control/Actuators: the data cannot tell " + join(pairs) +
             (n_pairs > most_named ?
                ", and so for " + std::to_string(n_pairs - most_named) + " more pairs" :
                "") +
             ". The control cost and the nominal values decide how they share their work. Observe "
             "the state where their effects differ, or join them into one.";
    }
  } // namespace

  Determination determine(const std::vector<Vector> &hessian,
                          const Control &control,
                          const std::vector<bool> &is_free)
  {
    std::vector<std::size_t> all;
    std::vector<std::size_t> free;
    for (std::size_t k = 0; k < hessian.size(); ++k)
      {
        all.push_back(k);
        if (is_free[k])
          free.push_back(k);
      }
    const std::vector<Vector> c = covariance(hessian, control.cost, all);
    Determination result;
    for (std::size_t k = 0; k < c.size(); ++k)
      {
        const double say = control.cost * c[k][k];
        if (!(say > 0 && say < 1.001))
          return {};
        result.figures.push_back(
          {control.actuators[k].name, std::sqrt(c[k][k]), std::max(1 - say, 0.)});
      }
    result.warning = find_twins(hessian, control, free);
    return result;
  }

  std::optional<Determination> determine(DiscreteLevel &level,
                                         const Assessment &solution,
                                         const std::vector<double> &values,
                                         const bool is_known)
  {
    // The states of all amplitudes are kept, and multiplied with each other.
    constexpr double small_level = 5000;
    constexpr double most_entries = 5e7;
    constexpr double most_products = 2e9;
    const auto n = static_cast<double>(values.size());
    const auto n_dofs = static_cast<double>(level.space.n_dofs());
    if (n == 0 || !level.problem.has_one_control() ||
        (is_known && (level.is_large || n_dofs > small_level)) ||
        n * n_dofs > most_entries * level.space.ranks.size() || n * n * n_dofs > most_products)
      return std::nullopt;

    const Control &control = level.problem.control;
    std::vector<bool> is_free;
    for (std::size_t k = 0; k < values.size(); ++k)
      {
        const Actuator &at = control.actuators[k];
        is_free.push_back(values[k] > at.lower_bound && values[k] < at.upper_bound &&
                          (control.sparsity_cost == 0 || values[k] != at.nominal));
      }

    // In time, the Hessian and the control's cost are those for a unit of it.
    Determination result = determine(level.data_hessian(solution), control, is_free);
    for (DeterminationSummary &figure : result.figures)
      figure.deviation /= std::sqrt(level.amplitude_law().entries[0].weight);
    return result;
  }
} // namespace mlcontrol
