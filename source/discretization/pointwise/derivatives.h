#pragma once

#include "discretization/pointwise/sampled_problem.h"

/// The parts of the Jacobian. Its blocks are not yet stored, and depend on their arguments till
/// then.
namespace mlcontrol
{
  /// Whether a block has what a pointwise control does in reply to a change of the state: with the
  /// slope s of its law, and e = g′(y)ᵀp for its factor g, that is s g eᵀ in K and -s e eᵀ in W.
  /// The state must then be that of the control's argument.
  enum class Reply
  {
    held,
    included,
    alone
  };

  /// For derivatives by the state. It spares the work of choosing a control that is in none.
  inline ChosenControl control_in_laws(const SampledProblem &data, const Iterate &argument)
  {
    const Control &control = data.problem.control;
    return control.knows_state ? data.control.choose(argument, control.law()) :
                                 ChosenControl{argument, control.law(), {}};
  }

  /// K = A + G′(y)
  std::unique_ptr<FormMatrix> linearized_equation(const SampledProblem &data,
                                                  const Vector &state,
                                                  const ChosenControl &control,
                                                  Reply reply);

  /// W = L″(y) - p·G″(y)
  std::unique_ptr<FormMatrix> curvature(const SampledProblem &data,
                                        const Iterate &x,
                                        const ChosenControl &control,
                                        Reply reply);

  /// C = s g², with s = -gain U′ or with a spread of the adjoint ControlLaw::slope_within().
  std::unique_ptr<FormMatrix> control_slope(const SampledProblem &data,
                                            const ChosenControl &control,
                                            const Vector *spread = nullptr);

  /// How a pointwise control's integral changes with the adjoint and the state, and with the shift.
  struct BudgetLoads
  {
    AmplitudeLoads loads;
    double slope;
  };
  BudgetLoads budget_loads(const SampledProblem &data,
                           const ChosenControl &control,
                           const Vector *spread = nullptr);

  /// Null if there are neither actuators nor a budget that binds.
  std::shared_ptr<const LowRankTerm> low_rank_term(const SampledProblem &data,
                                                   const ChosenControl &control,
                                                   const Vector *spread = nullptr);
} // namespace mlcontrol
