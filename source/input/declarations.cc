#include "input/parameters.h"

#include <deal.II/base/parameter_handler.h>

namespace mlcontrol::internal
{
  namespace
  {
    using dealii::ParameterHandler;
    using namespace dealii::Patterns;

    void declare_mesh(ParameterHandler &prm)
    {
      prm.enter_subsection("Mesh");
      prm.declare_entry("File", "", FileName(),
                        "A mesh in Gmsh, legacy VTK, UCD or Abaqus format; `mlcontrol-convert` "
                        "converts others. If empty, the mesh is a box.");
      prm.declare_entry("Scale", "1", Double(0),
                        "Multiplies the mesh's coordinates, as 0.001 does for a mesh in "
                        "millimetres. All other keys mean the scaled ones.");
      prm.declare_entry("Follow curves", "true", Bool(),
                        "Refinement follows the higher-order cells of a file, Boundary shape, and "
                        "the manifolds of an application. If false, edges are straight.");
      prm.declare_entry("Boundary shape", "", Anything(),
                        "`parts: formula; ...`: these parts of the boundary, or groups of inner "
                        "faces, lie where the formula is zero.");
      prm.declare_entry("Coordinates", "cartesian", Selection("cartesian|axisymmetric"),
                        "If `axisymmetric`, the 2D mesh turns about the y axis: x is the radius, "
                        "and all integrals carry 2πx.");
      prm.declare_entry("Cell type", "hypercube", Selection("hypercube|simplex"),
                        "The cells of the box.");
      prm.declare_entry("Lower corner", "", Anything(),
                        "Of the box, as `x, y` or `x, y, z`. If empty, the origin.");
      prm.declare_entry("Upper corner", "", Anything(),
                        "Of the box. If empty, 1 in each direction.");
      prm.declare_entry("Subdivisions", "8", Anything(),
                        "Of the box: one number, or one for each direction.");
      prm.declare_entry(
        "Coarse refinements", "0", Integer(0),
        "Halvings from the given mesh to the one that carries the coarse space V_H.");
      prm.declare_entry("Initial refinements", "0", Integer(0),
                        "Halvings from V_H to the first level.");
      prm.declare_entry("Refinement steps", "4", Integer(0),
                        "The levels after the first; with adaptivity, the most.");
      prm.declare_entry("Refinement factor", "2", Selection("2|4|8"),
                        "The ratio β of the mesh sizes of two uniform levels.");

      prm.enter_subsection("Adaptivity");
      prm.declare_entry("Enabled", "false", Bool(),
                        "Refine locally, by a residual estimator. Not on tetrahedra.");
      prm.declare_entry("Goal", "energy", Selection("energy|objective"),
                        "Mark the cells by their share of the error in the energy norm, or in J.");
      prm.declare_entry("Maximum nodes", "1000000", Double(1), "No adaptive level exceeds this.");
      prm.declare_entry("Marking fraction", "0.5", Double(0, 1),
                        "Dörfler's θ: the refined cells carry this share of the squared estimate.");
      prm.declare_entry(
        "Target estimate", "0", Double(0),
        "Stop when the estimate, a relative error in the energy norm, is at most this.");
      prm.leave_subsection();
      prm.leave_subsection();
    }

    void declare_discretization(ParameterHandler &prm)
    {
      prm.enter_subsection("Discretization");
      prm.declare_entry("Degree", "1", Integer(1, 4),
                        "Of the elements. On simplices at most 2, or 3 from deal.II 9.7 on. For a "
                        "flow it is the velocity's, which is at least 2, and that by default.");
      prm.declare_entry("Engine", "automatic", Selection("automatic|deal.II|patches"),
                        "`deal.II` is the general one. `patches` is much faster, but only for "
                        "degree 1, uniform refinement, a scalar diffusion and laws without "
                        "convection or gradients; `automatic` takes it where it applies.");
      prm.leave_subsection();
    }

    void declare_time(ParameterHandler &prm)
    {
      prm.enter_subsection("Time");
      prm.declare_entry("End time", "0", Double(0),
                        "Above 0 the equation gets the term c ∂y/∂t, all integrals are over the "
                        "time too, and every formula knows `t`.");
      prm.declare_entry("Steps", "8", Integer(1, 10'000'000),
                        "On the first level. Each halving of the cells doubles them.");
      prm.declare_entry("Initial state", "0", Anything(), "The formula y₀.");
      prm.leave_subsection();
    }

