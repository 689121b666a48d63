#include "input/measured_data.h"

#include "base/files.h"
#include "base/limits.h"
#include "base/text.h"
#include "data/data_table.h"
#include "data/mesh_values.h"

namespace mlcontrol
{
  namespace
  {
    /// A function of the coordinates in these directions.
    template <typename Function>
    Expression
    as_expression(Function at, const std::vector<unsigned int> &axes, std::string gap_hint)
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

    ArrayFormula one_or_list(const std::vector<ArrayFormula> &components)
    {
      return components.size() == 1 ? components[0] : ArrayFormula::list(components);
    }
  } // namespace

  MeasuredData::MeasuredData(const CoarseMesh &mesh, Vocabulary &vocabulary, Remarks &remarks)
    : mesh(mesh)
    , vocabulary(vocabulary)
    , remarks(remarks)
  {
    define_node_fields();
  }

  void MeasuredData::define_node_fields()
  {
    const auto values = std::make_shared<MeshValues>(mesh);
    std::vector<unsigned int> axes = {0, 1, 2};
    axes.resize(mesh.dim());
    std::vector<std::string> names;
    for (const auto &[given_name, field] : mesh.node_fields)
      {
        // Files give a vector three components in the plane too.
        std::vector<ArrayFormula> components;
        for (unsigned int c = 0; c < (field.n_components == 3 ? mesh.dim() : field.n_components);
             ++c)
          components.emplace_back(
            as_expression([values, &given = field,
                           c](const Coordinates &x) { return values->value(given, c, x); },
                          axes, "The mesh file has no value of " + quote(given_name) + " there."));
        if (const std::string name = as_name(given_name);
            vocabulary.offer(name, one_or_list(components)))
          names.push_back(name);
      }
    if (!names.empty())
      remarks.notice("formulas know these values on the mesh's nodes: " + quote_some(names) + ".");
  }

  void MeasuredData::read_table(const std::string &name,
                                const std::string &file,
                                const Communicator &ranks)
  {
    const TablePoints points = find_layout(
      Sheet(read_file(file, limits::data_file_bytes, ranks), file), name, mesh.dim(), remarks);
    const Bounds box = mesh.bounding_box();
    const std::string with_coordinates =
      "call it with coordinates, as in " + name + "(1000*x, 1000*y)";
    std::vector<ArrayFormula> components;
    for (std::size_t c = 0; c < points.values.size(); ++c)
      {
        const auto table = std::make_shared<const DataTable>(points, c, file);
        const Expression formula =
          as_expression([table](const Coordinates &x) { return table->value(x); }, points.axes,
                        join({"That is outside the table ", file, ", or in a gap of it: it has ",
                              table->description, ". For other units, ", with_coordinates, "."},
                             ""));
        components.emplace_back(formula);
        if (c == 0)
          remarks.notice(file + ": " + quote(name) + " takes " + points.origin + ": " +
                         table->description + ".");
        if (table->likely_mark)
          remarks.warn(file + ": the value " + format_number(*table->likely_mark) +
                       " looks like a mark for no data, but is taken as a number. Write NaN for a "
                       "gap, or leave it empty.");

        Doubts found;
        bool is_far_larger = true;
        for (std::size_t d = 0; d < points.axes.size(); ++d)
          if (const double extent = table->bounds[1][d] - table->bounds[0][d]; extent == 0)
            found.in_cells =
              file + ": its points have one value of " + "xyz"[points.axes[d]] +
              ", but are used throughout the domain. If that is meant, remove that column.";
          else
            is_far_larger = is_far_larger && extent >= 90 * (box[1] - box[0])[points.axes[d]];
        if (is_far_larger)
          found.anywhere =
            join({file, ": the mesh covers only a tiny part of the table. If their units differ, ",
                  with_coordinates, ", or set Mesh/Scale."},
                 "");
        else if (points.axes_are_guessed)
          found.anywhere = file +
                           ": it has fewer coordinates than the mesh, and no header that names "
                           "them, so it takes " +
                           points.origin + ". Add a header, or call it with coordinates.";
        doubts.emplace_back(formula, found);
      }
    vocabulary.define(name, one_or_list(components));
  }

  void MeasuredData::check_use(const Expression &formula, const bool is_on_boundary) const
  {
    for (const Expression &call : formula.measured_parts())
      for (const auto &[plain, doubt] : doubts)
        if (&call.node() == &plain.node())
          for (const std::string &text : {doubt.anywhere, is_on_boundary ? "" : doubt.in_cells})
            if (!text.empty())
              remarks.warn(text);
  }
} // namespace mlcontrol
