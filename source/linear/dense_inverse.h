#pragma once

#include "base/array.h"

namespace mlcontrol
{
  /// Of a small matrix, by rows. Empty if that is singular or not finite.
  std::vector<Vector> inverse(const std::vector<Vector> &rows);

  Vector product(const std::vector<Vector> &rows, const Vector &x);
} // namespace mlcontrol
