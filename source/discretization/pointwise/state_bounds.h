#pragma once

namespace mlcontrol
{
  class SampledProblem;
  class ValueChecks;

  /// Complains of bounds on the state that are not finite, that cross, or that the Dirichlet values
  /// contradict. Collective.
  void check_state_bounds(const SampledProblem &data, ValueChecks &checks);
} // namespace mlcontrol
