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
      const Sheet sheet(read_file(file, limits::data_file_bytes, reader.parameters.ranks), file);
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
  } // namespace

  void set_observations(Problem &problem, const LawReader &reader)
  {
    std::vector<Reading> readings;
    if (const std::string text = reader.parameters.text(key); internal::names_a_table(text))
      reader.parameters.within(key, [&] { read_table(text, reader, readings); });
    else
      read_list(reader, readings);
    const unsigned int n = problem.slots.n_components;
    for (const auto &[point, value, weight, component] : reader.coded.observations)
      {
        if (component >= problem.slots.n_primary() || !std::isfinite(value))
          throw InputError(key + " (in C++): the value at " +
                           format_point(point, problem.slots.dim) +
                           " is not finite, or the state lacks its component.");
        readings.push_back({point, std::vector<double>(n, std::nan("")), weight, "in C++, "});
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
    for (const Reading &reading : readings)
      try
        {
          if (!(reading.weight >= 0 && std::isfinite(reading.weight)))
            throw InputError("the weight must be a number, and not negative.");
          problem.sensors.push_back(finder.find(reading.point));
        }
      catch (const InputError &error)
        {
          reader.parameters.refuse(key, reading.origin + error.what());
        }
    for (unsigned int c = 0; c < n; ++c)
      {
        std::vector<double> weights;
        std::vector<double> values;
        for (const Reading &reading : readings)
          {
            weights.push_back(std::isnan(reading.values[c]) ? 0 : reading.weight);
            values.push_back(reading.values[c]);
          }
        problem.at_sensors.weight[c] = {by_sensor(std::move(weights)), key};
        problem.at_sensors.desired_state[c] = {by_sensor(std::move(values)), key};
      }
    check_sensors_on_walls(problem, finder, reader);
  }
} // namespace mlcontrol
