#pragma once

#include "discretization/pointwise/discrete_actuators.h"
#include "discretization/seam/amplitude_law.h"

namespace mlcontrol
{
  /// The control of an iterate, which must outlive it.
  struct ChosenControl
  {
    const Iterate &argument;

    /// With the shift that meets the budget.
    ControlLaw law;
    Amplitudes amplitudes;
  };

  /**
   * A Control on one level. Its law holds at the quadrature points for g p, and at each actuator
   * for the moment bₖ·p. Where the control takes part in a pass with other work, there are two
   * members: one for the kernel, and one that adds the actuators afterwards.
   */
  class DiscreteControl
  {
  public:
    using Signs = SparseLoads::Signs;

    explicit DiscreteControl(const SampledProblem &data);

    /// Once the blocks are sampled.
    void set_up(double region_volume, double expected_multiplier, ValueChecks &checks);

    /// The volume or the area in which it acts, or the number of actuators.
    double volume = 0;
    std::optional<DiscreteActuators> actuators;
    std::optional<AmplitudeLaw> amplitude_law;

    ChosenControl choose(const Iterate &argument, const ControlLaw &law) const;

    /// That of a solution on another level, with its own amplitudes and multiplier.
    ChosenControl as_given(const Optimum &solution) const;

    /// The law's argument for each component: p itself, or g(y) p in the scratch space.
    static const PointValues *arguments(Points &points,
                                        const SampledBlock &block,
                                        const PointValues *y,
                                        const PointValues *p,
                                        std::vector<PointValues> &scratch);

    /// Sets Points::control for the laws of a control with a factor: of a pointwise one from y and
    /// p, and of any.
    static void set_values(Points &points,
                           const SampledBlock &block,
                           const PointValues *y,
                           const PointValues *p,
                           ControlLaw law);
    void set_values(Points &points,
                    const SampledBlock &block,
                    const PointValues *y,
                    const PointValues *p,
                    const ChosenControl &chosen) const;

    /// Adds the term -gain U(p) of the state equation, or its magnitude, unless the laws have it.
    static void add_load(const Points &points,
                         const SampledBlock &block,
                         const PointValues *p,
                         ControlLaw law,
                         Signs signs,
                         PointValues *load);
    void add_load(const ChosenControl &chosen, Signs signs, Vector &load) const;

    /// For a pointwise control and an earlier one. The points have the states and the adjoints of
    /// the first's argument, of its response, and of the earlier argument.
    void add_sums(Points &points,
                  const SampledBlock &block,
                  const ControlLaw &law,
                  const ControlLaw &earlier,
                  ControlSums<Pack> &sums) const;

    /// See DiscreteSystem::control_step().
    ControlStep step(const IteratePair &arguments, const IteratePair &responses) const;

    /// Of a pointwise control: what it can spend, and what it does with a law's shift. The stride
    /// comes as its integral.
    Budget::Range measure_range() const;
    Spending spending(const Iterate &argument, const ControlLaw &law) const;

    /// A complaint if the control or an actuator vanishes at all quadrature points, or if the
    /// bounds miss the budget; else empty.
    std::string find_idle() const;
    std::string find_shortfall(Budget::Verdict verdict) const;

  private:
    double shift_for(const Iterate &argument, const ControlLaw &law) const;

    const SampledProblem &data;
    const Control &control;

    Budget::Range range{};

    mutable KnownShifts shifts;
  };
} // namespace mlcontrol
