#include "input/wall_sensors.h"

#include "base/text.h"
#include "problem/evaluator.h"

namespace mlcontrol
{
  namespace
  {
    /// A control in L² can set the state at one point to anything, at no cost, if that point is on
    /// the wall whose value it is. A flux that has no bound can do so in three dimensions.
    bool can_spike(const Control &control,
                   const unsigned int c,
                   const std::set<int> &parts,
                   const CoarseMesh &mesh)
    {
      const bool is_point_in_space =
        mesh.dim() == 3 || std::any_of(parts.begin(), parts.end(), [&](const int part) {
          return mesh.axis_parts.count(part) > 0;
        });
      const bool is_bounded =
        !control.lower_bound[c].name.empty() && !control.upper_bound[c].name.empty();
      return control.is_pointwise_in(Control::Place::dirichlet_values) ||
             (control.is_pointwise_in(Control::Place::fluxes) && is_point_in_space && !is_bounded);
    }
  } // namespace

  void
  check_sensors_on_walls(const Problem &problem, const PointFinder &finder, const LawReader &reader)
  {
    const CoarseMesh &mesh = reader.mesh;
    Evaluator weights(expressions_of({&problem.at_sensors.weight}));
    std::vector<Evaluator> regions;
    for (const BoundaryPart &part : problem.boundary)
      regions.emplace_back(expressions_of({&part.integrands.control_region}));

    std::optional<Coordinates> fixed;
    std::optional<Coordinates> free;
    for (unsigned int i = 0; i < problem.sensors.size(); ++i)
      {
        const MeshPoint &sensor = problem.sensors[i];
        const std::set<int> parts = finder.parts_holding(sensor);
        for (const int part : parts)
          for (unsigned int c = 0; c < problem.slots.n_components; ++c)
            {
              const auto is_fixed = [&](const int wall) {
                return problem.boundary[wall].dirichlet[c].has_value();
              };
              if (weights.at(sensor.position, i)[c] == 0 &&
                  (!problem.time || i < problem.time->n_lasting_sensors))
                continue;
              if (std::any_of(parts.begin(), parts.end(), is_fixed))
                fixed = fixed.value_or(sensor.position);
              else if (can_spike(problem.control, c, parts, mesh) &&
                       regions[part].at(sensor.position, mesh.cells[sensor.root].material)[c] != 0)
                free = free.value_or(sensor.position);
            }
      }

    const auto sensor_at = [&](const Coordinates &point) {
      return reader.parameters.place("Objective/Observations") + ": the sensor at " +
             format_point(point, mesh.dim());
    };
    if (fixed)
      reader.remarks.notice(sensor_at(*fixed) + " lies on a wall with a Dirichlet value, and so "
                                                "has no effect on the control.");
    if (free)
      reader.remarks.warn(
        sensor_at(*free) +
        " lies on the controlled wall, so the problem has no solution: the control meets it by a "
        "spike that gets thinner and cheaper with the cells. Move the sensor into the body, or "
        "give Control/Actuators.");
  }
} // namespace mlcontrol
