#pragma once

#include "discretization/pointwise/sampled_problem.h"

/// Two blocks of the Jacobian, not yet stored. The third is DiscreteControl::slope().
namespace mlcontrol
{
  /// K = A + G′(y)
  std::unique_ptr<FormMatrix> linearized_equation(const SampledProblem &data, const Vector &state);

  /// W = L″(y) - p·G″(y)
  std::unique_ptr<FormMatrix> curvature(const SampledProblem &data, const Iterate &x);
} // namespace mlcontrol
