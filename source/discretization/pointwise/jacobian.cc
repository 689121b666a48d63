#include "discretization/pointwise/derivatives.h"

namespace mlcontrol
{
  Jacobian::Jacobian(const DiscreteSystem &system, const ControlLaw &law)
    : data(*system.data)
    , law(law)
  {
  }

  void Jacobian::assemble(const Iterate &x, const Vector *spread)
  {
    // Each old block goes before the new one takes its memory.
    if (!k || !data.problem.traits.has_linear_equation)
      {
        k.reset();
        k =
          stored(linearized_equation(data, x.state, data.control.choose(x, law), Reply::included));
      }
    if (!w || !data.problem.traits.is_linear_quadratic)
      {
        w.reset();
        w = stored(curvature(data, x, data.control.choose(x, law), Reply::included));
      }

    // K and W have the true slope, and C must go with them.
    assemble_control(x, data.problem.control.knows_state ? nullptr : spread);
  }

  void Jacobian::assemble_control(const Iterate &x, const Vector *spread)
  {
    c.reset();
    const ChosenControl control = data.control.choose(x, law);
    c = stored(control_slope(data, control, spread));
    low_rank = low_rank_term(data, control, spread);
  }

  void Jacobian::assemble_held(const Iterate &x)
  {
    const ChosenControl control = data.control.choose(x, law);
    k = stored(linearized_equation(data, x.state, control, Reply::held));
    w = stored(curvature(data, x, control, Reply::held));
    c.reset();
    low_rank.reset();
  }

  Iterate Jacobian::vmult(const Vector &state, const Vector &adjoint) const
  {
    Iterate result{data.space.zero_vector(), data.space.zero_vector()};
    Vector coupling = data.space.zero_vector();
    k->vmult(result.state, state);
    if (c && data.problem.control.is_pointwise())
      {
        c->vmult(coupling, adjoint);
        add(result.state, 1., coupling);
      }
    k->transposed_vmult(result.adjoint, adjoint);
    w->vmult(coupling, state);
    add(result.adjoint, -1., coupling);
    if (low_rank)
      low_rank->add_product(state, adjoint, result);
    return result;
  }

  bool Jacobian::has_symmetric_k() const
  {
    return k->is_symmetric();
  }

  Vector Jacobian::moments_of(const Iterate &solution, const Iterate &residual) const
  {
    Vector moments = residual.moments;
    if (!moments.empty())
      add(moments, 1., low_rank->moments(solution.state, solution.adjoint));
    return moments;
  }

  std::unique_ptr<Factorization> Jacobian::factorize(const Iterate &x, const Subspace &space)
  {
    const ChosenControl control = data.control.choose(x, law);
    if (!projected_k || !data.problem.traits.has_linear_equation)
      projected_k = space.project(*linearized_equation(data, x.state, control, Reply::included));
    if (!projected_w || !data.problem.traits.is_linear_quadratic)
      projected_w = space.project(*curvature(data, x, control, Reply::included));
    const BorderedMatrix projected_c = space.project(*control_slope(data, control));
    low_rank = low_rank_term(data, control);
    return Factorization::of(*projected_k, projected_c, *projected_w, data.space.ranks,
                             low_rank ? low_rank->project(space) : std::vector<OuterProduct>());
  }

  std::unique_ptr<Factorization> Jacobian::factorize(const Subspace &space) const
  {
    const std::array<BorderedMatrix, 3> blocks = {space.project(*k), space.project(*c),
                                                  space.project(*w)};
    return Factorization::of(blocks[0], blocks[1], blocks[2], data.space.ranks,
                             low_rank ? low_rank->project(space) : std::vector<OuterProduct>());
  }
} // namespace mlcontrol
