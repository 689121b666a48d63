#pragma once

#include "optimize/policy/effort.h"
#include "optimize/policy/tolerance.h"

namespace mlcontrol
{
  /// An iterate, and how far it is from the discrete optimum.
  struct Assessment
  {
    Iterate iterate;
    /// The state and the adjoint of the iterate's control; nothing if they could not be found.
    /// Its moments are its own.
    std::optional<Iterate> response;
    Functionals values;

    /// The bound on ‖u - ū_h‖, and the estimate of ‖ū - ū_h‖ at the order of the elements.
    std::optional<double> algebraic_error;
    std::optional<double> discretization_error;
    Verdict verdict;

    /// An error of the control that is only rounding.
    double control_rounding = 0;

    /// To save memory, the response lacks its adjoint, and its state has taken the iterate's place
    /// unless the control needs that.
    bool is_brief = false;

    /// That of the control, if it is known.
    const Vector &best_state() const
    {
      return response && !response->state.empty() ? response->state : iterate.state;
    }
  };

  /// The optimality system in a small space. Its unknowns are coefficients.
  class SmallProblem : public OptimalitySystem
  {
  public:
    /// In time, of one stage.
    virtual unsigned int dimension() const = 0;

    /// An iterate, with those parts of another that the added functions leave out: the pressures.
    virtual Iterate with_offsets(Iterate x, const Iterate & /*other*/) const { return x; }

    /// Counts the coefficients from this iterate on, and returns its own: zeros.
    virtual Iterate start_at(Iterate origin) = 0;

    /// The level's functions for some coefficients. It must be the last call.
    virtual Iterate functions(const Iterate &coefficients) = 0;
  };

  /**
   * The control problem on the finest level: all that the methods know of it. They only add and
   * scale its vectors, so those may as well hold every step of a level in time.
   */
  class Level
  {
  public:
    enum class Start
    {
      /// The solution of the level before.
      level_before,
      /// The state of the control U(0), with its adjoint.
      no_control,
      /// The user's initial state, or one near the desired state, and no adjoint. It always exists.
      near_target
    };

    virtual ~Level() = default;

    virtual std::optional<Iterate> start(Start which) = 0;

    /// Known once a start has been found.
    virtual const Scales &scales() const = 0;

    /// Turns a guess into the state and the adjoint of the control that an argument stands for,
    /// with about `accuracy` times its errors. The argument may be the guess itself. False if the
    /// state equation could not be solved, which may leave the guess anywhere.
    virtual bool
    respond(const Iterate &argument, Iterate &guess, double accuracy, Reaction reaction) = 0;

    /// For any control cost. Given a centre, both equations are linearised there, as in SQP.
    virtual std::unique_ptr<OptimalitySystem> whole_problem(double cost, const Iterate *center) = 0;

    /// The coefficients of functions in V_H that are near an iterate's. V_H is a space of the
    /// Ladder.
    virtual Iterate outline(unsigned int coarse, const Iterate &x) const = 0;

    /// In V_H + span{functions}. In time each stage has its own V_H, and the functions add nothing.
    virtual std::unique_ptr<SmallProblem>
    small_problem(unsigned int coarse, const std::vector<const Vector *> &functions) = 0;

    /// The error bound, from an iterate's response. The margin covers the errors of that.
    virtual Assessment bound(Iterate x, std::optional<Iterate> response, double margin) = 0;

    /// See DiscreteSystem::control_step().
    virtual ControlStep control_step(const IteratePair &arguments,
                                     const IteratePair &responses) const = 0;

    /// See Control::needs_state().
    virtual bool control_needs_state() const = 0;

    /// The bound, at the price of two solves. If rough ones miss the tolerance, they go on.
    /// The result may be brief.
    virtual Assessment assess(Iterate x, bool tries_roughly);
    Assessment assess(Iterate x) { return assess(std::move(x), false); }

    /// Gives a brief one its response.
    void complete(Assessment &point);
  };
} // namespace mlcontrol
