#pragma once

#include "optimize/discrete/discrete_level.h"

namespace mlcontrol
{
  /// A stationary problem on the finest level of a Discretization.
  class StationaryLevel final : public DiscreteLevel
  {
  public:
    /// The first two must outlive it.
    StationaryLevel(const Run &run,
                    const Inheritance &inheritance,
                    const Approximation &approximation);

    std::optional<Iterate> start(Start which) override;
    bool
    respond(const Iterate &argument, Iterate &guess, double accuracy, Reaction reaction) override;
    std::unique_ptr<OptimalitySystem> whole_problem(double cost, const Iterate *center) override;
    Iterate outline(unsigned int coarse, const Iterate &x) const override;
    std::unique_ptr<SmallProblem>
    small_problem(unsigned int coarse, const std::vector<const Vector *> &functions) override;
    ControlStep control_step(const IteratePair &arguments,
                             const IteratePair &responses) const override
    {
      return system.control_step(arguments, responses);
    }

    Readings readings(const Iterate &solution) const override { return system.readings(solution); }
    Oscillation oscillation(const Assessment &found) const override
    {
      return oscillation_at({found.best_state(), found.iterate.adjoint});
    }
    const AmplitudeLaw &amplitude_law() const override { return system.amplitude_law(); }
    Curvature least_curvature(const Iterate &x) override;
    Coordinates place_of_change(const Iterate &x, Vector Iterate::*field) const override;

    /**
     * That change is the dual weighted residual of the level before: each of its equations'
     * residuals, weighted by what the other function has gained on this level. This is the sum of
     * the sizes of the regions' shares in it, or else what they leave unexplained: the change of
     * the quadrature, the stabilisation and the penalty.
     */
    double gross_change(const Assessment &found, unsigned int n_refinements) const override;

    /// A state with this level's boundary values, and no adjoint.
    Iterate guess(Vector state) const;
    Iterate guess(const Terms &formulas) const;
    Iterate constant_guess(double state) const { return guess(Vector(space.n_local(), state)); }

    /// The state of the control U(0) that Newton's method finds from a guess, and its adjoint.
    std::optional<Iterate> settle(Iterate guess);

  private:
    Functionals functionals(const Iterate &x, const Iterate &response) const override;
    std::optional<Scales>
    find_scales(const Iterate &x, double control_norm, const std::optional<Scales> &known) override;
    std::vector<Vector> find_data_hessian(const Assessment &point) override;

    /// The second bound of docs/accuracy.md.
    FieldNorms sharpen(const Assessment &result, const FieldNorms &allowed) override;

    /// The same as settle(), from rest and by stages of rising inertia.
    std::optional<Iterate> settle_flow();

    const Approximation approximation;
  };

  /// Problem::initial_state on the finest level. Throws InputError if it is not finite.
  Vector initial_state(const Problem &problem, const Discretization &levels);
} // namespace mlcontrol
