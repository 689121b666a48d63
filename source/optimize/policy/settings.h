#pragma once

#include "optimize/policy/linear_solvers.h"

#include <limits>
#include <optional>

namespace mlcontrol
{
  enum class MethodName
  {
    multilevel_correction,
    semismooth_newton,
    projected_gradient,
    sqp
  };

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

    /// Cells are marked by their share of J's error, and not of the energy's.
    bool aims_at_objective = false;

    unsigned int n_uniform_halvings() const
    {
      return initial_halvings + (adaptive ? 0 : n_steps * halvings_per_step);
    }
  };

  struct SolverSettings
  {
    MethodName method = MethodName::multilevel_correction;
    /// Nothing stands for automatic.
    std::optional<unsigned int> corrections;
    double tolerance = 0.1;
    LinearSolver linear_solver = LinearSolver::geometric_multigrid;
    RefinementSettings refinement;
    DiscretizationSettings discretization;

    /// For the output of a flow.
    bool finds_uncontrolled_state = false;

    /// The largest level for whose direct solve there is memory.
    double most_direct_nodes = std::numeric_limits<double>::infinity();

    /// What each rank can give to the small problems in time.
    double spare_bytes = std::numeric_limits<double>::infinity();

    /// For the state and the adjoint, and for Newton's systems.
    SolverRoom room;
    SolverRoom coupled_room;
  };
} // namespace mlcontrol
