#include "discretization/deal_ii/lower_degree.h"

#include "mesh/triangulation.h"

#include <numeric>

namespace mlcontrol::deal_ii
{
  template <int dim>
  LowerDegree::LowerDegree(const Element<dim> &element)
  {
    const Element<dim> lower(element.shape, element.fe->degree - 1, 1);
    const auto entities_of = [](const Element<dim> &of) {
      std::vector<VertexSet> entities;
      for (const dealii::Point<dim> &point : of.fe->get_unit_support_points())
        entities.push_back(
          of.shape.support(of.shape.values(to_coordinates(point)), CellShape::rounding));
      return entities;
    };
    node_entities = entities_of(element);
    function_entities = entities_of(lower);
    embedding.reinit(element.n_nodes(), lower.n_nodes());
    for (unsigned int i = 0; i < embedding.m(); ++i)
      for (unsigned int j = 0; j < embedding.n(); ++j)
        embedding(i, j) = lower.fe->shape_value(j, element.fe->unit_support_point(i));
  }

  LowerDegree::Rules LowerDegree::rules_for(const std::vector<unsigned int> &order) const
  {
    // By Gram and Schmidt, on the shape functions of a node's own entity.
    const unsigned int n = embedding.n();
    std::vector<unsigned int> masters;
    std::vector<dealii::Vector<double>> basis;
    for (const unsigned int node : order)
      {
        dealii::Vector<double> row(n);
        for (unsigned int j = 0; j < n; ++j)
          row[j] = function_entities[j] == node_entities[node] ? embedding(node, j) : 0;
        for (const dealii::Vector<double> &earlier : basis)
          row.add(-(row * earlier), earlier);
        if (row.l2_norm() > 1e-6)
          {
            basis.push_back(row /= row.l2_norm());
            masters.push_back(node);
          }
      }

    dealii::FullMatrix<double> from_masters(n);
    for (unsigned int i = 0; i < n; ++i)
      for (unsigned int j = 0; j < n; ++j)
        from_masters(i, j) = embedding(masters[i], j);
    from_masters.gauss_jordan();
    dealii::FullMatrix<double> weights(embedding.m(), n);
    embedding.mmult(weights, from_masters);

    Rules rules(embedding.m());
    for (unsigned int node = 0; node < rules.size(); ++node)
      for (unsigned int j = 0; std::count(masters.begin(), masters.end(), node) == 0 && j < n; ++j)
        if (std::abs(weights(node, j)) > 1e-11)
          rules[node].emplace_back(masters[j], weights(node, j));
    return rules;
  }

  void LowerDegree::constrain(const std::vector<dealii::types::global_dof_index> &nodes,
                              dealii::AffineConstraints<double> &constraints)
  {
    std::vector<unsigned int> order(nodes.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](const unsigned int a, const unsigned int b) {
      return std::pair(node_entities[a], nodes[a]) < std::pair(node_entities[b], nodes[b]);
    });
    Rules &rules = known[order];
    if (rules.empty())
      rules = rules_for(order);

    for (unsigned int i = 0; i < nodes.size(); ++i)
      if (!rules[i].empty() && !constraints.is_constrained(nodes[i]))
        {
          constraints.add_line(nodes[i]);
          for (const auto &[master, weight] : rules[i])
            constraints.add_entry(nodes[i], nodes[master], weight);
        }
  }

  template LowerDegree::LowerDegree(const Element<2> &);
  template LowerDegree::LowerDegree(const Element<3> &);
} // namespace mlcontrol::deal_ii
