#pragma once

#include "discretization/discretization.h"
#include "optimize/reduced_problem.h"
#include "optimize/settings.h"

namespace mlcontrol
{
  /// An iterate, and how far it is from the discrete optimum.
  struct Assessment
  {
    Iterate iterate;
    /// The state and the adjoint of the iterate's control; nothing if they could not be found.
    std::optional<Iterate> response;

    double objective = 0;
    double control_norm = 0;
    /// The bound ‖ζ‖ on ‖u - ū_h‖.
    std::optional<double> algebraic_error;
    /// The estimate of ‖ū - ū_h‖ from the level before, at the order of the elements.
    std::optional<double> discretization_error;
    double control_change = 0;

    /// The largest ratio of an algebraic error to what is allowed, and the field that has it.
    double excess = std::numeric_limits<double>::infinity();
    const char *worst_field = "control";
    double worst_error = 0;

    bool converged() const { return excess <= 1; }
  };

  /// What the level before hands on.
  struct Inheritance
  {
    /// Its solution, on the new level.
    Iterate solution;
    /// The distance between the two levels' optima, in units of the new one's error.
    double change_per_error = 3;
    /// The bound on its control's error, if it missed the tolerance.
    double doubt = 0;
    bool is_usable = true;
    Scales scales;
    SolverExperience experience = {};
  };

  /// Problem::initial_state on the finest level. Throws InputError if it is not finite.
  Vector initial_state(const Problem &problem, const Discretization &levels);

  /// The control problem on the finest level, with all that the methods share.
  class LevelProblem
  {
  public:
    using Progress = std::function<void(const std::string &)>;

    LevelProblem(const Problem &problem,
                 const Discretization &levels,
                 const SolverSettings &settings,
                 std::optional<Inheritance> inheritance,
                 const Kinks &kinks,
                 PhaseTimer &timer,
                 Progress progress);

    const Problem &problem;
    const Discretization &levels;
    const Space &space;
    const SolverSettings &settings;
    PhaseTimer &timer;
    const Progress progress;

    const DiscreteSystem system;
    EllipticSolver solver;
    ReducedProblem reduced;

    /// A failure will be mended otherwise, so that cold starts are not worth their time.
    bool has_fallback = false;

    /// The state was beyond a bound on the level before.
    bool touches_state_bounds = false;

    /// Takes this level's solution for a weaker penalty as the warm start.
    void start_from(const Iterate &solution);

    /// Of the adjoint from that of the level before.
    Coordinates place_of_largest_change(const Vector &adjoint) const;

    /// The solution of the level before, with this level's boundary values.
    std::optional<Iterate> warm_start() const;

    /**
     * Guesses that know nothing: the state of the control U(0), and a state near the desired one.
     * The user's initial state takes the place of the latter, and starts the solve for the former.
     */
    static constexpr unsigned int n_cold_starts = 2;
    std::optional<Iterate> cold_start(unsigned int attempt);

    /// A state with this level's boundary values, and no adjoint.
    Iterate guess(Vector state) const;
    Iterate constant_guess(double state) const;

    /// The state of the control U(0) that Newton's method finds from a guess, and its adjoint.
    std::optional<Iterate> settle(Iterate guess);

    /// Two elliptic solves and one pass. The guess for the response is the iterate itself.
    Assessment assess(Iterate iterate);
    Assessment assess(Iterate iterate, std::optional<Iterate> response);

    /// The relative accuracy of the solves for the bound, and the margin that covers it.
    static constexpr double bound_accuracy = 0.03;
    static constexpr double bound_margin = 1.1;

  private:
    /// Tries the second bound of docs/accuracy.md, which is the sharper one for a small control
    /// cost.
    void sharpen(Assessment &result, FieldNorms errors, const FieldNorms &allowed);
    FieldNorms allowed_errors(const Functionals &values, const FieldNorms &discretization) const;

    bool has_level_before() const { return inheritance && inheritance->is_usable; }

    const std::optional<Inheritance> inheritance;
    std::optional<Iterate> own_start;
  };
} // namespace mlcontrol
