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
      const ChosenControl control = data.control.choose(x, data.problem.control.law());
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
        DiscreteControl::add_load(points, block, points.function(1), control.law,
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
      std::vector<Vector> loads =
        data.integrate({{x.state, Side::trial}, {x.adjoint, Side::test}},
                       {{Side::test}, {Side::trial}}, Needs::laws, sizes, &control);
      for (unsigned int i = 0; i < data.space.n_local(); ++i)
        loads[0][i] += std::abs(data.source[i]);
      data.control.add_load(control, DiscreteControl::Signs::dropped, loads[0]);
      return {std::move(loads[0]), std::move(loads[1])};
    }

    /// An even force is a gradient, which a pressure takes up without any flow. So with a pressure,
    /// the loads first get weights between 0 and 1 that give them a curl.
    DiscreteSystem::Solve stirring(DiscreteSystem::Solve solve, const SampledProblem &data)
    {
      const Slots &slots = data.problem.slots;
      if (slots.n_pressures == 0)
        return solve;
      const auto share = [&box = data.nodes.mesh.bounding_box()](const unsigned int d) {
        return (Expression(Variable(d)) - box[0][d]) / (box[1][d] - box[0][d]);
      };
      // All that an enclosed flow's pressure costs is a penalty, which is no size of the problem's.
      Terms weights(slots.n_components, {data.problem.is_enclosed ? 0. : 1., ""});
      for (unsigned int c = 0; c < slots.n_primary(); ++c)
        weights[c].expression = c == 0 ? share(1) : 1. - share(0);
      return [solve = std::move(solve), at_nodes = values_at(data.nodes, weights, 0).values](
               Vector load, const Orientation orientation) {
        std::transform(load.begin(), load.end(), at_nodes.begin(), load.begin(), std::multiplies());
        return solve(std::move(load), orientation);
      };
    }

    /// The load of the control 1 at a state, and the size of the law's argument for an adjoint.
    class ControlSizes
    {
    public:
      ControlSizes(const SampledProblem &data, const Iterate &x)
        : data(data)
        , control(data.problem.control)
        , state(x.state)
        , loads(data.control.actuators ? data.control.actuators->loads(x).b : nullptr)
      {
        if (!loads && (control.has_factor || control.place == Control::Place::dirichlet_values))
          unit_load();
      }

      const Vector &unit_load()
      {
        if (!unit)
          unit = loads ?
                   loads->load(Vector(loads->size(), control.gain), SparseLoads::Signs::dropped) :
                   integrate_unit();
        return *unit;
      }

      double argument(const Vector &adjoint) const
      {
        if (loads)
          return control.gain * max_norm(loads->moments(adjoint, SparseLoads::Signs::dropped));
        if (control.place != Control::Place::dirichlet_values)
          return factor * data.space.amplitude(adjoint);

        // There the adjoint is nearly zero, and its multiple is the flux.
        Vector on_control = adjoint;
        std::transform(unit->begin(), unit->end(), adjoint.begin(), on_control.begin(),
                       [](const double load, const double p) { return load != 0 ? p : 0; });
        return control.gain * factor * data.space.amplitude(on_control);
      }

    private:
      Vector integrate_unit()
      {
        Pack largest{};
        const auto one = [&](Points &points, const SampledBlock &block) {
          PointValues *load = points.load(0);
          for (unsigned int c = 0; c < block.components.size(); ++c)
            add_to(load[c], points, [&](const unsigned int q) {
              return control.gain * block.components[c].control_dx[q];
            });
          block.laws->factors.evaluate(points, points.function(0),
                                       [&](const LawTable::Entry &entry, const Pack *g) {
                                         for (unsigned int q = 0; q < points.n_packs; ++q)
                                           {
                                             load[entry.of][q] *= absolute(g[q]);
                                             largest = maximum(largest, absolute(g[q]));
                                           }
                                       });
        };
        std::vector<Vector> result =
          data.integrate({{state, Side::trial}}, {{Side::test}}, Needs::values, one);
        if (control.has_factor)
          factor = data.space.ranks.max(
            *std::max_element(as_doubles(&largest), as_doubles(&largest) + n_lanes));
        return std::move(result[0]);
      }

      const SampledProblem &data;
      const Control &control;
      const Vector &state;
      const std::shared_ptr<const SparseLoads> loads;
      std::optional<Vector> unit;
      double factor = 1;
    };
  } // namespace

  Vector DiscreteSystem::unit_load(const Iterate &x) const
  {
    return ControlSizes(*data, x).unit_load();
  }

  double DiscreteSystem::argument_size(const Iterate &x, const Vector &adjoint) const
  {
    return ControlSizes(*data, x).argument(adjoint);
  }

  Iterate DiscreteSystem::gross_response(const Iterate &x, const Solve &solve) const
  {
    Iterate loads = term_sizes(*data, x, 0);
    return {solve(std::move(loads.state), Orientation::plain),
            solve(std::move(loads.adjoint), Orientation::transposed)};
  }

  Scales DiscreteSystem::scales(const Iterate &x,
                                const Solve &given,
                                const std::optional<Scales> &known) const
  {
    const Solve solve = stirring(given, *data);
    ControlSizes control(*data, x);
    Scales scales = known.value_or(Scales());
    scales.state = space.amplitude(x.state) +
                   space.amplitude(solve(term_sizes(*data, x, 0).state, Orientation::plain));
    const Vector adjoint =
      solve(term_sizes(*data, x, scales.state).adjoint, Orientation::transposed);
    scales.adjoint = space.amplitude(x.adjoint) + space.amplitude(adjoint);
    scales.argument = control.argument(x.adjoint) + control.argument(adjoint);

    // The response to a control depends on the iterate only through the equation and the cost.
    if (known && problem.traits.is_linear_quadratic)
      return scales;
    const auto argument_of = [&](Vector load) {
      return control.argument(solve(std::move(load), Orientation::transposed));
    };
    const Vector reach = solve(control.unit_load(), Orientation::plain);
    const std::unique_ptr<FormMatrix> w =
      curvature(*data, x, control_in_laws(*data, x), Reply::held);
    scales.reach = space.amplitude(reach);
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
