#pragma once

#include "support.h"

namespace mlcontrol::testing
{
  /// A problem in time on the unit square with a known optimum.
  struct ManufacturedCourse
  {
    /// The heat equation, with a source between two bounds as its control.
    ManufacturedCourse() = default;

    /// With a random choice of all that follows.
    explicit ManufacturedCourse(unsigned int seed);

    /// Times and states count in these, and the states from a zero.
    struct Units
    {
      double time;
      double state;
      double zero;
    };
    Settings settings(const Units &units = {1, 1, 0}) const;

    std::string cell_type = "hypercube";
    std::string engine = "automatic";
    std::string method = "multilevel correction";
    unsigned int degree = 1;
    unsigned int n_steps = 4;

    /// Formulas that may know the time, and the capacity's derivative by that.
    std::string capacity = "1";
    std::string capacity_rate = "0";
    std::string diffusion = "1";
    std::string speed = "0";
    std::string weight = "1";

    /// The reaction is this times the cube of the state.
    double cubic = 0;
    double final_weight = 0;
    double cost = 0.01;
    double sparsity = 0;
    bool has_bounds = true;
    bool has_moving_wall = false;

    /// The control multiplies 2 + y.
    bool has_factor = false;
  };
} // namespace mlcontrol::testing
