#pragma once

#include "base/array.h"

namespace mlcontrol
{
  enum class Orientation
  {
    plain,
    transposed
  };

  /// A matrix or a preconditioner, on vectors whose ghosts are up to date.
  class LinearOperator
  {
  public:
    virtual ~LinearOperator() = default;

    /// The result must have its size already.
    virtual void vmult(Vector &result, const Vector &source) const = 0;
  };
} // namespace mlcontrol
