#include "input/problem_setup.h"

#include "input/boundary_setup.h"
#include "input/control_setup.h"
#include "input/enclosed_flow.h"
#include "input/equation_setup.h"
#include "input/geometry_setup.h"
#include "input/observation_setup.h"
#include "input/supports.h"
#include "input/time_setup.h"
#include "problem/evaluator.h"

namespace mlcontrol
{
  namespace
  {
    /// An initial state, or else a Dirichlet value.
    std::vector<Expression> known_state(const Problem &problem, const CoarseMesh &mesh)
    {
      if (problem.time)
        {
          Evaluator values(expressions_of({&problem.time->initial_state}));
          const MacroCell cell = mesh.cells[0];
          const std::vector<double> state =
            values.at(CellShape::of(mesh.shape).center(cell.corners), cell.material);
          return {state.begin(), state.end()};
        }
      if (!problem.initial_state.empty())
        return expressions_of({&problem.initial_state});
      const CellShape &shape = CellShape::of(mesh.shape);
      Evaluator values(expressions_of({&problem.dirichlet_values}));
      std::vector<Expression> state(problem.slots.n_components);
      for (const MacroCell &cell : mesh.cells)
        for (unsigned int face = 0; face < shape.faces.size(); ++face)
          for (unsigned int c = 0; cell.parts[face] != MacroCell::interior && c < state.size(); ++c)
            if (const auto condition = problem.boundary[cell.parts[face]].dirichlet[c])
              state[c] =
                values.at(center_of(cell.corners, shape.faces[face]), cell.material)[*condition];
      return state;
    }
  } // namespace

  Problem make_problem(const internal::Parameters &parameters,
                       CoarseMesh &mesh,
                       const CodedInput &coded,
                       Remarks &remarks)
  {
    const double control_cost = parameters.number("Objective/Control cost");
    if (!(control_cost >= 1e-150))
      parameters.refuse("Objective/Control cost", "it must be positive.");
    const LawReader reader(parameters, mesh, coded, control_cost, remarks);
    const auto data = [&](const char *key, const Single single) {
      return reader.by_component(reader.read(key, Knows::position), single);
    };

    Problem problem(reader.slots);
    problem.components = reader.kind.components;
    set_geometry(mesh, problem, reader);
    problem.control.cost = control_cost;
    problem.control.sparsity_cost = parameters.number("Objective/Sparsity cost");
    set_evolution(problem, reader);
    set_equation(problem, reader);
    problem.cells.desired_state = data("Objective/Desired state", Single::only_zero);
    problem.cells.weight = data("Objective/Weight", Single::for_each);

    for (const auto &[key, field] : {std::pair("Exact solution/State", &problem.exact_state),
                                     {"Exact solution/Adjoint", &problem.exact_adjoint},
                                     {"Solver/Initial state", &problem.initial_state}})
      if (reader.is_given(key))
        *field = data(key, Single::only_zero);

    if (const std::string key = "Exact solution/Pressure"; problem.slots.n_pressures == 0)
      reader.refuse_given({key}, "this equation has no pressure");
    else if (reader.is_given(key))
      problem.exact_pressure = {reader.number(reader.read(key, Knows::position))};

    set_boundary(problem, reader);
    problem.known_state = known_state(problem, mesh);
    set_control(problem, reader);
    set_state_bounds(problem, reader);
    set_observations(problem, reader);
    check_supports(problem, reader);
    check_enclosure(problem, reader);

    reader.check_materials();
    problem.classify();
    if (problem.time)
      {
        check_control_in_time(problem, reader);
        set_steps(problem, reader);
      }
    return problem;
  }
} // namespace mlcontrol
