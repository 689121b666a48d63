#pragma once

#include "fem/level_source.h"
#include "linear/preconditioner.h"

#include <limits>

namespace mlcontrol
{
  enum class MethodName
  {
    multilevel_correction,
    semismooth_newton,
    projected_gradient,
    sqp
  };

  struct SolverSettings
  {
    MethodName method = MethodName::multilevel_correction;
    /// Nothing stands for automatic.
    std::optional<unsigned int> corrections;
    double tolerance = 0.1;
    LinearSolver linear_solver = LinearSolver::geometric_multigrid;
    RefinementSettings refinement;

    /// The largest level for whose direct solve there is memory.
    double most_direct_nodes = std::numeric_limits<double>::infinity();
  };
} // namespace mlcontrol
