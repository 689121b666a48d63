#include "input/study.h"

#include "base/memory.h"
#include "base/text.h"
#include "base/timer.h"
#include "discretization/choice/engine_profile.h"
#include "input/engine_choice.h"
#include "input/memory_model.h"
#include "input/mesh_setup.h"
#include "linear/sparse_lu.h"
#include "problem/evaluator.h"

#include <mlcontrol/input_error.h>

#include <algorithm>

namespace mlcontrol
{
  namespace
  {
    using internal::Parameters;

    RefinementSettings read_refinement(const Parameters &parameters)
    {
      RefinementSettings settings;
      // Larger counts fit no memory, and are refused for that.
      constexpr unsigned int most_halvings = 100;
      settings.adaptive = parameters.text("Mesh/Adaptivity/Enabled") == "true";
      settings.coarse_halvings =
        std::min(parameters.count("Mesh/Coarse refinements"), most_halvings);
      settings.initial_halvings =
        settings.coarse_halvings +
        std::min(parameters.count("Mesh/Initial refinements"), most_halvings);
      settings.n_steps = std::min(parameters.count("Mesh/Refinement steps"),
                                  settings.adaptive ? ~0U : most_halvings);
      settings.halvings_per_step = __builtin_ctz(parameters.count("Mesh/Refinement factor"));
      settings.aims_at_objective = parameters.text("Mesh/Adaptivity/Goal") == "objective";
      settings.most_nodes = parameters.number("Mesh/Adaptivity/Maximum nodes");
      settings.marked_share = parameters.number("Mesh/Adaptivity/Marking fraction");
      settings.target_estimate = parameters.number("Mesh/Adaptivity/Target estimate");
      if (settings.adaptive && settings.halvings_per_step > 1)
        parameters.refuse("Mesh/Refinement factor",
                          "an adaptive step halves the marked cells, so the factor must be 2.");
      return settings;
    }

    SolverSettings read_settings(const Parameters &parameters)
    {
      if (parameters.count("Dimension") != parameters.dim)
        parameters.refuse("Dimension", "this application is written for dimension " +
                                         std::to_string(parameters.dim) + ".");

      static const std::map<std::string, MethodName> methods = {
        {"multilevel correction", MethodName::multilevel_correction},
        {"semismooth Newton", MethodName::semismooth_newton},
        {"projected gradient", MethodName::projected_gradient},
        {"SQP", MethodName::sqp}};
      static const std::map<std::string, LinearSolver> solvers = {
        {"geometric multigrid", LinearSolver::geometric_multigrid},
        {"algebraic multigrid", LinearSolver::algebraic_multigrid},
        {"domain decomposition", LinearSolver::domain_decomposition},
        {"direct", LinearSolver::direct}};
      SolverSettings settings;
      settings.method = methods.at(parameters.text("Solver/Method"));
      settings.linear_solver = solvers.at(parameters.text("Solver/Linear solver"));
      settings.refinement = read_refinement(parameters);
      settings.tolerance = parameters.number("Solver/Tolerance");
      if (settings.tolerance <= 0)
        parameters.refuse("Solver/Tolerance", "it must be positive.");

      const std::string key = "Solver/Corrections per level";
      if (const std::string text = parameters.text(key); lower_case(text) != "automatic")
        {
          const double n = to_number(text).value_or(0);
          if (n < 1 || n > 1000 || n != std::floor(n))
            parameters.refuse(key, quote(text) +
                                     " is neither 'automatic' nor a whole number from 1 to 1000.");
          settings.corrections = static_cast<unsigned int>(n);
        }
      return settings;
    }

    CoarseMesh choose_mesh(const Parameters &parameters, std::optional<RawMesh> coded)
    {
      const bool has_file = parameters.is_changed("Mesh/File");
      if (coded && has_file)
        parameters.refuse(
          "Mesh/File",
          "this application creates its own mesh, so the file would be ignored. Remove it.");
      CoarseMesh mesh = coded ? CoarseMesh(std::move(*coded), parameters.dim,
                                           "the application's mesh", mesh_options(parameters)) :
                                make_mesh(parameters);
      for (const char *key :
           {"Mesh/Cell type", "Mesh/Lower corner", "Mesh/Upper corner", "Mesh/Subdivisions"})
        if ((coded || has_file) && parameters.is_changed(key))
          mesh.remarks.notice(parameters.place(key) +
                              " describes the box, and does not apply to this mesh.");
      return mesh;
    }

