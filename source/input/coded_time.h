#pragma once

#include "mesh/coarse_mesh.h"
#include "problem/expression.h"

/// A law in C++ gets the time from Position::time(). One that never asks is constant in time, and
/// is evaluated and assembled only once.
namespace mlcontrol
{
  /// At the centre or a corner of any coarse cell.
  bool asks_for_time(const ExternalFunction &function, const CoarseMesh &mesh, double end_time);

  /// With the time as an argument after the material. Or else without, and then it fails if it
  /// asks.
  std::shared_ptr<const ExternalFunction>
  with_time(const std::shared_ptr<const ExternalFunction> &function, bool knows_time);
} // namespace mlcontrol
