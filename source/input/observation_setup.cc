#include "input/observation_setup.h"

#include "base/files.h"
#include "base/limits.h"
#include "base/text.h"
#include "data/table_layout.h"
#include "input/mesh_setup.h"
#include "input/wall_sensors.h"
#include "problem/evaluator.h"

#include <mlcontrol/input_error.h>

namespace mlcontrol
{
  namespace
  {
    const std::string key = "Objective/Observations";

    struct Reading
    {
      Coordinates point;

      /// NaN for a component that is not observed.
      std::vector<double> values;
      double weight = 1;

      /// For messages.
      std::string origin = {};

      /// In time: its moment, if it has one. If not, the values may be formulas in place of
      /// numbers.
      double time = std::nan("");
      std::map<unsigned int, Expression> series = {};
    };

    void read_list(const LawReader &reader, std::vector<Reading> &readings)
    {
      const std::string form = reader.mesh.dim() == 2 ? "x, y: value" : "x, y, z: value";
      reader.for_each_item(key, ':', form, [&](const std::string &point, const std::string &text) {
        Reading &reading =
          readings.emplace_back(Reading{parse_point(point, reader.mesh.dim()), {}});
        for (const auto &[value, name] : reader.by_component(
               {reader.parse(key, text, Knows::position).formula, quote(text)}, Single::only_zero))
          {
            const bool is_observed =
              !ArrayFormula::is_none(value) && !reader.slots.is_pressure(reading.values.size());
            reading.values.push_back(!is_observed ? std::nan("") :
                                     value.constant_value() ?
                                                    *value.constant_value() :
                                                    Evaluator({value}).at(reading.point, 0)[0]);
            if (value.depends_on_time())
              {
                reading.series[reading.values.size() - 1] = value;
                reading.values.back() = 0;
              }
            if (is_observed &&
                (!std::isfinite(reading.values.back()) || value.depends_on(Variable::material)))
              throw InputError(name + " is no finite number at " +
                               format_point(reading.point, reader.mesh.dim()) + ".");
          }
      });
    }

    void
    read_table(const std::string &file, const LawReader &reader, std::vector<Reading> &readings)
    {
      const Sheet sheet(read_file(file, limits::data_file_bytes, reader.parameters.ranks), file,
                        reader.clock != nullptr);
      const auto [table, weights] = find_weighted_layout(
        sheet, reader.mesh.dim(), reader.kind.components.names, reader.remarks);
      if (table.axes.size() < reader.mesh.dim())
        throw InputError(file + ": each row needs all " + std::to_string(reader.mesh.dim()) +
                         " coordinates and a value, but it takes " + table.origin + ".");
      if (table.values.size() != reader.slots.n_primary())
        throw InputError(
          file + ": the state has " + std::to_string(reader.slots.n_primary()) +
          " components, but it takes " + table.origin +
          (reader.kind.components.names.empty() ?
             ". Name the columns of a vector value:0, value:1 and so on." :
             ". Name each column as its component: " + join(reader.kind.components.names) + "."));

      for (std::size_t i = 0; i < table.points.size(); ++i)
        {
          Reading reading{table.points[i],
                          {},
                          weights[i],
                          file + ":" + std::to_string(table.line_numbers[i]) + ": "};
          reading.time = table.times.empty() ? reading.time : table.times[i];
          for (const std::vector<double> &component : table.values)
            reading.values.push_back(component[i]);
          reading.values.resize(reader.slots.n_components, std::nan(""));
          if (std::any_of(reading.values.begin(), reading.values.end(),
                          [](const double value) { return !std::isnan(value); }))
            readings.push_back(std::move(reading));
        }
      const std::size_t n_gaps = table.points.size() - readings.size();
      reader.remarks.notice(
        file + ": " + std::to_string(readings.size()) + " observations take " + table.origin +
        (n_gaps > 0 ? ", and " + std::to_string(n_gaps) + " rows without a value are left out." :
                      "."));
    }

    /// A formula that knows a sensor's number as the material.
    Expression by_sensor(std::vector<double> values)
    {
      const auto function = std::make_shared<ExternalFunction>();
      function->evaluate = [values = std::move(values)](const double *const *number,
                                                        const std::size_t n, double *result) {
        for (std::size_t i = 0; i < n; ++i)
          result[i] = values[static_cast<std::size_t>(number[0][i])];
      };
      return {function, {Expression(Variable::material)}};
    }

