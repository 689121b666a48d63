#include "input/geometry_setup.h"

#include "base/text.h"
#include "input/boundary_parts.h"
#include "mesh/bending.h"
#include "mesh/boundary_labels.h"
#include "mesh/curve_checks.h"
#include "problem/evaluator.h"

#include <mlcontrol/input_error.h>

namespace mlcontrol
{
  namespace
  {
    const std::string shape_key = "Mesh/Boundary shape";
    const std::string coordinates_key = "Mesh/Coordinates";

    /// Groups of inner faces may have a shape too.
    std::vector<std::size_t> surfaces_named(const std::string &list, const CoarseMesh &mesh)
    {
      std::set<std::size_t> found;
      for (const std::string &word : split(list, ','))
        {
          const auto is_named = [&](const int id) {
            const auto name = mesh.boundary_names.find(id);
            return to_number(word) == id || (name != mesh.boundary_names.end() &&
                                             canonical(name->second) == canonical(word));
          };
          bool has_inner_faces = false;
          for (std::size_t s = 0; s < mesh.surfaces.size(); ++s)
            if (const std::vector<int> &groups = mesh.surfaces[s].groups;
                std::any_of(groups.begin(), groups.end(), is_named))
              {
                found.insert(s);
                has_inner_faces = true;
              }
          if (has_inner_faces &&
              std::none_of(mesh.parts.begin(), mesh.parts.end(), [&](const std::vector<int> &ids) {
                return std::any_of(ids.begin(), ids.end(), is_named);
              }))
            continue;
          const PartSelection selection(word, mesh);
          if (selection.has_others)
            throw InputError("name the parts: 'others' is for conditions.");
          for (std::size_t s = 0; s < mesh.surfaces.size(); ++s)
            if (const SurfaceFace &surface = mesh.surfaces[s];
                !surface.other_material &&
                selection.parts.count(mesh.cells[surface.cell].parts[surface.face]) > 0)
              found.insert(s);
        }
      return {found.begin(), found.end()};
    }

    void follow_curves(CoarseMesh &mesh, const LawReader &reader)
    {
      std::vector<LevelSet> shapes;
      reader.for_each_item(
        shape_key, ':', "parts: formula", [&](const std::string &parts, const std::string &text) {
          const auto formula = std::make_shared<Evaluator>(
            std::vector{reader.number(reader.parse(shape_key, text, Knows::position)).expression});
          shapes.push_back({parts, surfaces_named(parts, mesh), [formula](const Coordinates &x) {
                              formula->run_at(&x, 1, 0);
                              return formula->output(0)[0][0];
                            }});
        });
      if (!shapes.empty())
        reader.parameters.within(shape_key, [&] { follow_level_sets(mesh, shapes); });
      if (!mesh.gives_curves)
        warn_of_straightened_curves(mesh);
    }

    void revolve(CoarseMesh &mesh, Problem &problem, const internal::Parameters &parameters)
    {
      const Bounds &box = mesh.bounding_box();
      if (mesh.dim() != 2)
        parameters.refuse(coordinates_key, "'axisymmetric' needs Dimension = 2.");
      if (box[0][0] < -1e-9 * box[1][0])
        parameters.refuse(coordinates_key, "x must not be negative, but the mesh reaches x = " +
                                             format_number(box[0][0]) +
                                             ". Axisymmetric problems have x as the radius.");
      label_axis(mesh);
      problem.measure = 2 * M_PI * Expression(Variable::x);
    }
  } // namespace

  void set_geometry(CoarseMesh &mesh, Problem &problem, const LawReader &reader)
  {
    const internal::Parameters &parameters = reader.parameters;
    if (parameters.text("Mesh/Follow curves") == "true")
      follow_curves(mesh, reader);
    else if (parameters.is_changed(shape_key))
      mesh.remarks.notice(parameters.place(shape_key) +
                          " is not used, since Mesh/Follow curves is false.");

    if (parameters.text(coordinates_key) == "axisymmetric")
      revolve(mesh, problem, parameters);
    else if (mesh.is_axisymmetric)
      mesh.remarks.warn(parameters.text("Mesh/File") +
                        ": its cells are axisymmetric, but the problem is solved as a plane one. "
                        "Set Mesh/Coordinates = axisymmetric.");
  }
} // namespace mlcontrol
