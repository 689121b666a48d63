#pragma once

#include "discretization/deal_ii/rules.h"

namespace mlcontrol::deal_ii
{
  /// One piece of a block, after the kernel has run on that block.
  struct IntegratedPiece
  {
    int part;
    const Piece &piece;
    unsigned int n_points;

    /// The piece's share of an integrand.
    const double *integrand(const unsigned int number) const
    {
      return as_doubles(points.integrands[number].data()) + first_point;
    }

    const Points &points;
    unsigned int first_point;
  };

  using Collector = std::function<void(const IntegratedPiece &)>;

  /**
   * The loop of all passes. It lines up the points of as many pieces as fit a block, evaluates the
   * functions there, runs the kernel, and hands each piece's integrands to the collector, if any.
   */
  template <int dim>
  void sweep(Rules<dim> &rules,
             const std::vector<Region> &regions,
             const Integrator::Functions &functions,
             unsigned int n_integrands,
             const Integrator::Kernel &kernel,
             const Collector &collect);
} // namespace mlcontrol::deal_ii
