#pragma once

#include "optimize/time/control_in_time.h"

namespace mlcontrol
{
  /// The inherited solution at this level's stages. It carries up one of its own steps at a time.
  class EarlierSolution
  {
  public:
    EarlierSolution(const Stages &stages, const Inheritance &inheritance);

    /// With its budget's multiplier.
    Optimum at(unsigned int stage);

    /// From its slots to this level's: its free moments, or its arguments.
    Vector in_slots(const Vector &moments) const;

  private:
    const Stages &stages;
    const Inheritance &inheritance;
    const TimeGrid grid;
    std::optional<unsigned int> known_step;
    std::array<Iterate, 2> known;
  };

  /// Its mean over the time, or else the initial state.
  Vector mean_state(const Run &run, const Inheritance &inheritance);
} // namespace mlcontrol
