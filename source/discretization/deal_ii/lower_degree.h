#pragma once

#include "discretization/deal_ii/element.h"

#include <deal.II/lac/affine_constraints.h>

#include <map>

namespace mlcontrol::deal_ii
{
  /**
   * Mixed elements as constraints. A pressure has the nodes of the other components, but those that
   * an element of one degree less would not need follow from the rest, as hanging nodes do. So all
   * loops, matrices and transfers treat the components alike.
   */
  class LowerDegree
  {
  public:
    template <int dim>
    explicit LowerDegree(const Element<dim> &element);

    /// For one component's nodes in a cell, unless they hang already. Neighbours choose alike.
    void constrain(const std::vector<dealii::types::global_dof_index> &nodes,
                   dealii::AffineConstraints<double> &constraints);

  private:
    /// By node: nothing if it is free, and else its masters and their weights.
    using Rules = std::vector<std::vector<std::pair<unsigned int, double>>>;

    /// On each vertex, edge, face and cell, those nodes stay free that come first and are
    /// independent.
    Rules rules_for(const std::vector<unsigned int> &order) const;

    /// The lower element's shape functions at the nodes, and the entity that each of either lies
    /// in.
    dealii::FullMatrix<double> embedding;
    std::vector<VertexSet> node_entities;
    std::vector<VertexSet> function_entities;

    std::map<std::vector<unsigned int>, Rules> known;
  };
} // namespace mlcontrol::deal_ii
