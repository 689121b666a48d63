#pragma once

#include "fem/coarse_space.h"
#include "fem/transfer.h"
#include "problem/problem.h"

#include <deque>
#include <map>

namespace mlcontrol
{
  /// The nested spaces that have been built so far, each with its diffusion operator A.
  class Hierarchy
  {
  public:
    struct Stage
    {
      Stage(MacroMesh mesh,
            unsigned int depth,
            const Problem &problem,
            const Communicator &ranks,
            const Stage *below);

      const Level level;
      const PatchMatrix<double> stiffness;

      /// For smoothing: the absolute row sums, and the matrix in units that single precision can
      /// hold.
      const Vector diagonal;
      const double unit;
      const PatchMatrix<float> scaled_stiffness;

      /// Null for the first.
      std::unique_ptr<const Transfer> from_below;
    };

    /// The problem must outlive the hierarchy.
    Hierarchy(const Problem &problem, const Communicator &ranks);

    /// Adds the next finer space. Throws InputError if the diffusion is not positive.
    void add(MacroMesh mesh, unsigned int depth);

    const Stage &operator[](const unsigned int index) const { return stages[index]; }
    bool empty() const { return stages.empty(); }
    unsigned int top() const { return stages.size() - 1; }
    const Level &finest() const { return stages.back().level; }

    /// The finest level with at most so many nodes, or else the first.
    unsigned int last_within(double n_nodes) const;

    /// These go between the level `index` and the finest.
    Vector prolongate(Vector function, unsigned int index) const;
    Vector restrict_load(const Vector &load, unsigned int index) const;
    Vector interpolate(const Vector &function, unsigned int index) const;

    /// A level as all ranks see it. It is built on first use, collectively.
    const CoarseSpace &coarse_space(unsigned int index) const;

  private:
    const Problem &problem;
    Communicator ranks;
    std::deque<Stage> stages;
    mutable std::map<unsigned int, CoarseSpace> coarse_spaces;
  };
} // namespace mlcontrol
