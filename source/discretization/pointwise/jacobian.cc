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
        k = stored(linearized_equation(data, x.state));
      }
    if (!w || !data.problem.traits.is_linear_quadratic)
      {
        w.reset();
        w = stored(curvature(data, x));
      }
    assemble_control(x.adjoint, spread);
  }

  void Jacobian::assemble_control(const Vector &adjoint, const Vector *spread)
  {
    c.reset();
    c = stored(data.control.slope(adjoint, law, spread));
  }

  Iterate Jacobian::vmult(const Vector &state, const Vector &adjoint) const
  {
    Iterate result{data.space.zero_vector(), data.space.zero_vector()};
    Vector coupling = data.space.zero_vector();
    k->vmult(result.state, state);
    c->vmult(coupling, adjoint);
    add(result.state, 1., coupling);
    k->transposed_vmult(result.adjoint, adjoint);
    w->vmult(coupling, state);
    add(result.adjoint, -1., coupling);
    return result;
  }

  bool Jacobian::has_symmetric_k() const
  {
    return k->is_symmetric();
  }

  std::unique_ptr<Factorization> Jacobian::factorize(const Iterate &x, const Subspace &space)
  {
    if (!projected_k || !data.problem.traits.has_linear_equation)
      projected_k = space.project(*linearized_equation(data, x.state));
    if (!projected_w || !data.problem.traits.is_linear_quadratic)
      projected_w = space.project(*curvature(data, x));
    return Factorization::of(*projected_k, space.project(*data.control.slope(x.adjoint, law)),
                             *projected_w, data.space.ranks);
  }
} // namespace mlcontrol