    MeshPoint locate(const Reading &reading,
                     const PointFinder &finder,
                     const bool is_new,
                     const LawReader &reader)
    {
      try
        {
          if (!(reading.weight >= 0 && std::isfinite(reading.weight)))
            throw InputError("the weight must be a number, and not negative.");
          if (reading.time < 0 || reading.time > (1 + 1e-9) * reader.end_time ||
              (!reader.clock && !std::isnan(reading.time)))
            throw InputError(
              "its time " + format_number(reading.time) +
              " is not between 0 and Time/End time = " + format_number(reader.end_time) + ".");
          return is_new ? finder.find(reading.point, reader.remarks) : MeshPoint();
        }
      catch (const InputError &error)
        {
          reader.parameters.refuse(key, reading.origin + error.what());
        }
    }

    /// Readings at moments share a sensor for each place, which has no weight of its own.
    void add_timed_readings(Problem &problem,
                            const std::vector<Reading> &readings,
                            const PointFinder &finder,
                            const LawReader &reader)
    {
      std::map<Coordinates, std::size_t> sensors;
      std::vector<TimedReading> timed;
      for (const Reading &reading : readings)
        {
          if (std::isnan(reading.time))
            continue;
          const auto [sensor, is_new] = sensors.emplace(reading.point, problem.sensors.size());
          if (const MeshPoint point = locate(reading, finder, is_new, reader); is_new)
            problem.sensors.push_back(point);
          timed.push_back({static_cast<std::size_t>(&reading - readings.data()),
                           sensor->second,
                           reading.time,
                           reading.values,
                           {}});
          for (const double value : reading.values)
            timed.back().weights.push_back(std::isnan(value) ? 0 : reading.weight);
        }
      std::stable_sort(
        timed.begin(), timed.end(),
        [](const TimedReading &a, const TimedReading &b) { return a.time < b.time; });
      if (problem.time)
        problem.time->readings = std::move(timed);
    }

    void add_sensors(Problem &problem,
                     const std::vector<Reading> &readings,
                     const PointFinder &finder,
                     const LawReader &reader)
    {
      std::vector<const Reading *> lasting;
      for (const Reading &reading : readings)
        if (std::isnan(reading.time))
          {
            problem.sensors.push_back(locate(reading, finder, true, reader));
            lasting.push_back(&reading);
          }
      if (problem.time)
        problem.time->n_lasting_sensors = lasting.size();
      add_timed_readings(problem, readings, finder, reader);

      for (unsigned int c = 0; c < problem.slots.n_components; ++c)
        {
          std::vector<double> weights(problem.sensors.size());
          std::vector<double> values(weights.size(), std::nan(""));
          for (std::size_t i = 0; i < lasting.size(); ++i)
            {
              values[i] = lasting[i]->values[c];
              weights[i] = std::isnan(values[i]) ? 0 : lasting[i]->weight;
            }
          Expression desired = by_sensor(std::move(values));
          for (std::size_t i = 0; i < lasting.size(); ++i)
            if (const auto series = lasting[i]->series.find(c); series != lasting[i]->series.end())
              desired = select(equals(Expression(Variable::material), static_cast<double>(i)),
                               series->second, desired);
          problem.at_sensors.weight[c] = {by_sensor(std::move(weights)), key};
          problem.at_sensors.desired_state[c] = {desired, key};
        }
    }
  } // namespace

  void set_observations(Problem &problem, const LawReader &reader)
  {
    std::vector<Reading> readings;
    if (const std::string text = reader.parameters.text(key); internal::names_a_table(text))
      reader.parameters.within(key, [&] { read_table(text, reader, readings); });
    else
      read_list(reader, readings);
    const unsigned int n = problem.slots.n_components;
    for (const auto &[point, value, weight, component, time] : reader.coded.observations)
      {
        if (component >= problem.slots.n_primary() || !std::isfinite(value))
          throw InputError(key + " (in C++): the value at " +
                           format_point(point, problem.slots.dim) +
                           " is not finite, or the state lacks its component.");
        readings.push_back({point, std::vector<double>(n, std::nan("")), weight, "in C++, ",
                            time.value_or(std::nan(""))});
        readings.back().values[component] = value;
      }
    if (readings.empty())
      return;
    if (readings.size() > limits::observations)
      reader.parameters.refuse(
        key, "there are " + std::to_string(readings.size()) + ", but at most " +
               std::to_string(limits::observations) +
               " are allowed. So many are a field: give them as Data, for the Desired state.");
    if (!reader.is_given("Objective/Weight") && !reader.is_given("Objective/Desired state"))
      reader.remarks.notice("besides the observations, the state is drawn to 0 everywhere. "
                            "Objective/Weight = 0 leaves that out.");

    const PointFinder finder(reader.mesh);
    add_sensors(problem, readings, finder, reader);
    check_sensors_on_walls(problem, finder, reader);
  }
} // namespace mlcontrol
