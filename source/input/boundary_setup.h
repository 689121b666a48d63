#pragma once

#include "input/law_reader.h"

/// These throw InputError.
namespace mlcontrol
{
  /// Sets the parts of the boundary, with their conditions and costs.
  void set_boundary(Problem &problem, const LawReader &reader);

  /// On each piece of the mesh, a component without a reaction needs a condition that fixes its
  /// level.
  void check_regular(const Problem &problem,
                     const std::vector<bool> &has_reaction,
                     const LawReader &reader);
} // namespace mlcontrol
