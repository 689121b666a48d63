#pragma once

#include "linear/factorization.h"
#include "optimize/correction_space.h"
#include "optimize/semismooth_newton.h"

namespace mlcontrol
{
  /**
   * The optimality system for y ∈ y₀ + W and p ∈ p₀ + W, tested with a correction space W. The
   * unknowns are coefficients, and the integrals are those of the fine mesh.
   */
  class SmallSystem : public OptimalitySystem
  {
  public:
    SmallSystem(const DiscreteSystem &system, const CorrectionSpace &space, Iterate origin);

    /// The coefficients of (y₀, p₀).
    Iterate zero() const { return {Vector(space.dimension()), Vector(space.dimension())}; }

    /// The fine functions, valid until the next call of any member.
    const Iterate &expand(const Iterate &x);

    /// (y₀, p₀) after a full Newton step, whose result nothing checks.
    Iterate after_one_step() &&;

    Iterate residual(const Iterate &x) override;
    bool linearize(const Iterate &x) override;
    std::optional<Iterate> solve(const Iterate &residual, double accuracy) override;
    Iterate solve_roughly(const Iterate &residual) override;
    double trusted_length(const Iterate &x, const Vector &state_step) override;
    bool is_convex() const override { return system.problem.traits.is_convex; }
    double dot(const Vector &function, const Vector &load) const override;
    double max_norm(const Vector &function) const override;

  private:
    const DiscreteSystem &system;
    const CorrectionSpace &space;
    const ControlLaw law;
    Iterate origin;

    /// The fine functions of the latest coefficients.
    Iterate fine;
    Iterate coefficients;

    std::optional<BorderedMatrix> state_operator;
    std::optional<BorderedMatrix> curvature;
    std::unique_ptr<Factorization> factorization;
  };
} // namespace mlcontrol
