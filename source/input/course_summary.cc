#include "input/course_summary.h"

namespace mlcontrol
{
  namespace
  {
    /// Takes one row after the other, each with the same columns in the same order.
    class Columns
    {
    public:
      void start_row() { next = 0; }

      void add(const std::string &name, const double value)
      {
        if (next == all.size())
          all.emplace_back(name, std::vector<double>());
        all[next++].second.push_back(value);
      }

      void add(const std::string &name, const double *values, const Problem &problem)
      {
        const unsigned int n = problem.slots.n_components;
        const std::vector<std::string> &names = problem.components.names;
        for (unsigned int c = 0; c < n; ++c)
          add(n == 1 ?
                name :
                std::string(name).insert(std::min(name.find(':'), name.size()),
                                         " " + (names.empty() ? std::to_string(c) : names[c])),
              values[c]);
      }

      /// Without those that never have a value, as an absent bound.
      std::vector<std::pair<std::string, std::vector<double>>>
      finish(const std::size_t n_lasting) &&
      {
        const auto is_void = [](const auto &column) {
          return std::none_of(column.second.begin(), column.second.end(),
                              [](const double value) { return std::isfinite(value); });
        };
        all.erase(
          std::remove_if(all.begin() + static_cast<std::ptrdiff_t>(n_lasting), all.end(), is_void),
          all.end());
        return std::move(all);
      }

    private:
      std::vector<std::pair<std::string, std::vector<double>>> all;
      std::size_t next = 0;
    };

    void add_probes(Columns &columns, const Study &study, const Result &result, const Optimum &now)
    {
      for (std::size_t i = 0; i < study.probe_points.size(); ++i)
        {
          const ProbeValues seen = result.levels->probe(now, study.probe_points[i]);
          for (const auto &[name, values] : {std::pair("state", &seen.state),
                                             {"adjoint", &seen.adjoint},
                                             {"control", &seen.control},
                                             {"state:target", &seen.desired_state},
                                             {"state:lower", &seen.least_state},
                                             {"state:upper", &seen.most_state},
                                             {"control:lower", &seen.lower_bound},
                                             {"control:upper", &seen.upper_bound}})
            columns.add("probe " + std::to_string(i + 1) + " " + name, values->data(),
                        study.problem);
        }
    }
  } // namespace

  std::vector<ObservationSummary> with_timed_readings(std::vector<ObservationSummary> lasting,
                                                      const Problem &problem,
                                                      const Course &course)
  {
    std::vector<ObservationSummary> all(lasting.size() + problem.time->readings.size());
    for (const TimedReading &reading : problem.time->readings)
      {
        const Coordinates &place = problem.sensors[reading.sensor].position;
        const Vector states = course.observed_at(reading.time);
        ObservationSummary &entry = all[reading.number] = {
          {place.begin(), place.begin() + problem.slots.dim}, reading.values, {}, reading.time};
        for (std::size_t c = 0; c < reading.values.size(); ++c)
          entry.residual.push_back(states[reading.sensor * reading.values.size() + c] -
                                   reading.values[c]);
      }
    auto next = lasting.begin();
    for (ObservationSummary &entry : all)
      if (!entry.time)
        entry = std::move(*next++);
    return all;
  }

  std::vector<std::pair<std::string, std::vector<double>>> list_history(const Study &study,
                                                                        const Result &result)
  {
    // A spreadsheet has room for these. The summary has the residuals of all.
    constexpr std::size_t most_sensors = 200;
    const Problem &problem = study.problem;
    const std::vector<Actuator> &actuators = problem.control.actuators;
    const Course &course = *result.course;
    Evaluator targets(expressions_of({&problem.at_sensors.desired_state}));
    Columns columns;
    for (unsigned int step = 0; step <= course.grid.n_steps(); ++step)
      {
        const double time = course.grid.start(step);
        const auto [values, data] = course.actuators_at(time);
        const bool has_fields =
          !study.probe_points.empty() || (step == 0 && !problem.sensors.empty());
        const Optimum now = has_fields ? course.at(time) : Optimum();
        columns.start_row();
        columns.add("t", time);
        for (std::size_t k = 0; k < actuators.size(); ++k)
          columns.add(actuators[k].name, values[k]);
        add_probes(columns, study, result, now);

        const Vector observed = course.observed_at(time);
        for (std::size_t i = 0; i < std::min(problem.sensors.size(), most_sensors); ++i)
          {
            const std::string name = "sensor " + std::to_string(i + 1);
            const MeshPoint &sensor = problem.sensors[i];
            columns.add(name,
                        step == 0 ? result.levels->probe(now, sensor).state.data() :
                                    &observed[i * problem.slots.n_components],
                        problem);
            columns.add(name + ":target",
                        targets.at(sensor.position, static_cast<double>(i)).data(), problem);
          }
        for (std::size_t k = 0; k < actuators.size(); ++k)
          for (const auto &[name, bound] :
               {std::pair(":lower", data[k].lower_bound), {":upper", data[k].upper_bound}})
            columns.add(actuators[k].name + name, bound);
      }
    return std::move(columns).finish(1 + actuators.size());
  }
} // namespace mlcontrol
