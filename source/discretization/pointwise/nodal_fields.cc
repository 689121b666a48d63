#include "discretization/pointwise/nodal_fields.h"
#include "problem/actuators.h"

namespace mlcontrol
{
  NodalFields::NodalFields(const std::size_t n_points)
    : control(n_points)
    , desired_state(n_points)
    , active_set(n_points, inactive)
    , regions(n_points, 0)
  {
  }

  NodalFields::NodalFields(const NodeAccess &nodes, const Optimum &solution)
    : NodalFields(solution.adjoint.size())
  {
    PointwiseFields pointwise(nodes.problem, solution);
    for (const Where where : {Where::in_cells, Where::on_boundary})
      nodes.visit_nodes(where, [&](const NodeGroup &group) {
        pointwise.fill(group, solution.state.data(), solution.argument().data(), *this);
      });
  }

  PointwiseFields::PointwiseFields(const Problem &problem, const Optimum &solution)
    : problem(problem)
  {
    const Control control =
      problem.control.fixed_at(solution.actuator_values, solution.budget_multiplier);
    const Expression shapes =
      control.is_pointwise() ?
        1. :
        weighted_shapes(control.actuators, std::vector<double>(control.actuators.size(), 1.));
    for (const Integrands *terms : problem.all_integrands())
      {
        controls.emplace_back(control, terms->control_region, terms->control_factors);
        std::vector<Expression> formulas = expressions_of({&terms->desired_state, &terms->weight});
        for (unsigned int c = 0; c < problem.slots.n_components; ++c)
          formulas.push_back(control.is_pointwise() ? shapes : shapes.output(c));
        targets.emplace_back(formulas);
      }
  }

  template <typename State>
  void PointwiseFields::run_at(const int part,
                               const Coordinates *points,
                               const unsigned int n_points,
                               const int material,
                               const State &state)
  {
    Evaluator &factors = controls[part + 1].factors;
    factors.for_each_state_input([&](const unsigned int c, Pack *input) {
      for (unsigned int point = 0; point < n_points; ++point)
        as_doubles(input)[point] = state(c, point);
    });
    factors.run_at(points, n_points, material);
    controls[part + 1].evaluator.run_at(points, n_points, material);
    targets[part + 1].run_at(points, n_points, material);
  }

  PointwiseFields::Data
  PointwiseFields::data_of(const int part, const unsigned int c, const unsigned int point) const
  {
    const ControlFormulas &control = controls[part + 1];
    const auto target = [&](const unsigned int kind) {
      return as_doubles(targets[part + 1].output(kind * problem.slots.n_components + c))[point];
    };
    return {as_doubles(control.region(c))[point],
            control.data(c)[point / n_lanes][point % n_lanes],
            as_doubles(control.factor(c))[point],
            target(0),
            target(1),
            target(2)};
  }

  bool PointwiseFields::set_values(const int part,
                                   const Coordinates &point,
                                   const int material,
                                   const std::vector<double> &argument,
                                   ProbeValues &values)
  {
    run_at(part, &point, 1, material,
           [&](const unsigned int c, unsigned int /*point*/) { return values.state[c]; });
    if (const StateBounds &bounds = problem.state_bounds; part == Points::cells && !bounds.empty())
      {
        const std::size_t n = argument.size();
        const std::vector<double> at =
          Evaluator(expressions_of({&bounds.region, &bounds.lower, &bounds.upper}))
            .at(point, material);
        for (std::size_t c = 0; c < n; ++c)
          if (at[c] != 0)
            {
              values.least_state[c] = problem.units.state[c] * at[n + c];
              values.most_state[c] = problem.units.state[c] * at[2 * n + c];
            }
      }
    bool acts = false;
    for (unsigned int c = 0; c < argument.size(); ++c)
      {
        const Data at = data_of(part, c, 0);
        if (part == Points::cells && at.weight != 0)
          values.desired_state[c] = problem.units.state[c] * at.desired;
        if (at.region == 0)
          continue;
        values.control[c] = controls[part + 1].law.value(at.factor * argument[c], at.control);
        if (problem.control.is_pointwise())
          {
            values.lower_bound[c] = at.control.lower_bound;
            values.upper_bound[c] = at.control.upper_bound;
          }
        acts = true;
      }
    return acts;
  }

  void PointwiseFields::fill(const NodeGroup &group,
                             const double *state,
                             const double *adjoint,
                             NodalFields &fields)
  {
    const bool in_cells = group.part == Points::cells;
    if (!in_cells && !problem.integrands(group.part).has_control())
      return;

    const ControlLaw &law = controls[group.part + 1].law;
    const std::size_t n_points = group.positions.size();
    std::vector<Data> data(problem.slots.n_components);
    for (std::size_t n = 0; n < n_points; ++n)
      {
        const unsigned int slot = n % Evaluator::most_points;
        const auto states = [&](const unsigned int c, const unsigned int point) {
          return state[group.indices[c * n_points + n + point]];
        };
        if (slot == 0)
          run_at(group.part, &group.positions[n],
                 std::min<std::size_t>(n_points - n, Evaluator::most_points), group.material,
                 states);
        for (unsigned int c = 0; c < data.size(); ++c)
          data[c] = data_of(group.part, c, slot);

        for (unsigned int c = 0; c < data.size(); ++c)
          {
            // Data may be singular at a node, such as a re-entrant corner: a point close by stands
            // in. That overwrites the results of the first point alone.
            Data &at = data[c];
            const auto has_bounds = [&at] {
              return at.control.lower_bound <= at.control.upper_bound;
            };
            if (!std::isfinite(at.desired + at.region + at.factor + at.control.nominal) ||
                !has_bounds())
              {
                const Coordinates nearby = group.just_inside(n);
                run_at(group.part, &nearby, 1, group.material, states);
                at = data_of(group.part, c, 0);
              }

            const unsigned int i = group.indices[c * n_points + n];
            if (in_cells && std::isfinite(at.desired))
              fields.desired_state[i] = problem.units.state[c] * at.desired;
            if (in_cells && at.weight != 0)
              fields.regions[i] |= NodalFields::of_target;
            if (at.region == 0 || !has_bounds())
              continue;
            if (at.shape != 0)
              fields.regions[i] |= NodalFields::of_control;
            const double u = fields.control[i] = law.value(at.factor * adjoint[i], at.control);
            if (problem.control.is_pointwise())
              fields.active_set[i] = u == at.control.lower_bound ? NodalFields::at_lower_bound :
                                     u == at.control.upper_bound ? NodalFields::at_upper_bound :
                                     law.slope(at.factor * adjoint[i], at.control) > 0 ?
                                                                   NodalFields::inactive :
                                                                   NodalFields::held_at_zero;
          }
      }
  }
} // namespace mlcontrol
