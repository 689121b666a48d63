#pragma once

#include "base/timer.h"
#include "optimize/discrete/reduced_hessian.h"
#include "optimize/discrete/reduced_problem.h"
#include "optimize/methods/level.h"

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
    Functionals values = {};

    /// A solution in time would take too much memory there, and stays so many halvings below.
    unsigned int n_halvings_below = 0;
  };

  /// What the Newton systems of one level have needed so far.
  struct CoupledWork
  {
    /// The kind of multigrid that serves the state equation.
    LinearSolver kind = LinearSolver::geometric_multigrid;

    /// What has taken over from it for a system, and what still may, the next one last.
    std::optional<LinearSolver> remedy;
    std::vector<LinearSolver> untried;
    unsigned int n_iterations = 0;

    /// How many solves needed a restart of GMRES, and how many were still far off at its limit.
    unsigned int n_slow = 0;
    unsigned int n_stalls = 0;
  };

  /// A problem on the finest level of a Discretization, stationary or in time: all that the
  /// safeguards and the figures know of it.
  class DiscreteLevel : public Level
  {
  public:
    const Scales &scales() const final { return known_scales; }
    Assessment bound(Iterate x, std::optional<Iterate> response, double margin) final;
    bool control_needs_state() const final { return problem.control.needs_state(); }

    /// Takes this level's solution for a weaker penalty in place of that of the level before.
    void start_from(const Iterate &solution);

    /// Near an iterate, unless that was done for one of about its size, or K is singular there.
    void measure_scales(const Iterate &x, double control_norm = 0);

    /// They hardly change with the mesh, so a large level keeps those of the level before.
    bool inherits_scales() const { return inheritance.is_usable && is_large; }

    /// The root of the weighted mean of its square, with the sign of its mean; 1 if it vanishes.
    double typical_desired_state() const;

    /// See DiscreteSystem for these.
    Violation violation(const Vector &state) const;
    std::vector<std::string> warnings(const Vector &state) const;
    virtual Readings readings(const Iterate &solution) const = 0;
    virtual Oscillation oscillation(const Assessment &found) const = 0;
    virtual const AmplitudeLaw &amplitude_law() const = 0;

    /// For a point with a response: how the moments change with the amplitudes, times the gain.
    std::vector<Vector> data_hessian(const Assessment &point);

    virtual Curvature least_curvature(const Iterate &x) = 0;

    /// The change of J from the level before if nothing in it cancelled.
    virtual double gross_change(const Assessment &found, unsigned int n_refinements) const = 0;

    /// Where the state or the adjoint differs most from that of the level before.
    virtual Coordinates place_of_change(const Iterate &x, Vector Iterate::*field) const = 0;

    /// What may be factorised.
    virtual CostModel costs() const { return run.settings.discretization.costs; }

    /// An iterate for `system`. In time that is the stage with the widest state, to which the
    /// system moves.
    virtual Iterate snapshot(const Iterate &x) const { return x; }

    /// Gives the solver K at such a one. False if that is singular.
    bool linearize(const Iterate &x) { return reduced.linearize(x.state, x); }

    /// With the last K, to about one digit. It gives zero where it fails.
    DiscreteSystem::Solve rough_solve();

    const Run &run;
    const Problem &problem;
    const Space &space;
    const Ladder ladder;

    /// A few more solves would show in the run's time.
    const bool is_large;

  private:
    const std::shared_ptr<const DiscreteSystem> own_system;

  public:
    const DiscreteSystem &system;
    EllipticSolver solver;
    CoupledWork coupled_work;

    /// As those of the system, but in time over that too.
    double volume = 0;
    double control_volume = 0;

    /// The latest of this level, or on a large one of the levels before.
    KnownHessian hessian;

    /// How far the state equation could be solved, where it failed: the largest share of a flow's
    /// inertia, or a time.
    std::optional<double> reached;

  protected:
    /// The first two must outlive it.
    DiscreteLevel(const Run &run,
                  const Inheritance &inheritance,
                  std::shared_ptr<const DiscreteSystem> system,
                  bool is_large);

    /// The rest of bound(), for a result that has its values.
    void conclude(Assessment &result, double margin);

    /// For an iterate of the system.
    Oscillation oscillation_at(const Iterate &x) const;

    using StageVisitor = std::function<void(const Vector &function, double weight)>;

    const Inheritance &inheritance;
    std::optional<Iterate> own_start;
    ReducedProblem reduced;
    Scales known_scales;

  private:
    /// See DiscreteSystem::functionals(). The earlier solution is the inherited one.
    virtual Functionals functionals(const Iterate &x, const Iterate &response) const = 0;

    /// Nothing if K is singular. Of `known`, it may keep what cannot change.
    virtual std::optional<Scales>
    find_scales(const Iterate &x, double control_norm, const std::optional<Scales> &known) = 0;

    virtual std::vector<Vector> find_data_hessian(const Assessment &point) = 0;

    /// Tries a bound that is sharper than the defect for a small control cost.
    virtual FieldNorms sharpen(const Assessment &result, const FieldNorms & /*allowed*/)
    {
      return result.values.defect;
    }

    /// Moves the system to each stage in turn, and shows a function there with the stage's weight.
    virtual void for_each_stage(const Vector &function, const StageVisitor &visit) const
    {
      visit(function, 1);
    }

    FieldNorms allowed_errors(const Functionals &values, const FieldNorms &rounding) const;

    /// With free moments J is not convex, and its data's Hessian gives a far closer estimate.
    double distance_to_model(const Assessment &result);

    /// The sizes of the state, the adjoint and the control for which the scales were measured on
    /// this level.
    std::optional<std::array<double, 3>> measured_at;
  };
} // namespace mlcontrol
