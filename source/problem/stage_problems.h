#pragma once

#include "problem/problem.h"
#include "problem/time_grid.h"

/// A problem in time consists of three stationary ones, whose formulas follow its clock. Their
/// controls are dictated.
namespace mlcontrol
{
  /// With the reaction c × rate × y. What the stages before and after it add to its two equations
  /// is left to StageSystem.
  Problem stage_problem(const Problem &problem, const TimeGrid &grid);

  /// Its source is c y₀, and it has the control if that acts on the initial state.
  Problem initial_problem(const Problem &problem);

  /// It has the final cost, and nothing else.
  Problem final_problem(const Problem &problem);

  /// What changes with the time in a stage, besides the sources and the desired state.
  struct Motion
  {
    explicit Motion(const Problem &stage);

    bool of_capacity = false;
    bool of_k = false;
    bool of_w = false;
    bool of_weight = false;
    bool of_control_region = false;
    bool of_control_data = false;
    bool of_control_loads = false;
    bool of_state_bounds = false;
    bool of_dirichlet_values = false;
  };
} // namespace mlcontrol