    std::vector<MeshPoint>
    read_probe_points(const Parameters &parameters, const CoarseMesh &mesh, Remarks &remarks)
    {
      const std::string key = "Output/Probe points";
      std::vector<MeshPoint> points;
      if (!parameters.is_changed(key))
        return points;
      const PointFinder finder(mesh);
      parameters.within(key, [&] {
        for (const std::string &text : split(parameters.text(key), ';'))
          if (!text.empty())
            points.push_back(finder.find(parse_point(text, mesh.dim()), remarks));
      });
      return points;
    }

    /// How many actuators act at a node, on average.
    double mean_overlap(const Problem &problem, const CoarseMesh &mesh)
    {
      const Coordinates size = mesh.bounding_box()[1] - mesh.bounding_box()[0];
      double sum = 0;
      for (const Actuator &actuator : problem.control.actuators)
        {
          double share = problem.cells.has_control() ? 1 : 0;
          for (unsigned int d = 0; d < mesh.dim(); ++d)
            share *= (actuator.support[1][d] - actuator.support[0][d]) / size[d];
          sum += share;
        }
      return sum;
    }

    EngineProfile profile_of(const Study &study)
    {
      const DiscretizationSettings &chosen = study.settings.discretization;
      return {chosen.engine, study.mesh.shape, chosen.degree};
    }

    MemoryModel memory_model(const Study &study, const SolverSettings &settings)
    {
      const auto varies = [](const Terms &terms) {
        return std::any_of(terms.begin(), terms.end(),
                           [](const Term &term) { return term.expression.depends_on_position(); });
      };
      const CellShape &shape = CellShape::of(study.mesh.shape);
      const bool is_distorted =
        !study.mesh.curves.are_straight() || study.problem.is_axisymmetric() ||
        std::any_of(study.mesh.cells.begin(), study.mesh.cells.end(), [&](const MacroCell &cell) {
          return std::abs(
                   determinant(shape.jacobian(cell.corners, shape.vertex(0))) /
                     determinant(shape.jacobian(cell.corners, shape.vertex(shape.n_vertices - 1))) -
                   1) > 1e-13;
        });
      const Problem &problem = study.problem;
      const bool keeps_desired_state = profile_of(study).keeps_desired_state ||
                                       problem.cells.desired_state[0].expression.is_opaque();
      const std::array<bool, 6> is_sampled = {is_distorted,
                                              is_distorted || varies(problem.cells.weight),
                                              is_distorted,
                                              varies(problem.cells.desired_state) &&
                                                keeps_desired_state,
                                              varies(problem.control.lower_bound),
                                              varies(problem.control.upper_bound)};
      return MemoryModel(
               shape.shape, settings, problem,
               static_cast<unsigned int>(std::count(is_sampled.begin(), is_sampled.end(), true)),
               is_distorted || varies(problem.diffusion), mean_overlap(problem, study.mesh),
               study.ranks.size())
        .with_steps(study.sizes.n_nodes(settings.refinement.initial_halvings),
                    problem.time ? static_cast<double>(problem.time->first_steps.size()) : 0);
    }

    /// What Time/Steps would fit, as a sentence. Empty if none would.
    std::string advise_steps(const Study &study,
                             const MemoryModel &model,
                             const double n_coarse,
                             const double n_nodes)
    {
      if (!study.problem.time)
        return {};
      const double n_first = study.sizes.n_nodes(study.settings.refinement.initial_halvings);
      const double fixed = model.with_steps(n_first, 0).bytes(n_coarse, n_nodes);
      const double n_steps =
        std::floor((study.available_bytes - fixed) /
                   (model.with_steps(n_first, 1).bytes(n_coarse, n_nodes) - fixed));
      return n_steps >= 1 ?
               "With this refinement, Time/Steps = " + format_number(n_steps, 9) + " fits. " :
               "";
    }

