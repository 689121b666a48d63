#pragma once

#include "optimize/time/marching_jacobian.h"

namespace mlcontrol
{
  /// The optimality system for y ∈ y₀ + V_H and p ∈ p₀ + V_H at every stage, tested with V_H. The
  /// integrals are those of the fine mesh. It changes the origin in place.
  class SmallSystemInTime : public SmallProblem
  {
  public:
    SmallSystemInTime(const EquationsInTime &equations, std::unique_ptr<const Subspace> space);

    unsigned int dimension() const override { return jacobian.space->dimension(); }
    Iterate start_at(Iterate origin) override;
    Iterate functions(const Iterate &x) override;

    Iterate residual(const Iterate &x) override;
    bool linearize(const Iterate &x) override { return jacobian.linearize(expand(x)); }
    std::optional<Iterate> solve(const Iterate &residual, double accuracy) override;
    Iterate solve_roughly(const Iterate &residual) override;
    double trusted_length(const Iterate &x, const Vector &state_step) override;
    double dot(const Vector &a, const Vector &b) const override { return jacobian.dot(a, b); }
    double max_norm(const Vector &a) const override { return equations.space.max_norm(a); }

  private:
    const Iterate &expand(const Iterate &x);

    const PhaseTimer::Scope scope;
    const EquationsInTime &equations;
    const ControlLaw law;
    MarchingJacobian jacobian;

    /// The level's functions of the latest coefficients.
    Iterate fine;
    Iterate coefficients;
  };

  /// The optimality system on the whole level. See Level::whole_problem() for the centre.
  class WholeSystemInTime : public OptimalitySystem
  {
  public:
    /// The space is the level itself if that may be factorised, or else one for a preconditioner,
    /// or null.
    WholeSystemInTime(const EquationsInTime &equations,
                      std::unique_ptr<const Subspace> space,
                      bool is_whole,
                      const ControlLaw &law,
                      const Iterate *center,
                      CoupledWork &work);

    Iterate residual(const Iterate &x) override;
    bool linearize(const Iterate &x) override;
    std::optional<Iterate> solve(const Iterate &residual, double accuracy) override;
    Iterate solve_roughly(const Iterate &residual) override;
    double trusted_length(const Iterate &x, const Vector &state_step) override;
    double dot(const Vector &a, const Vector &b) const override { return on_level.dot(a, b); }
    double max_norm(const Vector &a) const override { return equations.space.max_norm(a); }

  private:
    const PhaseTimer::Scope scope;
    const EquationsInTime &equations;
    const ControlLaw law;
    const std::optional<Vector> center_state;
    const bool is_factorized;
    CoupledWork &work;
    MarchingJacobian on_level;
    std::optional<MarchingJacobian> in_space;
  };
} // namespace mlcontrol
