#pragma once

#include "input/problem_setup.h"
#include "optimize/driver.h"

namespace mlcontrol
{
  /// All that a run needs, checked as far as is possible without building its levels.
  struct Study
  {
    /// Throws InputError.
    Study(const internal::Parameters &parameters, CodedInput coded);

    Communicator ranks;
    SolverSettings settings;
    CoarseMesh mesh;

    /// On all the input.
    Remarks remarks;
    Problem problem;
    UniformSizes sizes;
    std::vector<MeshPoint> probe_points;

    /// Over all ranks.
    double estimated_bytes = 0;
    double available_bytes = 0;

    /// The nodes of the levels that are known in advance, and in time their steps.
    std::vector<double> level_sizes() const;
    std::vector<double> level_steps() const;
  };

  namespace internal
  {
    /// A result, with the study that it refers to.
    struct SolvedStudy
    {
      SolvedStudy(std::unique_ptr<const Study> study, Observer &observer);

      const std::unique_ptr<const Study> study;
      Result result;
    };
  } // namespace internal

  /// The largest of any rank.
  std::size_t peak_memory(const Communicator &ranks);
} // namespace mlcontrol
