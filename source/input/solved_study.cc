// From a result to the summary, in the user's names.

#include "base/timer.h"
#include "input/course_summary.h"
#include "input/engine_choice.h"

namespace mlcontrol
{
  namespace
  {
    std::vector<ObservationSummary> list_observations(const Problem &problem,
                                                      const std::vector<double> &states)
    {
      std::vector<ObservationSummary> list;
      Evaluator values(expressions_of({&problem.at_sensors.desired_state}));
      while (list.size() <
             (problem.time ? problem.time->n_lasting_sensors : problem.sensors.size()))
        {
          const MeshPoint &sensor = problem.sensors[list.size()];
          ObservationSummary entry{
            {sensor.position.begin(), sensor.position.begin() + problem.slots.dim},
            values.at(sensor.position, static_cast<double>(list.size())),
            {}};
          entry.value.resize(problem.slots.n_primary());
          for (std::size_t c = 0; c < entry.value.size(); ++c)
            entry.residual.push_back(states[list.size() * problem.slots.n_components + c] -
                                     entry.value[c]);
          list.push_back(std::move(entry));
        }
      return list;
    }

    ProbeSummary
    summarize_probe(const MeshPoint &point, const ProbeValues &values, const Slots &slots)
    {
      const auto primary = [&](const std::vector<double> &all) {
        return std::vector<double>(all.begin(), all.begin() + slots.n_primary());
      };
      return {{point.position.begin(), point.position.begin() + slots.dim},
              values.state[0],
              values.adjoint[0],
              values.control[0],
              primary(values.state),
              primary(values.adjoint),
              primary(values.control),
              slots.n_pressures > 0 ? std::optional(values.state[slots.n_primary()]) :
                                      std::nullopt};
    }

    /// By the groups that the user knows, which may overlap.
    std::vector<std::pair<std::string, std::vector<double>>>
    list_forces(const CoarseMesh &mesh, const std::vector<Coordinates> &on_parts)
    {
      std::map<int, Coordinates> on_groups;
      for (unsigned int part = 0; part < mesh.parts.size(); ++part)
        for (const int id : mesh.parts[part])
          if (mesh.axis_parts.count(part) == 0)
            on_groups[id] = on_groups[id] + on_parts[part];
      std::vector<std::pair<std::string, std::vector<double>>> list;
      list.reserve(on_groups.size());
      for (const auto &[id, force] : on_groups)
        list.emplace_back(mesh.boundary_names.count(id) > 0 ? mesh.boundary_names.at(id) :
                                                              std::to_string(id),
                          std::vector<double>(force.begin(), force.begin() + mesh.dim()));
      return list;
    }
  } // namespace

  internal::SolvedStudy::SolvedStudy(std::unique_ptr<const Study> input, Observer &observer)
    : study(std::move(input))
  {
    const Stopwatch stopwatch;
    result = solve_levels(study->problem, study->mesh, study->settings, study->ranks, observer);
    result.summary.engine = name_of(study->settings.discretization.engine);
    result.summary.degree = study->settings.discretization.degree;
    result.summary.components = study->problem.components.names;
    for (const std::string &warning : study->remarks.warnings)
      result.summary.warnings.push_back(warning);
    for (const MeshPoint &point : study->probe_points)
      result.summary.probes.push_back(
        summarize_probe(point, result.levels->probe(result.solution, point), study->problem.slots));
    if (!study->problem.stress.empty())
      result.summary.forces =
        list_forces(study->mesh, result.levels->wall_forces(result.solution.state));
    for (std::size_t k = 0; k < study->problem.control.actuators.size(); ++k)
      result.summary.actuators.emplace_back(study->problem.control.actuators[k].name,
                                            result.solution.actuator_values[k]);
    result.summary.observations = list_observations(study->problem, result.observed);
    if (result.course)
      {
        result.summary.observations = with_timed_readings(std::move(result.summary.observations),
                                                          study->problem, *result.course);
        result.summary.history = list_history(*study, result);
      }
    result.summary.seconds = stopwatch.seconds();
    result.summary.peak_memory_bytes = peak_memory(study->ranks);
  }
} // namespace mlcontrol
