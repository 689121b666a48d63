#include "optimize/stationary/whole_system.h"

#include "linear/gmres.h"

namespace mlcontrol
{
  WholeSystem::WholeSystem(const Discretization &levels,
                           const DiscreteSystem &system,
                           const ControlLaw &law,
                           const Iterate *center,
                           const CostModel &costs,
                           CoupledWork &work,
                           PhaseTimer &timer)
    : scope(timer, Phase::direct_solves)
    , levels(levels)
    , system(system)
    , law(law)
    , center_state(center != nullptr ? std::optional(center->state) : std::nullopt)
    , costs(costs)
    , work(work)
    , jacobian(system, law)
  {
    if (center != nullptr)
      jacobian.assemble(*center);
  }

  Iterate WholeSystem::residual(const Iterate &x)
  {
    if (!center_state)
      return system.residual(x, law);

    // At a fixed state, the equations are linear in the adjoint but for the control law.
    Iterate result = system.residual({*center_state, x.adjoint}, law);
    add(result, 1., jacobian.vmult(difference(x.state, *center_state), system.space.zero_vector()));
    return result;
  }

  bool WholeSystem::linearize(const Iterate &x)
  {
    cycle = nullptr;
    const Vector *step = spread ? &*spread : nullptr;
    center_state ? jacobian.assemble_control(x, step) : jacobian.assemble(x, step);
    spread.reset();
    return precondition();
  }

  bool WholeSystem::precondition()
  {
    cycle = nullptr;
    const auto size = static_cast<double>(system.space.n_dofs());
    cycle = levels.precondition(jacobian,
                                costs.coupled_cycle(size, jacobian.has_symmetric_k(), work.n_slow),
                                work.remedy.value_or(work.kind));
    return cycle != nullptr;
  }

  std::optional<Iterate> WholeSystem::solve(const Iterate &residual, const double accuracy)
  {
    // Several restarts. Newton's method can still use a solution that has gained only one digit.
    constexpr unsigned int most_iterations = 300;
    constexpr double useful_reduction = 0.1;
    const auto preconditioned = [this](const Iterate &load) {
      Iterate x = cycle(load);
      return list_of(std::move(x.state), std::move(x.adjoint));
    };
    const unsigned int limit =
      work.untried.empty() ? most_iterations : 2 * GmresResult::restart_length;
    GmresResult result =
      gmres([&](const Unknowns &x) { return preconditioned(jacobian.vmult(x[0], x[1])); },
            preconditioned(residual), system.space.layout(), accuracy, limit);
    work.n_iterations += result.n_iterations;
    if (result.reduction > accuracy && result.n_iterations >= limit && !work.untried.empty())
      {
        work.remedy = work.untried.back();
        work.untried.pop_back();
        return precondition() ? solve(residual, accuracy) : std::nullopt;
      }
    work.n_slow += result.n_iterations > GmresResult::restart_length ? 1 : 0;
    if (!(result.reduction <= useful_reduction))
      {
        work.n_stalls += result.n_iterations >= most_iterations ? 1 : 0;
        return std::nullopt;
      }
    Iterate step{std::move(result.solution[0]), std::move(result.solution[1])};
    if (residual.moments.empty())
      return step;

    // The cycle ends with an exact solve in V_H, after which the moments' error is not magnified.
    add(step, 1., cycle(difference(residual, jacobian.vmult(step.state, step.adjoint))));
    step.moments = jacobian.moments_of(step, residual);
    return step;
  }

  double WholeSystem::trusted_length(const Iterate &x, const Vector &state_step)
  {
    return center_state ? 1 : system.trusted_length(x.state, state_step, x);
  }
} // namespace mlcontrol
