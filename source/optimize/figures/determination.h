#pragma once

#include "optimize/discrete/discrete_level.h"

namespace mlcontrol
{
  /// How well the data determine the actuators' amplitudes. See docs/identification.md.
  struct Determination
  {
    /// Empty if the data's Hessian is not positive semidefinite.
    std::vector<DeterminationSummary> figures;
    std::optional<std::string> warning;
  };

  /// For the data's Hessian, and those amplitudes that neither a bound nor the sparsity holds.
  Determination determine(const std::vector<Vector> &hessian,
                          const Control &control,
                          const std::vector<bool> &is_free);

  /// The figures change little with the mesh, and take a solve for each amplitude. So a level has
  /// them only if it is small, or if no other has.
  std::optional<Determination> determine(DiscreteLevel &level,
                                         const Assessment &solution,
                                         const std::vector<double> &values,
                                         bool is_known);
} // namespace mlcontrol
