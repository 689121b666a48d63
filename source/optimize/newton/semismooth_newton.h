#pragma once

#include "discretization/seam/results.h"

namespace mlcontrol
{
  /// The optimality system F(y, p) = 0 of DiscreteSystem, in a space of any size.
  class OptimalitySystem
  {
  public:
    virtual ~OptimalitySystem() = default;

    virtual Iterate residual(const Iterate &x) = 0;

    /// Prepares solves with F′(x). False if that is singular.
    virtual bool linearize(const Iterate &x) = 0;

    /// Tells the next linearize() how far the adjoint may move at each place, so that it can take
    /// in the control's kinks within that reach.
    virtual void expect_step(Vector && /*adjoint_step*/) {}

    /// To a relative error of about `accuracy`, or better.
    virtual std::optional<Iterate> solve(const Iterate &residual, double accuracy) = 0;

    /// A cheap solve, of which only the size matters.
    virtual Iterate solve_roughly(const Iterate &residual) = 0;

    /// See DiscreteSystem::trusted_length().
    virtual double trusted_length(const Iterate &x, const Vector &state_step) = 0;

    virtual double dot(const Vector &function, const Vector &load) const = 0;
    virtual double max_norm(const Vector &function) const = 0;
  };

  struct NewtonSettings
  {
    /// It has converged when the next step is this share of the largest one.
    double reduction;
    unsigned int most_steps;

    /// It gives up after so many steps of which none is clearly shorter than all before.
    unsigned int patience;
  };

  struct NewtonResult
  {
    bool converged = false;
    unsigned int n_steps = 0;
    /// The next step's share of the largest one, if that is known.
    double reduction = 0;
  };

  /// Decides when an iteration's steps have become negligible, without any absolute tolerance.
  class StepMonitor
  {
  public:
    StepMonitor(const OptimalitySystem &system, const Scales &scales, double reduction);

    /// Records a step that was taken.
    void record(const Iterate &step, double length);

    /// True if the next step would be `reduction` times the largest one, or only rounding.
    bool is_negligible(const Iterate &next_step) const;

    double reduction_at(const Iterate &next_step) const;

    bool is_near_rounding(const Iterate &step) const;

    /// How well a step of about this size is worth solving for: roughly while the steps fall
    /// slowly, and never beyond the goal.
    double accuracy_for(const Iterate &next_step) const;

    /// How many steps have been recorded since the last that was clearly shorter than all before.
    unsigned int n_steps_without_progress() const { return n_idle; }

  private:
    std::array<double, 2> sizes(const Iterate &step) const;

    const OptimalitySystem &system;
    std::array<double, 2> scales;
    double reduction;
    std::array<double, 2> last{};
    std::array<double, 2> largest{};
    std::array<double, 2> least{std::numeric_limits<double>::max(),
                                std::numeric_limits<double>::max()};
    unsigned int n_idle = 0;
  };

  /**
   * Newton's method with a line search on g(t) = δp·F₁(x + tδ) - δy·F₂(x + tδ).
   *
   * For a convex problem g increases from g(0) < 0. Once the adjoint equation holds, g is the slope
   * of the dual objective along the step, so that stopping near its zero converges from any start.
   */
  class SemismoothNewton
  {
  public:
    SemismoothNewton(const Scales &scales, const NewtonSettings &settings)
      : scales(scales)
      , settings(settings)
    {
    }

    /// Leaves the last iterate in x, which is finite if the start was.
    NewtonResult solve(OptimalitySystem &system, Iterate &x) const;

    /// One full step, whose result nothing checks. It has not converged if F′ is singular.
    static NewtonResult step(OptimalitySystem &system, Iterate &x);

  private:
    Scales scales;
    NewtonSettings settings;
  };
} // namespace mlcontrol
