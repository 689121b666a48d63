#pragma once

#include "optimize/methods/level.h"
#include "optimize/stationary/reduced_problem.h"
#include "optimize/stationary/whole_system.h"

namespace mlcontrol
{
  /// What all levels of a run share.
  struct Run
  {
    const Problem &problem;
    const SolverSettings &settings;
    Discretization &levels;
    PhaseTimer &timer;
    std::function<void(const std::string &activity)> progress;
  };

  /// The data's Hessian, and the amplitudes at which it was taken.
  struct KnownHessian
  {
    std::vector<Vector> rows;
    Vector amplitudes;
  };

  /// What the level before hands on.
  struct Inheritance
  {
    /// Its solution, on the new level. The coarse mesh inherits none.
    Optimum solution;
    bool is_usable = false;

    /// The distance between the two levels' optima, in units of the new one's error.
    double change_per_error = 1;
    /// The bound on its control's error, if it missed the tolerance.
    double doubt = 0;
    Scales scales = {};
    SolverExperience experience = {};
    KnownHessian hessian = {};
  };

  /// A stationary problem on the finest level of a Discretization.
  class StationaryLevel final : public Level
  {
  public:
    /// The first two must outlive it.
    StationaryLevel(const Run &run,
                    const Inheritance &inheritance,
                    const Approximation &approximation);

    std::optional<Iterate> start(Start which) override;
    const Scales &scales() const override { return known_scales; }
    bool
    respond(const Iterate &argument, Iterate &guess, double accuracy, Reaction reaction) override;
    std::unique_ptr<OptimalitySystem> whole_problem(double cost, const Iterate *center) override;
    std::unique_ptr<SmallProblem>
    small_problem(unsigned int coarse, const std::vector<const Vector *> &functions) override;
    Assessment bound(Iterate x, std::optional<Iterate> response, double margin) override;
    ControlStep control_step(const IteratePair &arguments,
                             const IteratePair &responses) const override
    {
      return system.control_step(arguments, responses);
    }
    bool control_needs_state() const override
    {
      return problem.control.knows_state && problem.control.is_pointwise();
    }

    /// Takes this level's solution for a weaker penalty in place of that of the level before.
    void start_from(const Iterate &solution);

    /// A state with this level's boundary values, and no adjoint.
    Iterate guess(Vector state) const;
    Iterate constant_guess(double state) const { return guess(Vector(space.n_local(), state)); }

    /// The root of the weighted mean of its square, with the sign of its mean; 1 if it vanishes.
    double typical_desired_state() const;

    /// The state of the control U(0) that Newton's method finds from a guess, and its adjoint.
    std::optional<Iterate> settle(Iterate guess);

    /// Gives the solver K at an iterate. False if that is singular.
    bool linearize(const Iterate &x) { return reduced.linearize(x.state, x); }

    /// See DiscreteSystem::data_hessian(), for a point with a response.
    std::vector<Vector> data_hessian(const Assessment &point);

    /// They hardly change with the mesh, so a large level keeps those of the level before.
    bool inherits_scales() const
    {
      return inheritance.is_usable && space.n_nodes() > most_measured_nodes;
    }
    static constexpr std::size_t most_measured_nodes = 5000;

    /// With the last K, to about one digit. It gives zero where it fails.
    DiscreteSystem::Solve rough_solve();

    /// Near an iterate, unless that was done for one of about its size, or K is singular there.
    void measure_scales(const Iterate &x, double control_norm = 0);

    const Run &run;
    const Problem &problem;
    const Space &space;
    const Ladder ladder;
    const DiscreteSystem system;
    EllipticSolver solver;
    CoupledWork coupled_work;

    /// The largest share of its inertia at which a flow without the control was found, if not all.
    std::optional<double> reached_inertia;

    /// The latest of this level, or on a large one of the levels before.
    KnownHessian hessian;

  private:
    FieldNorms allowed_errors(const Functionals &values, const FieldNorms &rounding) const;

    /// Tries the second bound of docs/accuracy.md, which is the sharper one for a small control
    /// cost.
    FieldNorms sharpen(const Assessment &result, const FieldNorms &allowed);

    /// With free moments J is not convex, and its data's Hessian gives a far closer estimate.
    double distance_to_model(const Assessment &result);

    /// The same as settle(), from rest and by stages of rising inertia.
    std::optional<Iterate> settle_flow();

    const Inheritance &inheritance;
    const Approximation approximation;
    std::optional<Iterate> own_start;
    ReducedProblem reduced;
    Scales known_scales;

    /// The sizes of the state, the adjoint and the control for which the scales were measured on
    /// this level.
    std::optional<std::array<double, 3>> measured_at;
  };

  /// Problem::initial_state on the finest level. Throws InputError if it is not finite.
  Vector initial_state(const Problem &problem, const Discretization &levels);
} // namespace mlcontrol