    void declare_equation(ParameterHandler &prm)
    {
      prm.enter_subsection("State equation");
      prm.declare_entry(
        "Model", "diffusion", Selection("diffusion|elasticity|Stokes|Navier-Stokes"),
        "`diffusion` is the equation that the keys below spell out. `elasticity` is "
        "linear, and in the plane it is plane strain. The last two are incompressible flows.");
      prm.declare_entry("Components", "", Anything(),
                        "Names with commas between them, for a system. Formulas then know each "
                        "component and its gradient, as `prey` and `prey_x`.");
      prm.declare_entry("Capacity", "1", Anything(),
                        "In time: the formula c > 0. In a system it may be 0 for some components.");
      prm.declare_entry(
        "Diffusion", "1", Anything(),
        "The formula κ > 0 in -div(κ ∇y) + b·∇y + φ = f + u, or a symmetric and "
        "positive definite matrix `[[xx, xy], [xy, yy]]`. For a system, a number or a "
        "vector with one for each component. It knows `state` and its "
        "gradient `state_x`, `state_y`, `state_z`.");
      prm.declare_entry("Flux", "", Anything(),
                        "Any F in place of κ ∇y: a matrix with a row for each component. It knows "
                        "`state` and its gradient.");
      prm.declare_entry("Young modulus", "1", Anything(), "Of elasticity: the formula E > 0.");
      prm.declare_entry("Poisson ratio", "0.3", Anything(),
                        "Of elasticity: the formula ν, between -1 and ½.");
      prm.declare_entry("Viscosity", "1", Anything(),
                        "Of a flow: the formula μ > 0 in ρ (v·∇)v - μ Δv + ∇π = f + u.");
      prm.declare_entry("Density", "1", Anything(), "Of Navier-Stokes: the formula ρ > 0.");
      prm.declare_entry("Convection", "", Anything(),
                        "The velocity b, as `[b1, b2]` or `[b1, b2, b3]`.");
      prm.declare_entry("Reaction", "0", Anything(),
                        "The formula φ, for a system a vector. It knows `state` and its gradient.");
      prm.declare_entry("Source", "0", Anything(), "The formula f.");
      prm.leave_subsection();

      prm.enter_subsection("Boundary conditions");
      prm.declare_entry(
        "Dirichlet", "", Anything(),
        "`parts: formula; ...` for the state's values. With no condition at all the state is 0 on "
        "the whole boundary; otherwise every part needs exactly one.");
      prm.declare_entry("Flux", "", Anything(),
                        "`parts: formula; ...` for q in κ ∂y/∂n = q, or in F·n = q. In elasticity "
                        "that is the traction. The formulas know `state`.");
      prm.leave_subsection();
    }

    void declare_control_problem(ParameterHandler &prm)
    {
      prm.enter_subsection("Objective");
      prm.declare_entry("Desired state", "0", Anything(),
                        "The formula y_d in the cost w/2 (y - y_d)².");
      prm.declare_entry("Weight", "1", Anything(), "The formula w ≥ 0.");
      prm.declare_entry("Final state", "0", Anything(),
                        "In time: the formula y_T in the cost w_T/2 (y(T) - y_T)².");
      prm.declare_entry("Final weight", "0", Anything(), "The formula w_T ≥ 0.");
      prm.declare_entry("Domain term", "0", Anything(),
                        "A cost l that is added to that one. It knows `state` and its gradient.");
      prm.declare_entry(
        "Boundary term", "", Anything(),
        "`parts: formula; ...` for a cost l on the boundary. The formulas know `state`.");
      prm.declare_entry(
        "Observations", "", Anything(),
        "`x, y: value; ...`, or a table with the coordinates, the value and optionally a column "
        "`weight`. Each adds weight/2 (y - value)² at its point: in time at the moment that a "
        "column `t` gives, or else as an integral.");
      prm.declare_entry("Control cost", "", Anything(),
                        "The number α > 0 in the cost α/2 u². Required.");
      prm.declare_entry("Sparsity cost", "0", Double(0), "The number γ in the cost γ |u|.");
      prm.leave_subsection();

      prm.enter_subsection("Control");
      prm.declare_entry("Lower bound", "none", Anything(), "A formula, or `none`.");
      prm.declare_entry("Upper bound", "none", Anything(), "A formula, or `none`.");
      prm.declare_entry(
        "Nominal value", "0", Anything(),
        "The formula u_d from which the cost is measured: α/2 (u - u_d)² + γ |u - u_d|.");
      prm.declare_entry("Factor", "1", Anything(),
                        "A formula g, which knows `state`. The equation gets g u in place of u.");
      prm.declare_entry("Budget", "none", Anything(),
                        "The most that the integral of u may be, or `none`.");
      prm.declare_entry("Total", "none", Anything(), "What the integral of u must be, or `none`.");
      prm.declare_entry("Acts on", "source", Selection("source|diffusion|initial state"),
                        "What the control is added to. In the diffusion it needs actuators.");
      prm.declare_entry(
        "Constant in time", "false", Bool(),
        "One control serves all moments. Its cost stays the integral over the time.");
      prm.declare_entry("Region", "1", Anything(),
                        "The control acts where this formula is not zero.");
      prm.declare_entry("Boundary", "", Anything(),
                        "If given, the control is added to the flux or to the Dirichlet value of "
                        "these parts, instead of to the source.");
      prm.declare_entry("Actuators", "", Anything(),
                        "`name: shape; ...`. The control is then Σ uₖ shapeₖ, at the cost Σ α/2 "
                        "uₖ² + γ |uₖ|, and a bound or the nominal value is a number or a vector "
                        "with one for each.");
      prm.leave_subsection();

      prm.enter_subsection("State bounds");
      prm.declare_entry("Lower bound", "none", Anything(), "A formula, or `none`.");
      prm.declare_entry("Upper bound", "none", Anything(), "A formula, or `none`.");
      prm.declare_entry("Region", "1", Anything(),
                        "The bounds hold where this formula is not zero.");
      prm.leave_subsection();

      prm.enter_subsection("Exact solution");
      prm.declare_entry("Control", "", Anything(),
                        "A formula. Each one that is given gets a column of errors.");
      prm.declare_entry("State", "", Anything(), "A formula.");
      prm.declare_entry("Adjoint", "", Anything(),
                        "A formula, with the sign for which u = -p/α between the bounds.");
      prm.declare_entry("Pressure", "", Anything(),
                        "A formula. In an enclosed flow its mean is taken off.");
      prm.leave_subsection();
    }

