#include "discretization/pointwise/nodal_fields.h"

namespace mlcontrol
{
  namespace
  {
    enum Output
    {
      region,
      lower,
      upper,
      desired
    };
  } // namespace

  NodalFields::NodalFields(const std::size_t n_points)
    : control(n_points)
    , desired_state(n_points)
    , active_set(n_points, inactive)
  {
  }

  NodalFields::NodalFields(const Engine &engine, const Vector &adjoint)
    : NodalFields(adjoint.size())
  {
    PointwiseFields pointwise(engine.problem);
    for (const Where where : {Where::in_cells, Where::on_boundary})
      engine.visit_nodes(
        where, [&](const NodeGroup &group) { pointwise.fill(group, adjoint.data(), *this); });
  }

  PointwiseFields::PointwiseFields(const Problem &problem)
    : problem(problem)
    , law(problem.control_law())
  {
    for (const Integrands *terms : problem.all_integrands())
      data.emplace_back(std::vector{terms->control_region.expression,
                                    problem.lower_bound.expression, problem.upper_bound.expression,
                                    terms->desired_state.expression});
  }

  std::optional<double> PointwiseFields::control(const int part,
                                                 const Coordinates &point,
                                                 const int material,
                                                 const double adjoint)
  {
    const std::vector<double> at = data[part + 1].at(point, material);
    return at[region] != 0 ? std::optional(law.value(adjoint, at[lower], at[upper])) : std::nullopt;
  }

  void PointwiseFields::fill(const NodeGroup &group, const double *adjoint, NodalFields &fields)
  {
    const bool in_cells = group.part == Points::cells;
    if (!in_cells && problem.integrands(group.part).control_region.expression.is(0))
      return;

    Evaluator &evaluator = data[group.part + 1];
    std::vector<double> at(desired + 1);
    for (std::size_t n = 0; n < group.indices.size(); ++n)
      {
        const unsigned int slot = n % Evaluator::most_points;
        if (slot == 0)
          evaluator.run_at(&group.positions[n],
                           std::min<std::size_t>(group.indices.size() - n, Evaluator::most_points),
                           group.material);
        for (unsigned int output = 0; output < at.size(); ++output)
          at[output] = as_doubles(evaluator.output(output))[slot];

        // Data may be singular at a node, such as a re-entrant corner: a point close by stands in.
        if (!std::isfinite(at[desired] + at[region]) ||
            (at[region] != 0 && !(at[lower] <= at[upper])))
          at = evaluator.at((1 - group.short_way) * group.positions[n] +
                              group.short_way * group.center,
                            group.material);

        const unsigned int i = group.indices[n];
        if (in_cells && std::isfinite(at[desired]))
          fields.desired_state[i] = at[desired];
        if (at[region] == 0 || !(at[lower] <= at[upper]))
          continue;
        const double u = fields.control[i] = law.value(adjoint[i], at[lower], at[upper]);
        const bool is_free = law.slope(adjoint[i], at[lower], at[upper]) > 0;
        fields.active_set[i] = u == at[lower] ? NodalFields::at_lower_bound :
                               u == at[upper] ? NodalFields::at_upper_bound :
                               is_free        ? NodalFields::inactive :
                                                NodalFields::held_at_zero;
      }
  }
} // namespace mlcontrol
