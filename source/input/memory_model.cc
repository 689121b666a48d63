#include "input/memory_model.h"

#include <algorithm>

namespace mlcontrol
{
  namespace
  {
    struct Sizes
    {
      double cells_per_node;
      /// Bytes a node: of a uniform and of an adaptive run, and of one matrix.
      double uniform;
      double adaptive;
      double matrix;
    };

    Sizes sizes_of(const Shape shape)
    {
      switch (shape)
        {
          case Shape::triangle:
            return {2, 300, 7500, 40};
          case Shape::quadrilateral:
            return {1, 300, 4500, 48};
          case Shape::tetrahedron:
            return {6, 520, 0, 120};
          default:
            return {1, 480, 7000, 150};
        }
    }

    /// MPI and the libraries.
    constexpr double start_up = 150e6;
  } // namespace

  MemoryModel::MemoryModel(const Shape shape,
                           const SolverSettings &settings,
                           const bool has_reaction,
                           const unsigned int n_sampled_fields,
                           const unsigned int n_ranks)
    : dim(CellShape::of(shape).dim)
    , n_ranks(n_ranks)
  {
    const Sizes sizes = sizes_of(shape);
    cells_per_node = sizes.cells_per_node;
    per_node = settings.refinement.adaptive ? sizes.adaptive : sizes.uniform;
    per_node +=
      n_sampled_fields * cells_per_node * CellShape::of(shape).n_vertices * sizeof(double);
    per_node += has_reaction ? sizes.matrix + 16 : 0;

    // Two or three more matrices, the coupled multigrid's vectors, and GMRES's.
    if (settings.method == MethodName::semismooth_newton || settings.method == MethodName::sqp)
      per_node += (has_reaction ? 3 : 2) * sizes.matrix + 500;
    if (settings.linear_solver != LinearSolver::geometric_multigrid)
      per_node += 30 * sizes.matrix;
    // Every rank keeps the whole triangulation of adaptive triangles.
    if (settings.refinement.adaptive && shape == Shape::triangle)
      per_node += 900. * (n_ranks - 1);
  }

  double MemoryModel::bytes(const double n_coarse_nodes, const double n_nodes) const
  {
    // Every rank has the coarse mesh, and the factors of a system on it.
    const double factors = dim == 2 ? 450 * n_coarse_nodes * std::log2(n_coarse_nodes) :
                                      1500 * std::pow(n_coarse_nodes, 4. / 3);
    return n_ranks * (start_up + 1500 * cells_per_node * n_coarse_nodes + factors) +
           per_node * n_nodes;
  }

  double MemoryModel::most_nodes(const double n_coarse_nodes, const double available) const
  {
    return std::max(available - bytes(n_coarse_nodes, 0), 0.) / per_node;
  }
} // namespace mlcontrol
