#include "input/supports.h"

#include "base/text.h"
#include "linear/least_eigenpair.h"

namespace mlcontrol
{
  namespace
  {
    bool has_factor_of_state(const Integrands &part, const unsigned int c)
    {
      return !part.control_factors.empty() &&
             !part.control_factors[c].expression.derivative(c).is(0);
    }

    /// A reaction holds its equation if it feels any component, and any reaction holds a component
    /// that is in a flux, as a pressure is.
    bool is_held_in_cells(const Problem &problem, const unsigned int c, const LawReader &reader)
    {
      const Slots &slots = problem.slots;
      const Expression reaction = problem.whole_law(MacroCell::interior, c);
      std::vector<Expression> by_values;
      std::vector<Expression> in_fluxes;
      for (unsigned int slot = 0; slot < slots.size(); ++slot)
        if (slots.is_value(slot))
          by_values.push_back(slots.is_pressure(slot) ? 0. : reaction.derivative(slot));
        else if (slots.component(slot) != c)
          in_fluxes.push_back(problem.whole_law(MacroCell::interior, slot).derivative(c));
      return (problem.time && !problem.time->capacity[c].expression.is(0)) ||
             has_factor_of_state(problem.cells, c) || reader.shows(by_values) ||
             (reader.shows({reaction}) && reader.shows(in_fluxes));
    }

    /// By component, the corners of the faces on which it is held.
    using HeldPoints = std::vector<std::vector<Coordinates>>;

    std::map<std::size_t, HeldPoints> held_points(const Problem &problem, const LawReader &reader)
    {
      const CoarseMesh &mesh = reader.mesh;
      const CellShape &shape = CellShape::of(mesh.shape);
      const unsigned int n = problem.slots.n_primary();
      std::map<std::size_t, HeldPoints> by_body;
      for (unsigned int c = 0; c < n; ++c)
        {
          const bool everywhere = is_held_in_cells(problem, c, reader);
          std::vector<bool> holds;
          for (const BoundaryPart &part : problem.boundary)
            holds.push_back(everywhere || part.dirichlet[c] ||
                            has_factor_of_state(part.integrands, c) ||
                            !part.integrands.laws[c].expression.derivative(c).is(0));
          for (const SurfaceFace &surface : mesh.surfaces)
            {
              std::vector<Coordinates> &points =
                by_body.try_emplace(surface.body, n).first->second[c];
              const int part = mesh.cells.part(surface.cell, surface.face);
              for (unsigned int v = 0;
                   part != MacroCell::interior && holds[part] && v < shape.n_vertices; ++v)
                if ((shape.faces[surface.face] >> v & 1U) != 0)
                  points.push_back(mesh.cells.corner(surface.cell, v));
            }
        }
      return by_body;
    }

    /// A turn moves component c of a point x by (axis × x)_c. With a shift, it can leave that at
    /// rest wherever it is held if that is the same for all those points. Returns such an axis.
    std::optional<Coordinates> free_axis(const HeldPoints &held, const CoarseMesh &mesh)
    {
      const double size = length(mesh.bounding_box()[1] - mesh.bounding_box()[0]);
      std::vector<std::vector<double>> gram = {{0}, {0, 0}, {0, 0, 0}};
      double n_points = 0;
      for (unsigned int c = 0; c < held.size(); ++c)
        for (const Coordinates &point : held[c])
          {
            Coordinates direction{};
            direction[c] = 1 / size;
            const Coordinates lever = cross(point - held[c][0], direction);
            for (unsigned int i = 0; i < 3; ++i)
              for (unsigned int j = 0; j <= i; ++j)
                gram[i][j] += lever[i] * lever[j];
            ++n_points;
          }
      const Eigenpair least =
        mesh.dim() == 2 ? Eigenpair{gram[2][2], {0, 0, 1}} : least_eigenpair(gram);

      // Levers of a millionth of the body are the rounding of its file.
      if (least.value > 1e-13 * n_points)
        return std::nullopt;
      Coordinates axis{};
      for (unsigned int d = 0; d < 3; ++d)
        axis[d] = std::round(1e3 * least.vector[d]) / 1e3;
      return (axis < Coordinates{} ? -1 : 1) * axis + Coordinates{};
    }

    /// Empty if it is held.
    std::string describe_freedom(const HeldPoints &held,
                                 const Problem &problem,
                                 const LawReader &reader,
                                 const std::string &where)
    {
      const bool is_elastic = reader.kind.model == Model::elasticity;
      for (unsigned int c = 0; c < held.size(); ++c)
        if (held[c].empty() && is_elastic)
          return "the body" + where + " is free to move along " + "xyz"[c] +
                 ": it needs a support in that direction, which is a Dirichlet value" +
                 problem.for_component(c) + " or a spring in Flux.";
        else if (held[c].empty())
          return "the state equation is singular" + problem.for_component(c) + where +
                 ": it needs a Dirichlet part, or a reaction or flux that depends on 'state'.";

      const std::optional<Coordinates> axis =
        is_elastic && !problem.is_axisymmetric() ? free_axis(held, reader.mesh) : std::nullopt;
      if (!axis)
        return {};
      return "the body" + where + " is free to turn about " +
             (held.size() == 2 ? "the point " + format_point({held[1][0][0], held[0][0][1], 0}, 2) :
                                 "an axis along " + format_point(*axis, 3)) +
             ": it needs a further support that this would move, such as a wall with Dirichlet "
             "values for all components.";
    }
  } // namespace

  void check_supports(const Problem &problem, const LawReader &reader)
  {
    const CoarseMesh &mesh = reader.mesh;
    const std::map<std::size_t, HeldPoints> bodies = held_points(problem, reader);
    std::set<std::size_t> seen;
    for (const SurfaceFace &surface : mesh.surfaces)
      if (seen.insert(surface.body).second)
        if (const std::string freedom = describe_freedom(
              bodies.at(surface.body), problem, reader,
              bodies.size() == 1 ? "" :
                                   " on the separate piece of the mesh at " +
                                     format_point(mesh.cells.corner(surface.cell, 0), mesh.dim()));
            !freedom.empty())
          reader.parameters.refuse(reader.kind.model == Model::elasticity ?
                                     "Boundary conditions/Dirichlet" :
                                     "Boundary conditions/Flux",
                                   freedom);
  }
} // namespace mlcontrol
