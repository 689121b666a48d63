#pragma once

#include "optimize/discrete/discrete_level.h"
#include "problem/stage_problems.h"

namespace mlcontrol
{
  /// Of the finest level, or of the one so many halvings below it. Those up to the first level have
  /// the same.
  TimeGrid time_grid(const Run &run, unsigned int n_halvings_below = 0);

  /**
   * The stationary systems that a level in time consists of. With the capacity's matrix M, the two
   * stages Y₁ and Y₂ of a step that starts from y solve
   *
   *     rate × M (Y₁ - y)                  + F₁(Y₁) = 0
   *     rate × M (Y₂ - y - √2 (Y₁ - y))    + F₁(Y₂) = 0
   *
   * and the step ends on the line through them. The exact transpose of that is the same scheme
   * backwards. A residual in time is that of these equations, and so lacks the stage's weight.
   */
  class Stages
  {
  public:
    Stages(const Run &run, const Approximation &approximation);

    const Run &run;
    const TimeGrid grid;

  private:
    const Problem of_stage;
    const Approximation approximation;

  public:
    const std::shared_ptr<StageSystem> system;
    const Motion motion;

    /// These move the system. The last two are those of the initial state and of the final cost.
    StageSystem &at(unsigned int stage) const;
    StageSystem &start() const;
    StageSystem &end() const;
    bool has_final_cost() const { return final != nullptr; }

    Iterate slice(const Iterate &x, unsigned int stage) const;

    /// M at a stage.
    const Matrix &capacity(unsigned int stage) const;

    /// What a stage gets of a load that acts at one moment, as a factor.
    double pulse(const TimeGrid::Blend &moment, unsigned int stage) const;
    TimeGrid::Blend first_moment() const { return TimeGrid::within(0, 0); }
    TimeGrid::Blend last_moment() const { return TimeGrid::within(grid.n_steps() - 1, 1); }

    /// What the earlier stages of some states add to the right-hand side of one.
    Vector past(const Vector &states, unsigned int stage, const Matrix &m) const;

    /// Throws InputError if the data is to blame for a stage that fails.
    void check_data(unsigned int stage) const;

    /// The warnings of IdleData.
    std::vector<std::string> idle_data() const;

  private:
    const std::unique_ptr<StageSystem> initial;
    const std::unique_ptr<StageSystem> final;
    mutable std::shared_ptr<const Matrix> known_capacity;
    mutable unsigned int stage_of_capacity = 0;
  };

  /// What the later stages add to the right-hand side of an adjoint's, in a sweep backwards.
  class Future
  {
  public:
    Future(const TimeGrid &grid, std::size_t size);

    Vector load(unsigned int stage) const;
    void record(unsigned int stage, const Matrix &m, const Vector &adjoint);

  private:
    const TimeGrid &grid;

    /// Mᵀp at the end of the step, and at its second stage.
    Vector at_end;
    Vector at_second;
  };
} // namespace mlcontrol
