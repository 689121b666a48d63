#pragma once

#include "discretization/pointwise/measure.h"
#include "discretization/pointwise/streamlines.h"
#include "discretization/pointwise/value_checks.h"

namespace mlcontrol
{
  /**
   * The kernel of A. Besides the integrands of its couplings it gives what an engine needs for the
   * stabilisation of the flux, -div F τ b·∇v, which is no pointwise term.
   */
  class LinearPart
  {
  public:
    LinearPart(const Problem &problem, bool on_simplices, unsigned int degree, ValueChecks &checks);

    const std::vector<Coupling> &couplings() const { return spread.all; }

    /// The couplings that are not from the stabilisation come first.
    unsigned int n_own_couplings() const { return terms.size(); }

    /// After the couplings' integrands: JxW, and with convection τ b.
    unsigned int weights_index() const { return couplings().size(); }
    unsigned int n_integrands() const { return weights_index() + 1 + n_streamlines; }

    void operator()(Points &points);

  private:
    const Problem &problem;
    const std::vector<LinearTerm> terms;
    const SpreadCouplings spread;
    const unsigned int n_streamlines;
    /// The diffusion if it is to be checked, and then the terms' coefficients.
    const unsigned int n_checked;
    Evaluator data;
    Measure measure;
    StreamlineRule rule;
    ValueChecks &checks;
  };
} // namespace mlcontrol
