#pragma once

#include "support.h"

namespace mlcontrol::testing
{
  /// A flow in a closed square, with a force as its control and a known optimum.
  struct ManufacturedFlow
  {
    /// Stokes's, without a bound.
    ManufacturedFlow() = default;

    /// With a random choice of all that follows.
    explicit ManufacturedFlow(unsigned int seed);

    /// Lengths, velocities and viscosities count in these.
    struct Units
    {
      double length;
      double velocity;
      double viscosity;
    };
    Settings settings(const Units &units = {1, 1, 1}) const;

    std::string cell_type = "hypercube";
    unsigned int degree = 2;
    bool is_adaptive = false;

    double viscosity = 1;
    double density = 0;
    double cost = 1e-2;

    /// In units of the control that neither would hold back, which is about 1 at its largest.
    double bound = 1e3;
    double threshold = 0;
  };
} // namespace mlcontrol::testing
