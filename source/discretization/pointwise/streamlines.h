#pragma once

#include "discretization/pointwise/samples.h"

/**
 * Streamline upwind Petrov-Galerkin. The state equation is tested with v + τ b·∇v in place of v,
 * where
 *
 *     τ = max(0, h/(2k|b|) - κ/|b|²)
 *
 * for the degree k, the transport b, and the cell's length h and the diffusion κ along it. That is
 * the least τ without oscillations in one dimension, and zero where the mesh resolves the flow. The
 * whole residual is tested so, which keeps the order, and the control is therefore U(p + τ b·∇p).
 *
 * b and κ are those of NodeAccess::expected_state, so that τ b is fixed on a level.
 */
namespace mlcontrol
{
  /// τ b at the points of a block, in the order of the gradient slots; empty where it vanishes.
  using Streamlines = std::vector<Samples>;

  class StreamlineRule
  {
  public:
    StreamlineRule(const Problem &problem, bool on_simplices, unsigned int degree);

    /// With transport, the pass must have gradients, and the expected state as its first function.
    /// The result is valid until the next call.
    Streamlines evaluate(Points &points);

    /// The same, kept in a store.
    Streamlines evaluate(Points &points, SampleStore &store);

  private:
    const Slots slots;
    const bool on_simplices;
    const unsigned int degree;
    /// b, and then bᵀκb for each component; empty without transport.
    std::optional<Evaluator> data;
    std::vector<PointValues> directions;
  };

  /// Turns the values of a test function into v + τ b·∇v.
  void shift_values(const Streamlines &streamlines,
                    const Slots &slots,
                    unsigned int n_packs,
                    PointValues *function);

  /// Makes the integrands of a load test with that.
  void spread_load(const Streamlines &streamlines,
                   const Slots &slots,
                   unsigned int n_packs,
                   PointValues *load);

  /// The same for a matrix: the couplings that it gains if its rows, and maybe its columns, test
  /// so.
  class SpreadCouplings
  {
  public:
    SpreadCouplings(std::vector<Coupling> couplings, const Slots &slots, bool rows, bool columns);

    /// The given ones, and then those gained.
    std::vector<Coupling> all;

    /// Sets the integrands of those gained.
    void spread(const Streamlines &streamlines, Points &points) const;

  private:
    void add(const Slots &slots, unsigned int Coupling::*side);

    struct Origin
    {
      std::size_t coupling;
      std::size_t streamline;
    };
    std::vector<Origin> origins;
  };
} // namespace mlcontrol
