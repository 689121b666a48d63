#include "input/measured_data.h"

#include "base/files.h"
#include "base/limits.h"
#include "base/text.h"
#include "data/mesh_values.h"
#include "data/table_in_time.h"

#include <mlcontrol/input_error.h>

namespace mlcontrol
{
  namespace
  {
    using GapHint = ExternalFunction::GapHint;

    /// A function of the coordinates in these directions.
    template <typename Function>
    Expression as_expression(Function at, const std::vector<unsigned int> &axes, GapHint gap_hint)
    {
      auto function = std::make_shared<ExternalFunction>();
      function->gap_hint = std::move(gap_hint);
      function->evaluate = [at = std::move(at), n_axes = axes.size()](
                             const double *const *x, const std::size_t n, double *result) {
        for (std::size_t i = 0; i < n; ++i)
          result[i] = at({x[0][i], n_axes > 1 ? x[1][i] : 0, n_axes > 2 ? x[2][i] : 0});
      };
      std::vector<Expression> arguments;
      arguments.reserve(axes.size());
      for (const unsigned int d : axes)
        arguments.emplace_back(Variable(d));
      return {function, arguments};
    }

    std::string with_coordinates(const std::string &name, const TablePoints &points)
    {
      return "call it with coordinates, as in " + name +
             (points.times.empty() ? "(1000*x, 1000*y)" :
              points.axes.empty()  ? "(t/60)" :
                                     "(1000*x, 1000*y, t/60)");
    }

    /// It names the row without a value that is to blame, if there is one.
    GapHint gap_hint(const std::string &name,
                     const TablePoints &points,
                     const std::size_t component,
                     const std::string &file,
                     const std::string &description)
    {
      std::string general = "That is outside the table " + file + ", or in a gap of it: it has " +
                            description + ". For other units, " + with_coordinates(name, points) +
                            ".";
      std::vector<std::pair<Coordinates, std::size_t>> gaps;
      for (std::size_t row = 0; row < points.points.size(); ++row)
        if (std::isnan(points.values[component][row]))
          gaps.emplace_back(points.points[row], points.line_numbers[row]);
      const Bounds box = bounds_of(points.points.data(), points.points.size());
      return [=, n_axes = points.axes.size()](const std::vector<double> &arguments) {
        Coordinates x{};
        std::copy_n(arguments.begin(), std::min(n_axes, arguments.size()), x.begin());
        const auto nearest =
          std::min_element(gaps.begin(), gaps.end(), [&](const auto &a, const auto &b) {
            return length(a.first - x) < length(b.first - x);
          });
        if (nearest == gaps.end() ||
            (!holds(box, x) && length(nearest->first - x) > 0.05 * length(box[1] - box[0])))
          return general;
        return "That is in a gap of the table " + file + ": line " +
               std::to_string(nearest->second) + " has no value for " +
               format_point(nearest->first, n_axes) +
               ". Write one there, such as the mean of its neighbours, or leave that place out "
               "with Objective/Weight. It has " +
               description + ".";
      };
    }

    std::string what_is_taken(const std::string &name,
                              const TablePoints &points,
                              const std::string &file,
                              const std::string &description)
    {
      return file + ": " + quote(name) + " takes " + points.origin + ": " + description + ".";
    }

    ArrayFormula one_or_list(const std::vector<ArrayFormula> &components)
    {
      return components.size() == 1 ? components[0] : ArrayFormula::list(components);
    }
  } // namespace

  MeasuredData::MeasuredData(const CoarseMesh &mesh,
                             std::shared_ptr<const Clock> clock,
                             Vocabulary &vocabulary,
                             Remarks &remarks)
    : mesh(mesh)
    , clock(std::move(clock))
    , vocabulary(vocabulary)
    , remarks(remarks)
  {
    define_fields(true);
    define_fields(false);
  }

  void MeasuredData::define_fields(const bool are_on_nodes)
  {
    const auto values = std::make_shared<MeshValues>(mesh);
    std::vector<unsigned int> axes = {0, 1, 2};
    axes.resize(mesh.dim());
    std::vector<std::string> names;
    for (const auto &[given_name, field] :
         are_on_nodes ? mesh.fields.on_nodes : mesh.fields.on_cells)
      {
        // Files give a vector three components in the plane too.
        std::vector<ArrayFormula> components;
        for (unsigned int c = 0; c < (field.n_components == 3 ? mesh.dim() : field.n_components);
             ++c)
          components.emplace_back(as_expression(
            [values, &given = field, c, are_on_nodes](const Coordinates &x) {
              return are_on_nodes ? values->on_nodes(given, c, x) : values->on_cells(given, c, x);
            },
            axes,
            [name = given_name](const std::vector<double> & /*place*/) {
              return "The mesh file has no value of " + quote(name) + " there.";
            }));
        if (const std::string name = as_name(given_name);
            vocabulary.offer(name, one_or_list(components)))
          names.push_back(name);
      }
    if (!names.empty())
      remarks.notice(std::string("formulas know these values on the mesh's ") +
                     (are_on_nodes ? "nodes: " : "cells: ") + quote_some(names) + ".");
  }