    void declare_run(ParameterHandler &prm)
    {
      prm.enter_subsection("Solver");
      prm.declare_entry("Method", "multilevel correction",
                        Selection("multilevel correction|semismooth Newton|projected gradient|SQP"),
                        "How each level is solved.");
      prm.declare_entry("Corrections per level", "automatic", Anything(),
                        "`automatic`, or a number. 1 is the published algorithm.");
      prm.declare_entry("Tolerance", "0.1", Double(0),
                        "The algebraic error allowed, as a fraction of the discretisation error.");
      prm.declare_entry(
        "Linear solver", "geometric multigrid",
        Selection("geometric multigrid|algebraic multigrid|domain decomposition|direct"),
        "The preconditioner for the state and adjoint equations. `direct` factorises: it is slower "
        "and takes more memory, but does not stall.");
      prm.declare_entry("Initial state", "", Anything(),
                        "A formula that chooses the branch of a nonconvex problem. Without it, "
                        "several starts are tried.");
      prm.leave_subsection();

      prm.enter_subsection("Output");
      prm.declare_entry("Directory", "output", Anything(), "Relative to the working directory.");
      prm.declare_entry("Fields", "vtu", Selection("vtu|none"),
                        "The format of the last level's fields.");
      prm.declare_entry(
        "Moments", "11", Integer(1, 10000),
        "In time: at how many evenly spaced moments the fields are written, the end among them.");
      prm.declare_entry(
        "Probe points", "", Anything(),
        "`x, y; x, y; ...`: where to report the state, the adjoint and the control.");
      prm.leave_subsection();
    }
  } // namespace

  void declare_built_in_parameters(ParameterHandler &handler, const unsigned int dim)
  {
    handler.declare_entry("Dimension", std::to_string(dim), Selection("2|3"), "Of the domain.");
    handler.declare_entry("Definitions", "", Anything(),
                          "`name = formula; ...`, each usable in later ones and in every formula.");
    handler.declare_entry("Data", "", Anything(),
                          "`name: file.csv; ...`: measured values, usable by that name in "
                          "formulas. Of several values in a file, the name picks the column.");
    declare_mesh(handler);
    declare_discretization(handler);
    declare_time(handler);
    declare_equation(handler);
    declare_control_problem(handler);
    declare_run(handler);
  }

  bool is_newer_key(const std::string &key)
  {
    const std::vector<std::string> newer = {"Mesh/Adaptivity/Goal",
                                            "State equation/Model",
                                            "State equation/Viscosity",
                                            "State equation/Density",
                                            "Exact solution/Pressure",
                                            "State equation/Components",
                                            "State equation/Flux",
                                            "State equation/Young modulus",
                                            "State equation/Poisson ratio",
                                            "Control/Nominal value",
                                            "Control/Factor",
                                            "Control/Budget",
                                            "Control/Total",
                                            "Control/Acts on",
                                            "Control/Constant in time",
                                            "Time/End time",
                                            "Time/Steps",
                                            "Time/Initial state",
                                            "State equation/Capacity",
                                            "Objective/Final state",
                                            "Objective/Final weight",
                                            "Output/Moments"};
    return std::any_of(newer.begin(), newer.end(), [&](const std::string &name) {
      return canonical_key(name) == canonical_key(key);
    });
  }
} // namespace mlcontrol::internal
