#pragma once

#include "discretization/seam/discretization.h"
#include "optimize/policy/settings.h"
#include "optimize/time/course.h"

namespace mlcontrol
{
  /// Hears from a run as it goes.
  class Observer
  {
  public:
    virtual ~Observer() = default;
    virtual void progress(std::size_t /*n_nodes*/, const std::string & /*activity*/) {}
    virtual void level_done(const LevelSummary & /*level*/) {}
  };

  /// The solution on the finest of its levels.
  struct Result
  {
    /// As it was solved: the given one, with a gain and units that fit.
    std::unique_ptr<const Problem> problem;
    std::unique_ptr<Discretization> levels;
    /// The control is U(adjoint), and the state is that control's own. In time it is the end.
    Optimum solution;
    std::unique_ptr<const Course> course;

    /// The state at the sensors, point by point.
    std::vector<double> observed;
    std::optional<ErrorEstimate> estimate;
    Summary summary;
  };

  /// Algorithms 3.2 and 4.2, for any method and any engine. The mesh must outlive the result.
  Result solve_levels(const Problem &problem,
                      const CoarseMesh &mesh,
                      const SolverSettings &settings,
                      const Communicator &ranks,
                      Observer &observer);
} // namespace mlcontrol