    const Communicator &with_room_to_run(const Communicator &ranks)
    {
      ranks.refuse_if_any(
        claim_blas_buffer() ?
          "" :
          "the limit of ulimit -v or ulimit -d leaves " +
            format_bytes(std::max(free_address_space(), 0.)) +
            " beside the libraries, which is too little for any run. Raise it by 200 MB or more.");
      return ranks;
    }

    /// Refuses what does not fit, with the largest refinement that would.
    void check_size(Study &study, const Parameters &parameters)
    {
      const RefinementSettings &refinement = study.settings.refinement;
      const UniformSizes &sizes = study.sizes;
      const double n_coarse = sizes.n_nodes(refinement.coarse_halvings);
      const double n_uniform = sizes.n_nodes(refinement.n_uniform_halvings());
      if (refinement.adaptive && n_uniform > refinement.most_nodes)
        parameters.refuse("Mesh/Adaptivity/Maximum nodes",
                          "the first level has " + format_number(n_uniform, 9) + " nodes already.");
      const double n_nodes =
        refinement.adaptive ?
          std::min(refinement.most_nodes, sizes.n_nodes(refinement.initial_halvings +
                                                        std::min(refinement.n_steps, 100U))) :
          n_uniform;

      const MemoryModel model = memory_model(study, study.settings);
      study.available_bytes = memory_per_rank(study.ranks) * study.ranks.size();
      study.estimated_bytes = model.bytes(n_coarse, n_nodes);
      const auto most_nodes_for = [&](const MethodName method, const LinearSolver solver) {
        SolverSettings other = study.settings;
        other.method = method;
        other.linear_solver = solver;
        return memory_model(study, other).most_nodes(n_coarse, study.available_bytes);
      };
      const auto room_for = [&](const MethodName method) {
        return SolverRoom{most_nodes_for(method, LinearSolver::robust_multigrid),
                          most_nodes_for(method, LinearSolver::direct)};
      };
      study.settings.most_direct_nodes =
        most_nodes_for(MethodName::semismooth_newton, study.settings.linear_solver);
      study.settings.room = room_for(study.settings.method);
      study.settings.coupled_room = room_for(MethodName::semismooth_newton);
      study.settings.spare_bytes =
        0.5 * (study.available_bytes - study.estimated_bytes) / study.ranks.size();
      const double most_nodes =
        std::min(model.most_nodes(n_coarse, study.available_bytes),
                 NodeExchange::most_nodes() / study.problem.slots.n_components);
      if (n_nodes <= most_nodes)
        return;
      const std::string need =
        "a level of " + format_number(n_nodes, 3) + " nodes" +
        (study.problem.time ? " and " + format_number(study.level_steps().back(), 9) + " steps" :
                              "") +
        " needs about " + format_bytes(study.estimated_bytes) + " of memory" +
        (study.settings.linear_solver == LinearSolver::direct ?
           " with Solver/Linear solver = direct" :
           "") +
        (study.estimated_bytes > study.available_bytes ?
           ", and there are " + format_bytes(study.available_bytes) :
           ", and deal.II with 64-bit indices") +
        ". " + advise_steps(study, model, n_coarse, n_nodes);
      if (study.problem.time && sizes.n_nodes(refinement.initial_halvings) > most_nodes &&
          parameters.is_changed("Time/Steps"))
        parameters.refuse("Time/Steps",
                          need + "With so many steps, not even the first level fits.");
      if (n_coarse > most_nodes)
        parameters.refuse(refinement.coarse_halvings > 0 ? "Mesh/Coarse refinements" : "Mesh/File",
                          need + "The coarse mesh itself is too large: use a coarser one and more "
                                 "refinement steps, which cost far less.");
      unsigned int halvings = 0;
      while (sizes.n_nodes(halvings + 1) <= most_nodes)
        ++halvings;
      if (refinement.initial_halvings > halvings)
        parameters.refuse("Mesh/Initial refinements",
                          need + "The largest refinement that fits is " + std::to_string(halvings) +
                            " halvings in all.");
      if (refinement.adaptive)
        parameters.refuse("Mesh/Adaptivity/Maximum nodes",
                          need + "The largest level that fits has " + format_number(most_nodes, 2) +
                            " nodes.");
      parameters.refuse(
        "Mesh/Refinement steps",
        need + "The largest refinement that fits is Refinement steps = " +
          std::to_string((halvings - refinement.initial_halvings) / refinement.halvings_per_step) +
          ".");
    }
  } // namespace

