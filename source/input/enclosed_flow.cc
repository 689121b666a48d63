#include "input/enclosed_flow.h"

#include "base/text.h"
#include <mlcontrol/input_error.h>

namespace mlcontrol
{
  namespace
  {
    /// Calls visit(point, normal) for the small parts of a face, with outward normals as long as
    /// those are large. They follow its curve.
    template <typename Visitor>
    void for_each_facet(const CoarseMesh &mesh,
                        const SurfaceFace &face,
                        const unsigned int n,
                        const Visitor &visit)
    {
      const CellShape &shape = CellShape::of(mesh.shape);
      const MacroCell cell = mesh.cells[face.cell];
      const std::vector<unsigned int> corners = members(shape.faces[face.face]);

      // A triangle is a quadrilateral with two corners in one.
      const auto at = [&](const double i, const double j) {
        const auto edge = [&](const std::size_t a, const std::size_t b) {
          const auto corner = [&](const std::size_t v) {
            return shape.vertex(corners[std::min(v, corners.size() - 1)]);
          };
          return (1 - i / n) * corner(a) + i / n * corner(b);
        };
        const Coordinates unit =
          mesh.dim() == 2 ? edge(0, 1) : (1 - j / n) * edge(0, 1) + j / n * edge(2, 3);
        const Coordinates straight = shape.map(cell.corners, shape.values(unit));
        return mesh.curves.bend(cell.key.root) ?
                 straight + mesh.curves.displacement(cell.key.root, unit) :
                 straight;
      };
      const auto normal_of = [&](const double i, const double j, const double size) {
        return mesh.dim() == 2 ?
                 cross(at(i + size, 0) - at(i, 0), {0, 0, 1}) :
                 0.5 * cross(at(i + size, j + size) - at(i, j), at(i, j + size) - at(i + size, j));
      };
      const double sign =
        std::copysign(1., dot(normal_of(0, 0, n), center_of(cell.corners, shape.faces[face.face]) -
                                                    shape.center(cell.corners)));
      for (unsigned int i = 0; i < n; ++i)
        for (unsigned int j = 0; j < (mesh.dim() == 2 ? 1 : n); ++j)
          visit(at(i + 0.5, j + 0.5), sign * normal_of(i, j, 1));
    }

    /// The flows out through the walls.
    struct Flows
    {
      /// Of the Dirichlet values, and the least and the most that the control can add.
      double given = 0;
      std::array<double, 2> controlled{};

      /// What the net flow is judged by: all that goes in or out, and a little of what goes along.
      double gross = 0;

      /// Of the parts that the control acts on.
      double area = 0;

      void add_control(const double flow, const ControlData<double> &at)
      {
        if (flow != 0)
          controlled = {controlled[0] + flow * (flow > 0 ? at.lower_bound : at.upper_bound),
                        controlled[1] + flow * (flow > 0 ? at.upper_bound : at.lower_bound)};
      }
    };

    /// For each direction: the given velocity, the factor within the region, the bounds, and the
    /// shapes.
    std::vector<Expression> wall_formulas(const Problem &problem, const BoundaryPart &part)
    {
      const Control &control = problem.control;
      const Integrands &terms = part.integrands;
      std::vector<Expression> formulas;
      for (unsigned int c = 0; c < problem.slots.dim; ++c)
        {
          const Expression factor =
            terms.control_factors.empty() ? 1. : terms.control_factors[c].expression;
          formulas.insert(formulas.end(),
                          {part.dirichlet[c] ?
                             problem.dirichlet_values[*part.dirichlet[c]].expression :
                             terms.laws[c].expression.at_state({}) / -control.gain,
                           select(terms.control_region[c].expression, factor, 0.),
                           control.lower_bound[c].expression, control.upper_bound[c].expression});
          for (const Actuator &actuator : control.actuators)
            formulas.push_back(terms.has_control() ? actuator.shape[c].expression : 0.);
        }
      formulas.push_back(problem.measure);
      return formulas;
    }

    Flows measure_flows(const Problem &problem, const CoarseMesh &mesh)
    {
      constexpr double n_facets = 2e4;
      const auto n = static_cast<unsigned int>(
        std::ceil(std::pow(n_facets / mesh.surfaces.size(), 1. / (mesh.dim() - 1))));
      const std::vector<Actuator> &actuators = problem.control.actuators;
      std::vector<Evaluator> formulas;
      for (const BoundaryPart &part : problem.boundary)
        formulas.emplace_back(wall_formulas(problem, part));

      Flows flows;
      std::vector<double> of_actuators(actuators.size());
      for (const SurfaceFace &face : mesh.surfaces)
        if (const int part = mesh.cells.part(face.cell, face.face);
            part != MacroCell::interior && mesh.axis_parts.count(part) == 0)
          for_each_facet(mesh, face, n, [&](const Coordinates &point, const Coordinates &area) {
            const std::vector<double> values =
              formulas[part].at(point, mesh.cells[face.cell].material);
            const Coordinates normal = values.back() * area;
            Coordinates velocity{};
            for (unsigned int c = 0; c < mesh.dim(); ++c)
              {
                const double *own = &values[c * (4 + actuators.size())];
                const double flow =
                  std::abs(normal[c]) > 1e-9 * length(normal) ? own[1] * normal[c] : 0;
                velocity[c] = own[0];
                flows.add_control(flow, {own[2], own[3], 0});
                for (std::size_t k = 0; k < actuators.size(); ++k)
                  of_actuators[k] += flow * own[4 + k];
              }
            flows.given += dot(velocity, normal);
            flows.gross +=
              std::abs(dot(velocity, normal)) + 0.01 * length(velocity) * length(normal);
            flows.area += problem.boundary[part].integrands.has_control() ? length(normal) : 0;
          });
      for (std::size_t k = 0; k < actuators.size(); ++k)
        flows.add_control(of_actuators[k], actuators[k]);
      return flows;
    }

