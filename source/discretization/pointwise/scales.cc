#include "discretization/pointwise/derivatives.h"
#include "discretization/pointwise/equations.h"

namespace mlcontrol
{
  namespace
  {
    /// The loads of the equations' terms with all signs positive, which is what rounding errors are
    /// relative to. In the adjoint's, a state of the given size stands for y.
    Iterate term_sizes(const SampledProblem &data, const Iterate &x, const double state_size)
    {
      const ControlLaw law = data.problem.control.law();
      const Slots &slots = data.problem.slots;

      // A derivative counts as a value over the size of the domain.
      const double inverse_length = std::pow(data.volume, -1. / slots.dim);
      const auto per_length = [&](const unsigned int slot) {
        return slots.is_value(slot) ? 1 : inverse_length;
      };
      const auto sizes = [&](Points &points, const SampledBlock &block) {
        const PointValues *y = points.function(0);
        const auto add_size = [&](const unsigned int load, const unsigned int slot,
                                  const Pack *values, const double factor) {
          add_to(points.load(load)[slots.component(slot)], points, [&](const unsigned int q) {
            return factor * per_length(slot) * block.dx[q] * absolute(values[q]);
          });
        };
        block.laws->terms.evaluate(points, y, [&](const LawTable::Entry &entry, const Pack *g) {
          add_size(0, entry.of, g, 1);
        });
        block.laws->first_derivatives.evaluate(
          points, y, [&](const LawTable::Entry &entry, const Pack *slope) {
            if (entry.of == LawTable::cost)
              add_size(1, entry.by[0], slope, 1);
          });
        block.laws->second_derivatives.evaluate(
          points, y, [&](const LawTable::Entry &entry, const Pack *bend) {
            if (entry.of == LawTable::cost)
              add_size(1, entry.by[0], bend, state_size * per_length(entry.by[1]));
          });
        DiscreteControl::add_load(points, block, points.function(1), law,
                                  DiscreteControl::Signs::dropped, points.load(0));
        for (unsigned int c = 0; c < slots.n_components; ++c)
          {
            const SampledComponent &b = block.components[c];
            const Samples desired = data.desired_state(points, block, c);
            add_to(points.load(1)[c], points, [&](const unsigned int q) {
              return b.observed_dx[q] * (state_size + absolute(desired[q]));
            });
          }
      };
      std::vector<Vector> loads = data.integrate({{x.state, Side::trial}, {x.adjoint, Side::test}},
                                                 {{Side::test}, {Side::trial}}, Needs::laws, sizes);
      for (unsigned int i = 0; i < data.space.n_local(); ++i)
        loads[0][i] += std::abs(data.source[i]);
      data.control.add_load(x.adjoint, law, DiscreteControl::Signs::dropped, loads[0]);
      return {std::move(loads[0]), std::move(loads[1])};
    }
  } // namespace

  Scales DiscreteSystem::scales(const Iterate &x,
                                const Solve &solve,
                                const std::optional<Scales> &known) const
  {
    const DiscreteControl &control = data->control;
    Scales scales = known.value_or(Scales());
    scales.state = space.max_norm(x.state) +
                   space.max_norm(solve(term_sizes(*data, x, 0).state, Orientation::plain));
    const Vector adjoint =
      solve(term_sizes(*data, x, scales.state).adjoint, Orientation::transposed);
    scales.adjoint = space.max_norm(x.adjoint) + space.max_norm(adjoint);
    scales.argument = control.argument_size(x.adjoint) + control.argument_size(adjoint);

    // The response to a control depends on the iterate only through the equation and the cost.
    if (known && problem.traits.is_linear_quadratic)
      return scales;
    const auto argument_of = [&](Vector load) {
      return control.argument_size(solve(std::move(load), Orientation::transposed));
    };
    const Vector reach = solve(control.unit_load(), Orientation::plain);
    const std::unique_ptr<FormMatrix> w = curvature(*data, x);
    scales.reach = space.max_norm(reach);
    scales.cost = scales.reach * argument_of(w->row_sums());

    // A cost of the gradient does not see a constant state.
    if (problem.traits.laws_know_gradient)
      {
        Vector load = space.zero_vector();
        w->store();
        w->vmult(load, reach);
        scales.cost = std::max(scales.cost, argument_of(std::move(load)));
      }
    return scales;
  }
} // namespace mlcontrol
