#include "optimize/refinement.h"

#include <algorithm>

namespace mlcontrol
{
  RefinementStep
  refine_uniformly(Discretization &levels, const unsigned int n_halvings, const double order)
  {
    for (unsigned int i = 0; i < n_halvings; ++i)
      levels.refine_everywhere();
    return {static_cast<double>(n_halvings), std::exp2(order * n_halvings) - 1};
  }

  std::optional<RefinementStep> refine_adaptively(Discretization &levels,
                                                  const RefinementSettings &settings,
                                                  const double order,
                                                  const std::optional<ErrorEstimate> &estimate)
  {
    // The least share adds 15% to the cells, so that the last level dominates the work. Deeper
    // cells are beyond p4est in 3D, and in 2D their sizes would lose half of their digits.
    LocalRefinement &cells = *levels.local_refinement();
    const Space &last = levels.finest();
    const double least_share = 0.15 / (last.dim() == 2 ? 3 : 7);
    const unsigned int most_depth = last.dim() == 2 ? 24 : 17;
    const std::vector<unsigned int> depths = cells.cell_depths();
    std::vector<double> indicators = !estimate ? std::vector<double>(depths.size(), 1.) :
                                     settings.aims_at_objective && estimate->in_objective > 0 ?
                                                 estimate->objective_shares :
                                                 estimate->indicators;
    for (std::size_t c = 0; c < indicators.size(); ++c)
      if (depths[c] >= most_depth)
        indicators[c] = 0;
    if (!cells.refine(mark_cells(indicators, settings.marked_share, least_share, last.ranks),
                      settings.most_nodes))
      return std::nullopt;

    // The error falls by `ratio` as a whole. Where cells were split, the solution changes by
    // `change` times the new error, and the squared error falls by (change + 1)² - 1 times.
    const double n_cells = last.ranks.sum(static_cast<double>(depths.size()));
    const double growth = last.ranks.sum(static_cast<double>(cells.cell_depths().size())) / n_cells;
    const double ratio = std::pow(growth, order / last.dim());
    const double change = std::exp2(order) - 1;
    return RefinementStep{std::log2(growth) / last.dim(),
                          change * std::sqrt((ratio * ratio - 1) / (change * (change + 2)))};
  }

  std::vector<char> mark_cells(const std::vector<double> &indicators,
                               const double share_of_sum,
                               const double least_share_of_cells,
                               const Communicator &ranks)
  {
    const auto sum_and_count = [&](const double threshold) {
      double sum = 0;
      double count = 0;
      const std::size_t n_cells = indicators.size();
#pragma omp simd reduction(+ : sum, count)
      for (std::size_t c = 0; c < n_cells; ++c)
        {
          sum += indicators[c] >= threshold ? indicators[c] : 0;
          count += indicators[c] >= threshold ? 1 : 0;
        }
      std::array<double, 2> totals = {sum, count};
      ranks.sum(totals.data(), totals.size());
      return totals;
    };
    const std::array<double, 2> all = sum_and_count(0);

    double high = 2 * all[0];
    double low = 1e-30 * high;
    for (unsigned int bisection = 0; bisection < 24; ++bisection)
      {
        const double middle = std::sqrt(low) * std::sqrt(high);
        const std::array<double, 2> marked = sum_and_count(middle);
        (marked[0] >= share_of_sum * all[0] && marked[1] >= least_share_of_cells * all[1] ? low :
                                                                                            high) =
          middle;
      }

    // Cells that are equal but for rounding go together, on any number of ranks.
    std::vector<char> marks(indicators.size());
    std::transform(indicators.begin(), indicators.end(), marks.begin(),
                   [&](const double indicator) { return indicator > 0.999 * low; });
    return marks;
  }
} // namespace mlcontrol
