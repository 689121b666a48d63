#pragma once

#include "discretization/seam/amplitude_law.h"

namespace mlcontrol
{
  /// The way from some amplitudes to the minimum of a quadratic model of J, within the bounds and
  /// the budget.
  class ModelStep
  {
  public:
    /// For the moments that give the amplitudes, those of their response, and the data's Hessian.
    ModelStep(const AmplitudeLaw &amplitudes,
              const Vector &given,
              const Vector &of_response,
              const std::vector<Vector> &hessian);

    Vector from;
    Vector to;
    bool is_solved;

    /// Those that give the amplitudes a share of their way.
    Vector moments(double share) const;

  private:
    const AmplitudeLaw &amplitudes;

    /// Unless the model was damped.
    std::optional<Vector> at_minimum;
  };
} // namespace mlcontrol