  MeasuredData::Doubts MeasuredData::review(const TablePoints &points,
                                            const DataTable *table,
                                            const std::optional<double> &likely_mark,
                                            const std::string &name,
                                            const std::string &file) const
  {
    const auto line_of = [&](const double value) {
      for (const std::vector<double> &values : points.values)
        if (const auto found = std::find(values.begin(), values.end(), value);
            found != values.end())
          return points.line_numbers[found - values.begin()];
      return std::size_t(0);
    };
    if (likely_mark)
      remarks.warn(file + ", line " + std::to_string(line_of(*likely_mark)) + ": the value " +
                   format_number(*likely_mark) +
                   " looks like a mark for no data, but is taken as a number. Write NaN for a "
                   "gap, or leave it empty.");
    Doubts found;
    if (table == nullptr)
      return found;

    const Bounds box = mesh.bounding_box();
    bool is_far_larger = true;
    for (std::size_t d = 0; d < points.axes.size(); ++d)
      if (const double extent = table->bounds[1][d] - table->bounds[0][d]; extent == 0)
        found.in_cells =
          file + ": its points have one value of " + "xyz"[points.axes[d]] +
          ", but are used throughout the domain. If that is meant, remove that column.";
      else
        is_far_larger = is_far_larger && extent >= 90 * (box[1] - box[0])[points.axes[d]];
    if (is_far_larger)
      found.anywhere = file +
                       ": the mesh covers only a tiny part of the table. If their units differ, " +
                       with_coordinates(name, points) + ", or set Mesh/Scale.";
    else if (points.axes_are_guessed)
      found.anywhere = file +
                       ": it has fewer coordinates than the mesh, and no header that names "
                       "them, so it takes " +
                       points.origin + ". Add a header" +
                       (clock ? ", with t or time for the time" : "") +
                       ", or call it with coordinates.";
    return found;
  }

  Expression MeasuredData::in_space(const TablePoints &points,
                                    const std::size_t component,
                                    const std::string &name,
                                    const std::string &file)
  {
    const auto table = std::make_shared<const DataTable>(points, component, file);
    Expression formula =
      as_expression([table](const Coordinates &x) { return table->value(x); }, points.axes,
                    gap_hint(name, points, component, file, table->description));
    if (component == 0)
      remarks.notice(what_is_taken(name, points, file, table->description));
    doubts.emplace_back(formula, review(points, table.get(), table->likely_mark, name, file));
    return formula;
  }

  Expression MeasuredData::in_time(const TablePoints &points,
                                   const std::size_t component,
                                   const std::string &name,
                                   const std::string &file)
  {
    const auto table = std::make_shared<const TableInTime>(points, component, file);
    std::vector<Expression> arguments;
    for (std::size_t d = 0; table->in_space() != nullptr && d < points.axes.size(); ++d)
      arguments.emplace_back(Variable(points.axes[d]));
    const auto function = std::make_shared<ExternalFunction>();
    function->gap_hint = gap_hint(name, points, component, file, table->description);
    function->evaluate = [table, n_axes = arguments.size()](const double *const *x,
                                                            const std::size_t n, double *result) {
      Coordinates point{};
      for (std::size_t i = 0; i < n; ++i)
        {
          for (std::size_t d = 0; d < n_axes; ++d)
            point[d] = x[d][i];
          result[i] = table->value(point, x[n_axes][i]);
        }
    };
    arguments.emplace_back(Variable::time, clock);
    Expression formula(function, arguments);

    if (component == 0)
      remarks.notice(what_is_taken(name, points, file, table->description));
    Doubts found = review(points, table->in_space(), table->likely_mark, name, file);
    found.reach = table->reach;
    found.about_times = file + " has " + table->description +
                        ". Change Time/End time, or for other units or another start " +
                        with_coordinates(name, points) + ".";
    doubts.emplace_back(formula, found);
    return formula;
  }

  void MeasuredData::read_table(const std::string &name,
                                const std::string &file,
                                const Communicator &ranks)
  {
    const TablePoints points =
      find_layout(Sheet(read_file(file, limits::data_file_bytes, ranks), file, clock != nullptr),
                  name, mesh.dim(), remarks);
    std::vector<ArrayFormula> components;
    for (std::size_t c = 0; c < points.values.size(); ++c)
      components.emplace_back(points.times.empty() ? in_space(points, c, name, file) :
                                                     in_time(points, c, name, file));
    vocabulary.define(name, one_or_list(components));
  }

  void MeasuredData::check_use(const Expression &formula,
                               const bool is_on_boundary,
                               const std::array<double, 2> &times) const
  {
    for (const Expression &call : formula.measured_parts())
      for (const auto &[plain, doubt] : doubts)
        {
          if (&call.node() != &plain.node())
            continue;
          if (times[0] < doubt.reach[0] || times[1] > doubt.reach[1])
            throw InputError("it is needed at the time " +
                             format_number(times[times[0] < doubt.reach[0] ? 0 : 1]) + ", but " +
                             doubt.about_times);
          for (const std::string &text : {doubt.anywhere, is_on_boundary ? "" : doubt.in_cells})
            if (!text.empty())
              remarks.warn(text);
        }
  }
} // namespace mlcontrol
