#include "fem/level_source.h"

#include "mesh/adaptive_mesh.h"

#include <algorithm>

namespace mlcontrol
{
  namespace
  {
    /// Subdivides the macro cells further while that pays, and otherwise splits them.
    class UniformLevels : public LevelSource
    {
    public:
      UniformLevels(const CoarseMesh &coarse,
                    const RefinementSettings &settings,
                    const Communicator &ranks)
        : coarse(coarse)
        , n_halvings(settings.halvings_per_step)
        , ranks(ranks)
      {
      }

      void add_uniform_level(Hierarchy &hierarchy) override
      {
        if (hierarchy.empty())
          return hierarchy.add(coarse.distribute(ranks), 0);

        // Enough macro cells to fill the lanes and to balance the ranks.
        constexpr double least_cells_per_rank = 32;
        const Level &last = hierarchy.finest();
        const bool has_enough_cells = ranks.sum(static_cast<double>(last.mesh.cells.size())) >=
                                      least_cells_per_rank * ranks.size();
        if (has_enough_cells && last.patch.depth < Patch::most_depth(last.dim()))
          hierarchy.add(last.mesh, last.patch.depth + 1);
        else
          hierarchy.add(refined(last.mesh, ranks), last.patch.depth);
      }

      std::optional<ErrorEstimate> estimate(const SampledProblem & /*data*/,
                                            const Iterate & /*solution*/) const override
      {
        return std::nullopt;
      }

      std::optional<double>
      add_next_level(Hierarchy &hierarchy,
                     const std::optional<ErrorEstimate> & /*estimate*/) override
      {
        for (unsigned int i = 0; i < n_halvings; ++i)
          add_uniform_level(hierarchy);
        return std::pow(4., n_halvings) - 1;
      }

    private:
      const CoarseMesh &coarse;
      unsigned int n_halvings;
      Communicator ranks;
    };

    class AdaptiveLevels : public LevelSource
    {
    public:
      AdaptiveLevels(const CoarseMesh &coarse,
                     const RefinementSettings &settings,
                     const Communicator &ranks)
        : mesh(AdaptiveMesh::create(coarse, ranks))
        , settings(settings)
      {
      }

      void add_uniform_level(Hierarchy &hierarchy) override
      {
        if (!hierarchy.empty())
          mesh->refine(std::vector<char>(hierarchy.finest().mesh.cells.size(), 1));
        hierarchy.add(mesh->cells(), 0);
      }

      std::optional<ErrorEstimate> estimate(const SampledProblem &data,
                                            const Iterate &solution) const override
      {
        return estimate_error(data, solution, mesh->interior_faces());
      }

      std::optional<double> add_next_level(Hierarchy &hierarchy,
                                           const std::optional<ErrorEstimate> &estimate) override
      {
        if (estimate && !(estimate->relative > settings.target_estimate))
          return std::nullopt;

        // The least share makes the levels grow geometrically, so the last one dominates the work.
        const Level &last = hierarchy.finest();
        const double least_share = 0.15 / static_cast<double>(last.patch.shape.children.size() - 1);
        const unsigned int most_depth = last.dim() == 2 ? 24 : 17;
        std::vector<double> indicators =
          estimate ? estimate->indicators : std::vector<double>(last.mesh.cells.size(), 1.);
        for (std::size_t c = 0; c < indicators.size(); ++c)
          if (last.mesh.cells[c].key.depth >= most_depth)
            indicators[c] = 0;
        mesh->refine(mark_cells(indicators, settings.marked_share, least_share, last.ranks));
        if (mesh->n_nodes() == last.n_nodes() ||
            static_cast<double>(mesh->n_nodes()) > settings.most_nodes)
          return std::nullopt;
        hierarchy.add(mesh->cells(), 0);

        // The error falls by `ratio` as a whole, and by 4 where cells were split: there the
        // solution changes by 3 times the new error, and the squared error falls by 15 times.
        const auto n_cells = [](const Level &level) {
          return level.ranks.sum(static_cast<double>(level.mesh.cells.size()));
        };
        const double ratio = std::pow(n_cells(hierarchy.finest()) / n_cells(last), 2. / last.dim());
        return 3 * std::sqrt((ratio * ratio - 1) / 15);
      }

    private:
      std::unique_ptr<AdaptiveMesh> mesh;
      RefinementSettings settings;
    };
  } // namespace

  std::unique_ptr<LevelSource> LevelSource::create(const CoarseMesh &coarse,
                                                   const RefinementSettings &settings,
                                                   const Communicator &ranks)
  {
    if (settings.adaptive)
      return std::make_unique<AdaptiveLevels>(coarse, settings, ranks);
    return std::make_unique<UniformLevels>(coarse, settings, ranks);
  }

  std::vector<char> mark_cells(const std::vector<double> &indicators,
                               const double share_of_sum,
                               const double least_share_of_cells,
                               const Communicator &ranks)
  {
    const auto sum_and_count = [&](const double threshold) {
      std::array<double, 2> totals{};
      for (const double indicator : indicators)
        if (indicator >= threshold)
          totals = {totals[0] + indicator, totals[1] + 1};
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
