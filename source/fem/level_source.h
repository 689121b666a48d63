#pragma once

#include "fem/estimator.h"
#include "fem/hierarchy.h"
#include "mesh/coarse_mesh.h"

namespace mlcontrol
{
  struct RefinementSettings
  {
    /// Halvings from the given mesh to V_H and to the first level, and from each level to the next.
    unsigned int coarse_halvings = 0;
    unsigned int initial_halvings = 0;
    unsigned int halvings_per_step = 1;
    unsigned int n_steps = 4;

    bool adaptive = false;
    double most_nodes = 1e6;
    /// Dörfler's θ: the marked cells carry this share of the squared estimate.
    double marked_share = 0.5;
    double target_estimate = 0;

    unsigned int n_uniform_halvings() const
    {
      return initial_halvings + (adaptive ? 0 : n_steps * halvings_per_step);
    }
  };

  /// Where the next level comes from: all that differs between a uniform and an adaptive run.
  class LevelSource
  {
  public:
    /// The coarse mesh must outlive the result.
    static std::unique_ptr<LevelSource>
    create(const CoarseMesh &coarse, const RefinementSettings &settings, const Communicator &ranks);

    virtual ~LevelSource() = default;

    /// Adds the coarse mesh to an empty hierarchy, or else halves all cells of its finest level.
    virtual void add_uniform_level(Hierarchy &hierarchy) = 0;

    /// Nothing if the refinement needs no estimate.
    virtual std::optional<ErrorEstimate> estimate(const SampledProblem &data,
                                                  const Iterate &solution) const = 0;

    /**
     * Takes one refinement step, everywhere if there is no estimate. Returns the distance between
     * the solutions on the two levels, in units of the finer one's error; nothing if no further
     * level is wanted.
     */
    virtual std::optional<double> add_next_level(Hierarchy &hierarchy,
                                                 const std::optional<ErrorEstimate> &estimate) = 0;
  };

  /// The largest indicators: enough to carry a share of the sum, and a least share of the cells.
  std::vector<char> mark_cells(const std::vector<double> &indicators,
                               double share_of_sum,
                               double least_share_of_cells,
                               const Communicator &ranks);
} // namespace mlcontrol
