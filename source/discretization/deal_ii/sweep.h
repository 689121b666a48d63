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

    /// The piece's share of an integrand, of a function's slot, and of the inverse Jacobian.
    const double *integrand(const unsigned int number) const
    {
      return as_doubles(points.integrands[number].data()) + first_point;
    }

    const double *value(const unsigned int number) const
    {
      return as_doubles(points.values[number].data()) + first_point;
    }

    const double *inverse_jacobian(const unsigned int entry) const
    {
      return as_doubles(points.inverse_jacobian[entry].data()) + first_point;
    }

    /// JxW, if the kernel has asked for the weights or the positions, or without
    /// Rules::kept_jacobians for gradients.
    const double *weights() const { return all_weights + first_point; }

    bool vanishes(const unsigned int number) const
    {
      return std::all_of(integrand(number), integrand(number) + n_points,
                         [](const double x) { return x == 0; });
    }

    const Points &points;
    const double *all_weights;
    unsigned int first_point;
  };

  using Collector = std::function<void(const IntegratedPiece &)>;

  /**
   * The loop of all passes. It lines up the points of as many pieces as fit a block, evaluates the
   * functions there, runs the kernel, and hands each piece's integrands to the collector.
   */
  template <int dim>
  void sweep(Rules<dim> &rules,
             const std::vector<Region> &regions,
             const Integrator::Pass &pass,
             unsigned int n_integrands,
             const Collector &collect);

  /// The same for Integrator's loads, which get this rank's sums.
  template <int dim>
  void add_loads(Rules<dim> &rules,
                 const std::vector<Region> &regions,
                 const Integrator::Pass &pass,
                 std::vector<Vector> &loads);
  template <int dim>
  void add_loads(Rules<dim> &rules,
                 const std::vector<Region> &regions,
                 const Integrator::Pass &pass,
                 std::vector<SparseLoad> &loads);
} // namespace mlcontrol::deal_ii
