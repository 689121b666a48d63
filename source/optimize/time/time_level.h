#pragma once

#include "optimize/time/earlier_solution.h"
#include "optimize/time/marching_jacobian.h"

namespace mlcontrol
{
  /// A problem in time on the finest level of a Discretization. Its vectors have all stages.
  class TimeLevel final : public DiscreteLevel
  {
  public:
    /// The first two must outlive it.
    TimeLevel(const Run &run, const Inheritance &inheritance, const Approximation &approximation);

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
      return equations.control.step(arguments, responses);
    }

    /// It is brief: the bound is added up during the sweeps.
    Assessment assess(Iterate x, bool tries_roughly) override;

    Readings readings(const Iterate &solution) const override;
    Oscillation oscillation(const Assessment &found) const override;
    const AmplitudeLaw &amplitude_law() const override { return *equations.control.amplitude_law; }
    Curvature least_curvature(const Iterate &x) override;
    double gross_change(const Assessment &found, unsigned int n_refinements) const override;
    Coordinates place_of_change(const Iterate &x, Vector Iterate::*field) const override;
    CostModel costs() const override;
    Iterate snapshot(const Iterate &x) const override;

  private:
    TimeLevel(std::unique_ptr<const Stages> stages,
              const Inheritance &inheritance,
              double expected_multiplier);

    Functionals functionals(const Iterate &x, const Iterate &response) const override;
    std::optional<Scales>
    find_scales(const Iterate &x, double control_norm, const std::optional<Scales> &known) override;
    std::vector<Vector> find_data_hessian(const Assessment &point) override;
    void for_each_stage(const Vector &function, const StageVisitor &visit) const override;

    /// The largest space whose matrices may be kept for all stages, and whether that is the level.
    double most_kept() const;
    bool is_factorized() const;

    /// For the whole level at x. Null if K is singular.
    std::unique_ptr<MarchingJacobian> jacobian_at(const Iterate &x) const;

    /// For the L² norm of a stage.
    double squared_norm(const Vector &function) const;
    std::optional<double> share_of_steps(const Iterate &solution) const;

    const std::unique_ptr<const Stages> stages;
    const TimeGrid &grid;
    const EquationsInTime equations;
    mutable std::shared_ptr<const Matrix> mass;
  };
} // namespace mlcontrol
