#pragma once

#include "discretization/pointwise/sampled_block.h"

/// The integrands of the optimality system, for the discrete equations and for the error estimator.
namespace mlcontrol
{
  /// load += dx × (G(y) - U(p)). A control with a factor must be in Points::control, here and
  /// below.
  void add_state_terms(Points &points,
                       const SampledBlock &block,
                       const PointValues *y,
                       const PointValues *p,
                       const ControlLaw &law,
                       PointValues *load);

  /// load += dx × (G′(y)ᵀp - w y - l′(y)), where l is the state's cost without the tracking term.
  void add_adjoint_terms(Points &points,
                         const SampledBlock &block,
                         const PointValues *y,
                         const PointValues *p,
                         PointValues *load);

  /// load += dx × the table's entries.
  void add_table(Points &points,
                 const SampledBlock &block,
                 const LawTable &table,
                 const PointValues *y,
                 PointValues *load);

  /// sum += factor(q)
  template <typename Factor>
  void add_to(PointValues &sum, const Points &points, const Factor &factor)
  {
    for (unsigned int q = 0, n = points.n_packs; q < n; ++q)
      sum[q] += factor(q);
  }

  /// sum += sign dx × (p·G - l), for one derivative of G or of l.
  inline void add_lagrangian(PointValues &sum,
                             const double sign,
                             const Points &points,
                             const Samples &dx,
                             const LawTable::Entry &entry,
                             const Pack *values,
                             const PointValues *p)
  {
    if (entry.of == LawTable::cost)
      add_to(sum, points, [&](const unsigned int q) { return -sign * dx[q] * values[q]; });
    else
      add_to(sum, points,
             [&](const unsigned int q) { return sign * dx[q] * values[q] * p[entry.of][q]; });
  }
} // namespace mlcontrol
