#include "input/memory_model.h"

#include "discretization/choice/engine_profile.h"
#include "optimize/time/sizes.h"

#include <algorithm>

namespace mlcontrol
{
  namespace
  {
    /// MPI and the libraries.
    constexpr double start_up = 150e6;

    /// Of Newton's system for one component on so many nodes.
    double bytes_of_factors(const unsigned int dim, const double n)
    {
      return dim == 2 ? 450 * n * std::log2(n + 1) : 1500 * std::pow(n, 4. / 3);
    }
  } // namespace

  MemoryModel::MemoryModel(const Shape shape,
                           const SolverSettings &settings,
                           const Problem &problem,
                           const unsigned int n_sampled_fields,
                           const bool has_varying_stencil,
                           const double n_actuators_at_a_node,
                           const unsigned int n_ranks)
    : dim(CellShape::of(shape).dim)
    , n_ranks(n_ranks)
    , n_components(problem.slots.n_primary())
  {
    // A fixed number of corrections needs a V_H, and takes the coarse mesh if there are no
    // aggregates.
    const bool is_robust = settings.linear_solver == LinearSolver::robust_multigrid;
    const bool has_aggregates =
      problem.convection.empty() && !is_robust && settings.refinement.coarse_halvings == 0 &&
      problem.slots.n_pressures == 0 && (problem.has_lumped_laws() || !settings.corrections);
    most_factorized = has_aggregates ? 2 * settings.discretization.costs.coarse_mesh() :
                                       std::numeric_limits<double>::infinity();
    const bool has_reaction = problem.traits.has_laws || problem.time;
    const unsigned int degree = settings.discretization.degree;
    const EngineProfile sizes(settings.discretization.engine, shape, degree);
    nodes_per_vertex = std::pow(degree, dim);
    factorized_per_vertex = problem.slots.n_pressures > 0 ? std::pow(2, dim) : 1;
    // The root reads the coarse cells, and a rank that needs them all makes a triangulation.
    per_coarse_vertex = cells_per_vertex(shape) * (sizes.needs_whole_mesh ? 800 * n_ranks : 400);
    per_node = sizes.run;
    per_node +=
      n_sampled_fields * cells_per_vertex(shape) * CellShape::of(shape).n_vertices * sizeof(double);
    per_node += has_varying_stencil ? sizes.varying_stencil : 0;
    per_node += 32 * n_actuators_at_a_node;
    per_node += has_reaction ? sizes.matrix + 16 : 0;

    // Two or three more matrices, the coupled multigrid's vectors, and GMRES's.
    const bool is_coupled = settings.method == MethodName::semismooth_newton ||
                            settings.method == MethodName::sqp || !problem.state_bounds.empty();
    if (is_coupled)
      per_node += (has_reaction ? 3 : 2) * sizes.matrix + 500;
    // The shares are fitted to runs of degrees 1 to 3, in 2D and 3D.
    if (settings.linear_solver == LinearSolver::direct)
      level_factors = is_coupled ? 1 + 0.3 * degree : 0.4;
    else if (!is_robust && settings.linear_solver != LinearSolver::geometric_multigrid)
      per_node += sizes.trilinos;
    // A matrix that is not symmetric has incomplete factorisations for itself and its transpose.
    const bool has_blocks = is_robust && n_components > 1;
    const bool has_transpose = !problem.transport.empty() || problem.traits.laws_know_gradient ||
                               (has_reaction && n_components > 1);
    if (has_transpose && !has_blocks)
      per_node += 6 * sizes.matrix;
    // About half is matrices, which grow with the square.
    per_node *= 0.5 * n_components * (1 + n_components);
    // Most of the blocks' peak is one matrix in assembly, so further ones add less.
    if (is_robust)
      per_node += !has_blocks ? 300 :
                                n_components * n_components * sizes.blocks *
                                  (1 + (has_transpose ? 0.4 : 0) + (is_coupled ? 0.8 : 0));
    per_node += sizes.further_rank * (n_ranks - 1);
    // Adaptive levels grow slowly, and all of them are kept.
    if (settings.refinement.adaptive)
      per_node *= degree <= 2 ? 2.3 : 3.8;
    if (!problem.time)
      return;

    // A few stages are at hand at any time, and so is the solution of the level before. Unless the
    // problem is convex, the first level is searched for a way downhill.
    per_node += 350 * n_components;
    const double own =
      is_coupled ? bytes_in_time::of_direct_solve :
      settings.method == MethodName::projected_gradient || problem.control.has_free_moments() ?
                   bytes_in_time::of_gradient_steps :
                   bytes_in_time::of_correction(problem);
    per_step = {own + std::ldexp(16., -static_cast<int>(dim) - 1),
                (problem.traits.is_convex ? 1 : 2.5) * bytes_in_time::of_direct_solve,
                bytes_in_time::in_subspace(problem, degree, false)};
    if (has_aggregates && problem.has_lumped_laws() && problem.traits.is_convex &&
        settings.refinement.initial_halvings == 0)
      per_step[1] = 0;
    for (double &bytes : per_step)
      bytes *= 2 * n_components;
  }

  MemoryModel MemoryModel::with_steps(const double n_first_nodes, const double n_steps) const
  {
    MemoryModel model = *this;
    model.first_nodes = n_first_nodes;
    model.first_steps = n_steps;
    return model;
  }

  double MemoryModel::bytes(const double n_coarse_nodes, const double n_nodes) const
  {
    // Every rank has the factors of a system on the coarse mesh or on aggregates: at degree 1 if
    // it is large, or 2 for a flow.
    const double n_vertices = n_coarse_nodes / nodes_per_vertex;
    const double factors =
      bytes_of_factors(dim, std::min(factorized_per_vertex * n_vertices, most_factorized)) +
      level_factors * bytes_of_factors(dim, n_nodes);
    const double n_steps =
      first_steps *
      std::exp2(std::max(std::ceil(std::log2(n_nodes / first_nodes) / dim - 0.01), 0.));
    const double in_time =
      std::max(per_step[0] * n_nodes * n_steps,
               per_step[1] * std::min(first_nodes, n_nodes) * first_steps) +
      n_ranks * per_step[2] * std::min(n_vertices, most_factorized / 2) * n_steps;
    return in_time + n_ranks * (start_up + n_components * n_components * factors) +
           per_coarse_vertex * n_vertices +
           (dim == 2 ? 700 : 2000) * n_components * n_components * n_vertices + per_node * n_nodes;
  }

  double MemoryModel::most_nodes(const double n_coarse_nodes, const double available) const
  {
    double fits = 0;
    for (int bit = 50; bit >= 0; --bit)
      if (const double more = fits + std::ldexp(1., bit); bytes(n_coarse_nodes, more) <= available)
        fits = more;
    return fits;
  }
} // namespace mlcontrol
