#include "discretization/pointwise/nodal_fields.h"
#include "problem/actuators.h"

namespace mlcontrol
{
  NodalFields::NodalFields(const std::size_t n_points)
    : control(n_points)
    , desired_state(n_points)
    , active_set(n_points, inactive)
  {
  }

  NodalFields::NodalFields(const Engine &engine, const Optimum &solution)
    : NodalFields(solution.adjoint.size())
  {
    PointwiseFields pointwise(engine.problem, solution.actuator_values);
    for (const Where where : {Where::in_cells, Where::on_boundary})
      engine.visit_nodes(where, [&](const NodeGroup &group) {
        pointwise.fill(group, solution.adjoint.data(), *this);
      });
  }

  PointwiseFields::PointwiseFields(const Problem &problem,
                                   const std::vector<double> &actuator_values)
    : problem(problem)
    , law(problem.control_law())
  {
    const Problem actuated = with_actuators_at(problem, actuator_values);
    for (const Integrands *terms : actuated.all_integrands())
      data.emplace_back(expressions_of({&terms->control_region, &actuated.lower_bound,
                                        &actuated.upper_bound, &terms->desired_state}));
  }

  PointwiseFields::Data PointwiseFields::data_of(const std::vector<double> &outputs,
                                                 const unsigned int c) const
  {
    const unsigned int n = problem.slots.n_components;
    return {outputs[c], outputs[n + c], outputs[2 * n + c], outputs[3 * n + c]};
  }

  bool PointwiseFields::set_control(const int part,
                                    const Coordinates &point,
                                    const int material,
                                    const std::vector<double> &adjoint,
                                    std::vector<double> &control)
  {
    const std::vector<double> outputs = data[part + 1].at(point, material);
    bool acts = false;
    for (unsigned int c = 0; c < control.size(); ++c)
      if (const Data at = data_of(outputs, c); at.region != 0)
        {
          control[c] = law.value(adjoint[c], at.lower, at.upper);
          acts = true;
        }
    return acts;
  }

  void PointwiseFields::fill(const NodeGroup &group, const double *adjoint, NodalFields &fields)
  {
    const bool in_cells = group.part == Points::cells;
    if (!in_cells && !problem.integrands(group.part).has_control())
      return;

    Evaluator &evaluator = data[group.part + 1];
    const std::size_t n_points = group.positions.size();
    std::vector<double> outputs(std::size_t(4) * problem.slots.n_components);
    for (std::size_t n = 0; n < n_points; ++n)
      {
        const unsigned int slot = n % Evaluator::most_points;
        if (slot == 0)
          evaluator.run_at(&group.positions[n],
                           std::min<std::size_t>(n_points - n, Evaluator::most_points),
                           group.material);
        for (unsigned int output = 0; output < outputs.size(); ++output)
          outputs[output] = as_doubles(evaluator.output(output))[slot];

        for (unsigned int c = 0; c < problem.slots.n_components; ++c)
          {
            // Data may be singular at a node, such as a re-entrant corner: a point close by stands
            // in.
            Data at = data_of(outputs, c);
            if (!std::isfinite(at.desired + at.region) ||
                (at.region != 0 && !(at.lower <= at.upper)))
              at = data_of(evaluator.at(group.just_inside(n), group.material), c);

            const unsigned int i = group.indices[c * n_points + n];
            if (in_cells && std::isfinite(at.desired))
              fields.desired_state[i] = at.desired;
            if (at.region == 0 || !(at.lower <= at.upper))
              continue;
            const double u = fields.control[i] = law.value(adjoint[i], at.lower, at.upper);
            if (!problem.actuators.empty())
              continue;
            const bool is_free = law.slope(adjoint[i], at.lower, at.upper) > 0;
            fields.active_set[i] = u == at.lower ? NodalFields::at_lower_bound :
                                   u == at.upper ? NodalFields::at_upper_bound :
                                   is_free       ? NodalFields::inactive :
                                                   NodalFields::held_at_zero;
          }
      }
  }
} // namespace mlcontrol
