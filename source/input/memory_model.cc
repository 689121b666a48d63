#include "input/memory_model.h"

#include <algorithm>

namespace mlcontrol
{
  namespace
  {
    struct Sizes
    {
      double cells_per_node;
      /// Bytes a node: of a uniform run, and of one more matrix.
      double uniform;
      double matrix;
    };

    Sizes on_patches(const Shape shape)
    {
      switch (shape)
        {
          case Shape::triangle:
            return {2, 220, 40};
          case Shape::quadrilateral:
            return {1, 220, 48};
          case Shape::tetrahedron:
            return {6, 250, 120};
          default:
            return {1, 230, 150};
        }
    }

    Sizes on_deal_ii(const Shape shape, const unsigned int degree)
    {
      // By degree. A higher one has fewer cells for each node, but fuller matrices.
      using Table = std::array<std::array<double, 2>, 4>;
      const Table bytes = shape == Shape::triangle ?
                            Table{{{2300, 200}, {1700, 300}, {2200, 450}}} :
                          shape == Shape::quadrilateral ?
                            Table{{{1700, 200}, {1600, 400}, {2300, 500}, {2700, 700}}} :
                          shape == Shape::tetrahedron ?
                            Table{{{6100, 800}, {6300, 800}, {7500, 1500}}} :
                            Table{{{3000, 700}, {4300, 1100}, {6300, 2000}, {8900, 3100}}};
      const auto [uniform, matrix] = bytes[degree - 1];
      return {on_patches(shape).cells_per_node / std::pow(degree, CellShape::of(shape).dim),
              uniform, matrix};
    }

    /// MPI and the libraries.
    constexpr double start_up = 150e6;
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
    , n_components(problem.slots.n_components)
  {
    aggregates = problem.convection.empty() && settings.refinement.coarse_halvings == 0;
    const bool has_reaction = problem.traits.has_laws;
    const auto [engine, degree] = settings.discretization;
    const bool has_patches = engine == EngineName::patches;
    const Sizes sizes = has_patches ? on_patches(shape) : on_deal_ii(shape, degree);
    cells_per_node = sizes.cells_per_node;
    nodes_per_vertex = std::pow(degree, dim);
    per_node = sizes.uniform;
    per_node += n_sampled_fields * on_patches(shape).cells_per_node *
                CellShape::of(shape).n_vertices * sizeof(double);
    per_node += has_patches && has_varying_stencil ? 2 * sizes.matrix : 0;
    per_node += 32 * n_actuators_at_a_node;
    per_node += has_reaction ? sizes.matrix + 16 : 0;

    // Two or three more matrices, the coupled multigrid's vectors, and GMRES's.
    if (settings.method == MethodName::semismooth_newton || settings.method == MethodName::sqp ||
        !problem.state_bounds.empty())
      per_node += (has_reaction ? 3 : 2) * sizes.matrix + 500;
    if (settings.linear_solver != LinearSolver::geometric_multigrid)
      per_node += (has_patches ? 30 : 4) * sizes.matrix;
    // A matrix that is not symmetric has incomplete factorisations for itself and its transpose.
    if (!problem.convection.empty() || problem.traits.laws_know_gradient ||
        (has_reaction && n_components > 1))
      per_node += 6 * sizes.matrix;
    // About half is matrices, which grow with the square.
    per_node *= 0.5 * n_components * (1 + n_components);
    // Every rank keeps the whole triangulations of simplices.
    if (!has_patches && CellShape::of(shape).is_simplex)
      per_node += (dim == 2 ? 500 : 700) * cells_per_node * (n_ranks - 1);
    // Adaptive levels grow slowly, and all of them are kept.
    if (settings.refinement.adaptive)
      per_node *= degree <= 2 ? 2.3 : 3.8;
  }

  double MemoryModel::bytes(const double n_coarse_nodes, const double n_nodes) const
  {
    // Every rank reads the coarse mesh, and has the factors of a system on it or on aggregates: at
    // degree 1 if it is large.
    const double n_vertices = n_coarse_nodes / nodes_per_vertex;
    const double n = aggregates ? std::min(n_vertices, 2 * most_factorized_dofs(dim)) : n_vertices;
    const double factors = dim == 2 ? 450 * n * std::log2(n) : 1500 * std::pow(n, 4. / 3);
    return n_ranks * (start_up + 800 * cells_per_node * n_coarse_nodes +
                      n_components * n_components * factors) +
           (dim == 2 ? 700 : 2000) * n_components * n_components * n_vertices + per_node * n_nodes;
  }

  double MemoryModel::most_nodes(const double n_coarse_nodes, const double available) const
  {
    return std::max(available - bytes(n_coarse_nodes, 0), 0.) / per_node;
  }
} // namespace mlcontrol