    /// Whether a part leaves the fluid no way through. A plane wall needs only its normal velocity.
    bool is_closed(const Problem &problem,
                   const CoarseMesh &mesh,
                   const SurfaceFace &face,
                   const int part)
    {
      const BoundaryPart &wall = problem.boundary[part];
      const Coordinates normal =
        CellShape::of(mesh.shape).face_normal(mesh.cells[face.cell].corners, face.face);
      for (unsigned int c = 0; c < problem.slots.n_primary(); ++c)
        if (!wall.dirichlet[c] &&
            (problem.slots.n_primary() != mesh.dim() ||
             std::abs(normal[c]) > 1e-9 * length(normal)) &&
            (problem.control.place != Control::Place::dirichlet_values ||
             wall.integrands.control_region[c].expression.is(0)))
          return false;
      return true;
    }

    void check_net_flow(const Flows &flows, const internal::Parameters &parameters)
    {
      // The rest is the error of the facets, and the levels spread it over the domain.
      const double tolerance = 2e-3 * flows.gross;
      const double least = flows.given + flows.controlled[0];
      const double most = flows.given + flows.controlled[1];
      if (!(least > tolerance + 1e-9 * std::abs(flows.controlled[0]) ||
            most < -tolerance - 1e-9 * std::abs(flows.controlled[1])))
        return;
      const std::string net = format_number(least > 0 ? least : -most, 3) +
                              (least > 0 ? " out of" : " into") + " the domain";
      if (flows.controlled == std::array<double, 2>{})
        parameters.refuse("Boundary conditions/Dirichlet",
                          "the values give a net flow of " + net +
                            ", which is closed, and the fluid is incompressible. Balance them, or "
                            "open a part with Flux = 0.");
      parameters.refuse(
        parameters.is_changed("Control/Lower bound") ? "Control/Lower bound" :
                                                       "Control/Upper bound",
        "between its Lower bound and its Upper bound, the control leaves a net flow of at least " +
          net + ", which is closed. Widen them, or open a part with Flux = 0.");
    }
  } // namespace

  void check_enclosure(Problem &problem, const LawReader &reader)
  {
    // A compressible body has the pressure in that one's own equation.
    const unsigned int pressure = problem.slots.n_primary();
    if (problem.slots.n_pressures == 0 ||
        reader.shows({problem.whole_law(MacroCell::interior, pressure).derivative(pressure)}))
      return;

    const CoarseMesh &mesh = reader.mesh;
    std::map<std::size_t, bool> is_enclosed;
    for (const SurfaceFace &face : mesh.surfaces)
      if (const int part = mesh.cells.part(face.cell, face.face);
          part != MacroCell::interior && mesh.axis_parts.count(part) == 0)
        is_enclosed.try_emplace(face.body, true).first->second &=
          is_closed(problem, mesh, face, part);
    problem.is_enclosed = std::any_of(is_enclosed.begin(), is_enclosed.end(),
                                      [](const auto &body) { return body.second; });
    if (!problem.is_enclosed)
      return;

    const internal::Parameters &parameters = reader.parameters;
    if (is_enclosed.size() > 1)
      parameters.refuse("Boundary conditions/Dirichlet",
                        "the mesh has separate pieces, and one of them is closed all round. Solve "
                        "that one on its own.");
    for (const Integrands *part : problem.all_integrands())
      for (const Term &law : part == &problem.cells ? Terms{part->state_cost} :
                                                      Terms{part->state_cost, part->laws[0]})
        if (reader.shows({law.expression.derivative(pressure)}))
          throw InputError(law.name + ": it depends on the pressure, whose level means nothing in "
                                      "an enclosed flow. Open a part with Flux = 0.");
    if (pressure != mesh.dim())
      return;

    const Flows flows = measure_flows(problem, mesh);
    if (reader.kind.is_flow())
      check_net_flow(flows, parameters);
    if (problem.control.place != Control::Place::dirichlet_values)
      return;
    if (parameters.text("Solver/Method") == "projected gradient")
      parameters.refuse("Solver/Method", "projected gradient cannot keep the net flow through a "
                                         "controlled wall at zero. Choose another method.");

    // An even leak then costs a million times as much as the control that makes it.
    const Control &control = problem.control;
    const double size = length(mesh.bounding_box()[1] - mesh.bounding_box()[0]);
    problem.cells.weight[pressure].expression = 1e6 * control.cost /
                                                (control.is_pointwise() ? 1 : flows.area) /
                                                (size * control.gain * control.gain);
  }
} // namespace mlcontrol
