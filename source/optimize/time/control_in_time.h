#pragma once

#include "optimize/time/stages.h"

namespace mlcontrol
{
  /// By stage, the share of its adjoint in the argument of a constant control: the mean over the
  /// time, or for the initial state the value at the start.
  std::vector<double> shares_in_argument(const Control &control, const TimeGrid &grid);

  /// What the law is applied to, where that is not the iterate itself: the actuators' moments, or
  /// the one adjoint of a pointwise control that is constant.
  struct Argument
  {
    Vector moments;
    Vector adjoint;
  };

  /// An argument's control.
  struct Decision
  {
    Argument argument;

    /// With the shift that meets the budget.
    ControlLaw law;
    Amplitudes amplitudes;
  };

  /**
   * The control on a level in time. It has a *slot* for each stage, or if it is constant one for
   * all. The level decides here what only all stages together can, and dictates that to each.
   */
  class ControlInTime
  {
  public:
    /// Throws InputError for bounds that are not admissible.
    ControlInTime(const Stages &stages, double expected_multiplier);

    const Control &control;

    unsigned int n_slots() const { return control.is_constant ? 1 : stages.grid.n_stages(); }
    unsigned int slot_of(const unsigned int stage) const { return control.is_constant ? 0 : stage; }

    /// The span of time that a slot stands for.
    double weight(unsigned int slot) const;

    /// A stage's share in its slot's argument, and the factor with which it gets the slot's load.
    double share(const unsigned int stage) const { return shares[stage]; }
    double factor(const unsigned int stage) const
    {
      return share(stage) * weight(slot_of(stage)) / stages.grid.weight(stage);
    }

    /// The one in which the control acts, moved to a stage.
    StageSystem &system(unsigned int stage) const;

    /// With one entry for each actuator in each slot.
    std::optional<AmplitudeLaw> amplitude_law;

    /// A slot's entries of a vector with so many for each.
    Vector of_slot(const Vector &all, unsigned int slot) const;

    /// Takes in one stage of an iterate. The argument is complete after all.
    void gather(Argument &sum, unsigned int stage, const Iterate &at_stage) const;
    Argument argument_of(const Iterate &x) const;

    /// Free moments stand for those of the argument.
    Decision decide(const Iterate &argument, const ControlLaw &law) const;

    /// The argument for system(stage).
    Iterate dictate(const Decision &decision, const Iterate &argument, unsigned int stage) const;

    /// ∫ c (y₀ + u) φ, where u is 0 unless it acts there.
    Vector initial_load(const Decision &decision, const Iterate &argument) const;

    /// See DiscreteSystem::control_step().
    ControlStep step(const IteratePair &arguments, const IteratePair &responses) const;

    /// That of its region times the time, or the number of actuators times that.
    double volume = 0;

    /// See Readings::idle_control.
    std::string find_idle() const;

  private:
    void measure();
    double shift_for(const Decision &decision, const Iterate &argument) const;

    const Stages &stages;
    const std::vector<double> shares;

    /// Integrated over the time.
    Vector sizes;
    Budget::Range range{};
    mutable KnownShifts shifts;
  };
} // namespace mlcontrol
