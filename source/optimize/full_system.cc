#include "optimize/full_system.h"

namespace mlcontrol
{
  FullSystem::FullSystem(const Discretization &levels,
                         const DiscreteSystem &system,
                         const ControlLaw &law,
                         CoupledWork &work)
    : system(system)
    , law(law)
    , levels(levels)
    , work(work)
  {
  }

  Iterate FullSystem::residual(const Iterate &x)
  {
    return system.residual(x, law);
  }

  bool FullSystem::linearize(const Iterate &x)
  {
    if (!curvature || !system.problem.traits.is_linear_quadratic)
      linearize_equations(x);
    return linearize_control(x.adjoint);
  }

  void FullSystem::linearize_equations(const Iterate &x)
  {
    replace(state_operator, system.state_operator(x.state));
    replace(curvature, system.curvature(x));
  }

  bool FullSystem::linearize_control(const Vector &adjoint)
  {
    replace(control_slope, system.control_slope(adjoint, law));
    return solver.emplace(levels, *state_operator, *control_slope, *curvature, work).is_regular();
  }

  std::optional<Iterate> FullSystem::solve(const Iterate &residual, const double accuracy)
  {
    return solver->solve(residual, accuracy);
  }

  Iterate FullSystem::solve_roughly(const Iterate &residual)
  {
    return solver->precondition(residual);
  }

  double FullSystem::trusted_length(const Iterate &x, const Vector &state_step)
  {
    return system.trusted_length(x.state, state_step);
  }

  double FullSystem::dot(const Vector &function, const Vector &load) const
  {
    return system.space.dot(function, load);
  }

  double FullSystem::max_norm(const Vector &function) const
  {
    return system.space.max_norm(function);
  }

  QuadraticSubproblem::QuadraticSubproblem(const Discretization &levels,
                                           const DiscreteSystem &system,
                                           const ControlLaw &law,
                                           CoupledWork &work,
                                           Iterate point)
    : FullSystem(levels, system, law, work)
    , center(std::move(point))
    , offset(system.residual(center, law))
  {
    add(offset.state, 1., system.control_load(center.adjoint, law));
    linearize_equations(center);
  }

  Iterate QuadraticSubproblem::residual(const Iterate &x)
  {
    Iterate result = offset;
    Vector product = system.space.zero_vector();
    const auto add_product = [&](Vector &load, const double sign, const Matrix &matrix,
                                 const Vector &step) {
      matrix.vmult(product, step);
      add(load, sign, product);
    };
    const Vector state_step = difference(x.state, center.state);
    add_product(result.state, 1., *state_operator, state_step);
    add(result.state, -1., system.control_load(x.adjoint, law));
    state_operator->transposed_vmult(product, difference(x.adjoint, center.adjoint));
    add(result.adjoint, 1., product);
    add_product(result.adjoint, -1., *curvature, state_step);
    return result;
  }
} // namespace mlcontrol
