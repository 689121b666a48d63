#pragma once

#include "discretization/pointwise/measure.h"
#include "discretization/pointwise/streamlines.h"
#include "discretization/pointwise/value_checks.h"

namespace mlcontrol
{
  /// The kernel of a sum of linear terms, such as A. Its pass is one for StreamlineRule.
  class LinearPart
  {
  public:
    LinearPart(const Problem &problem,
               std::vector<LinearTerm> terms,
               bool on_simplices,
               unsigned int degree,
               ValueChecks &checks);

    const std::vector<Coupling> &couplings() const { return spread.all; }

    void operator()(Points &points);

  private:
    const Problem &problem;
    const std::vector<LinearTerm> terms;
    const SpreadCouplings spread;
    /// The diffusion if it is to be checked, and then the terms' coefficients.
    const unsigned int n_checked;
    Evaluator data;

    /// Those that do not know the state.
    const std::vector<Requirement> requirements;
    Evaluator margins;
    Measure measure;
    StreamlineRule rule;
    ValueChecks &checks;
  };

  /// The share of Problem::transport that is not in A, as terms whose coefficients know the state.
  std::vector<LinearTerm> transport_in_laws(const Problem &problem);
} // namespace mlcontrol
