#pragma once

#include "mesh/cell_shape.h"
#include "optimize/policy/settings.h"
#include "problem/problem.h"

namespace mlcontrol
{
  /// How much memory a run needs, from measured sizes per node.
  class MemoryModel
  {
  public:
    /// `n_sampled_fields` counts the data that vary within cells, and so are kept at all quadrature
    /// points.
    MemoryModel(Shape shape,
                const SolverSettings &settings,
                const Problem &problem,
                unsigned int n_sampled_fields,
                bool has_varying_stencil,
                double n_actuators_at_a_node,
                unsigned int n_ranks);

    /// For a problem in time whose first level has so many nodes and steps.
    MemoryModel with_steps(double n_first_nodes, double n_steps) const;

    /// Over all ranks, for a coarse mesh and a last level with so many nodes.
    double bytes(double n_coarse_nodes, double n_nodes) const;

    /// The largest level that fits so many bytes.
    double most_nodes(double n_coarse_nodes, double available) const;

  private:
    unsigned int dim;
    unsigned int n_ranks;
    double per_coarse_vertex;
    double nodes_per_vertex;
    double factorized_per_vertex;
    unsigned int n_components;
    double most_factorized;
    double per_node;

    /// The direct solver's factors, in units of those of Newton's system on the same level.
    double level_factors = 0;

    /// In time, for each node and step: of the last level, of the first, and of V_H.
    std::array<double, 3> per_step{};
    double first_nodes = 1;
    double first_steps = 0;
  };
} // namespace mlcontrol
