#pragma once

#include "optimize/time/control_in_time.h"
#include "optimize/time/momentary_costs.h"

namespace mlcontrol
{
  /// The optimality system of a level in time, and the sweeps that solve its two equations.
  class EquationsInTime
  {
  public:
    /// The solver and the reduced problem are those of the stages' system.
    EquationsInTime(const Stages &stages,
                    EllipticSolver &solver,
                    ReducedProblem &reduced,
                    double expected_multiplier);

    const Stages &stages;
    const TimeGrid &grid;
    const Space &space;
    const ControlInTime control;
    const MomentaryCosts costs;

    /// F, tested with the level's functions or with those of a space.
    Iterate residual(const Iterate &x, const ControlLaw &law, const Subspace *in) const;

    /// See DiscreteSystem::trusted_length(). The step is given stage by stage.
    double trusted_length(const Iterate &x,
                          const ControlLaw &law,
                          const std::function<Vector(unsigned int stage)> &step) const;

    /// Sees each stage's new function, and how far that is from its guess.
    using Visitor =
      std::function<void(unsigned int stage, const Vector &function, const Vector &change)>;

    /// Turns a guess into the states of a control. Returns the time beyond which none was found, if
    /// that happens. Throws InputError if the data is to blame.
    std::optional<double> sweep_forwards(const Decision &decision,
                                         const Iterate &argument,
                                         Vector &states,
                                         double accuracy,
                                         double state_scale,
                                         const Visitor &visit) const;

    /// The same for their adjoints, which only the visitor gets. It may put them in the guess's
    /// place.
    std::optional<double> sweep_backwards(const Decision &decision,
                                          const Iterate &argument,
                                          const Vector &states,
                                          const Vector &guess,
                                          double accuracy,
                                          const Visitor &visit) const;

    /// Moves the system, and tells the solver whether it keeps its K.
    StageSystem &enter(const Clock &now) const;

    /// With a stage's K at a state, for a dictated argument.
    std::optional<Vector> solve(unsigned int stage,
                                const Vector &state,
                                const Iterate &argument,
                                Vector load,
                                Orientation orientation) const;

    /// Says how far a sweep has come.
    void report(const char *sweep, unsigned int n_done) const;

    /// How many there have been on the level itself.
    mutable unsigned int n_sweeps = 0;

  private:
    EllipticSolver &solver;
    ReducedProblem &reduced;
    mutable Clock of_operator;
  };
} // namespace mlcontrol