  Study::Study(const Parameters &parameters, CodedInput coded)
    : ranks(with_room_to_run(parameters.ranks))
    , settings(read_settings(parameters))
    , mesh(choose_mesh(parameters, std::exchange(coded.mesh, std::nullopt)))
    , problem(make_problem(parameters, mesh, coded, remarks))
    , sizes(mesh, parameters.count("Discretization/Degree"))
    , probe_points(read_probe_points(parameters, mesh, remarks))
  {
    settings.discretization = choose_discretization(parameters, problem, mesh, settings.refinement);
    if (settings.method == MethodName::projected_gradient && !problem.state_bounds.empty())
      parameters.refuse("Solver/Method",
                        "projected gradient cannot take State bounds, whose penalty would need "
                        "millions of its steps. Choose another method.");
    if (settings.method == MethodName::sqp && problem.control.knows_state)
      remarks.notice(parameters.place("Solver/Method") +
                     ": the control multiplies the state, so SQP linearises its law too. That "
                     "makes it semismooth Newton.");
    if (problem.slots.n_pressures > 0 && settings.linear_solver != LinearSolver::direct)
      {
        if (settings.linear_solver != LinearSolver::geometric_multigrid)
          parameters.refuse("Solver/Linear solver",
                            "it needs a definite matrix, and that of an equation with a pressure "
                            "is not. Choose geometric multigrid or direct.");
        settings.linear_solver = LinearSolver::robust_multigrid;
      }
    settings.finds_uncontrolled_state =
      !problem.stress.empty() && parameters.text("Output/Fields") != "none";
    check_size(*this, parameters);
    for (const std::string &warning : engine_warnings(mesh, settings))
      remarks.warn(warning);
    remarks.add(mesh.remarks);
    if (settings.refinement.n_uniform_halvings() == 0 &&
        (!settings.refinement.adaptive || settings.refinement.n_steps == 0))
      remarks.notice("with a single level, the discretisation error is unknown. Mesh/Refinement "
                     "steps = 1 estimates it.");

    if (settings.refinement.aims_at_objective && !settings.refinement.adaptive)
      remarks.notice(parameters.place("Mesh/Adaptivity/Goal") +
                     " does not apply, since Mesh/Adaptivity is not enabled.");

    // The values in a mesh's file need all coarse cells on every rank.
    constexpr std::size_t many_cells = 20000;
    if (mesh.n_cells > many_cells && !profile_of(*this).needs_whole_mesh && mesh.fields.empty())
      mesh.keep_share(ranks);
  }

  std::vector<double> Study::level_sizes() const
  {
    const RefinementSettings &refinement = settings.refinement;

    std::vector<double> result;
    for (unsigned int n = refinement.initial_halvings; n <= refinement.n_uniform_halvings();
         n += refinement.halvings_per_step)
      result.push_back(sizes.n_nodes(n));
    return result;
  }

  std::vector<double> Study::level_steps() const
  {
    std::vector<double> result;
    for (unsigned int k = 0; problem.time && k <= settings.refinement.n_steps; ++k)
      result.push_back(std::ldexp(static_cast<double>(problem.time->first_steps.size()),
                                  static_cast<int>(k * settings.refinement.halvings_per_step)));
    return result;
  }

  std::size_t peak_memory(const Communicator &ranks)
  {
    return static_cast<std::size_t>(ranks.max(peak_memory_bytes()));
  }
} // namespace mlcontrol
