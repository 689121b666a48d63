#include "discretization/deal_ii/flux_divergence.h"

#include "discretization/deal_ii/cut_pieces.h"
#include "discretization/deal_ii/sweep.h"
#include "discretization/pointwise/streamlines.h"

#include <deal.II/fe/fe_tools.h>

namespace mlcontrol::deal_ii
{
  template <int dim>
  Vector flux_divergence_load(const MeshLevel<dim> &level,
                              const Problem &problem,
                              Jumps &jumps,
                              const Vector &state)
  {
    const Slots &slots = problem.slots;
    const unsigned int n_fluxes = slots.n_components * dim;
    std::vector<Expression> laws;
    for (unsigned int slot = slots.n_components; slot < slots.size(); ++slot)
      laws.push_back(problem.measure * problem.whole_law(Points::cells, slot));
    Evaluator fluxes(laws);
    StreamlineRule rule(problem, level.element->shape.is_simplex, level.element->fe->degree);

    // The integrands are F, and then τ b JxW. A singular law has no value for a flat state.
    const auto kernel = [&](Points &points) {
      const Streamlines streamlines = rule.evaluate(points);
      const PointValues dx = points.weights();
      points.evaluate(fluxes, points.function(0));
      for (unsigned int i = 0; i < n_fluxes; ++i)
        for (unsigned int q = 0; q < points.n_packs; ++q)
          {
            const Pack flux = fluxes.output(i)[q];
            points.integrands[i][q] = is_finite(flux) ? flux : Pack{};
            points.integrands[n_fluxes + i][q] =
              streamlines.empty() ? Pack{} : streamlines[i][q] * dx[q];
          }
    };

    Rules<dim> rules(level, Accuracy::standard);
    const unsigned int n = level.element->n_nodes();
    const unsigned int n_points = rules.in_cells.size();
    dealii::FullMatrix<double> projection(n, n_points);
    dealii::FETools::compute_projection_from_quadrature_points_matrix(
      *level.element->fe, rules.in_cells, rules.in_cells, projection);

    Vector load = level.space().zero_vector();
    std::vector<double> divergence(n_points);
    const auto add_component = [&](const IntegratedPiece &at, const unsigned int c) {
      const ShapeTables &tables = rules.tables(at.part, at.piece, true);
      const auto slope = [&](const unsigned int i, const unsigned int q, const unsigned int d) {
        double sum = 0;
        for (unsigned int e = 0; e < dim; ++e)
          sum += at.inverse_jacobian(e * dim + d)[q] * tables.by_node[1 + e][i * n_points + q];
        return sum;
      };
      std::fill(divergence.begin(), divergence.end(), 0.);
      for (unsigned int d = 0; d < dim; ++d)
        for (unsigned int i = 0; i < n; ++i)
          {
            const double nodal = std::inner_product(&projection(i, 0), &projection(i, 0) + n_points,
                                                    at.integrand(c * dim + d), 0.);
            for (unsigned int q = 0; q < n_points; ++q)
              divergence[q] += nodal * slope(i, q, d);
          }
      for (unsigned int d = 0; d < dim; ++d)
        for (unsigned int i = 0; i < n; ++i)
          for (unsigned int q = 0; q < n_points; ++q)
            load[level.nodes[at.piece.cell][c * n + i]] +=
              divergence[q] * at.integrand(n_fluxes + c * dim + d)[q] * slope(i, q, d);
    };

    // A flux that jumps in a cell has no divergence there.
    std::vector<Region> cells(1);
    cells[0] = whole_cells(*level.mesh);
    split_at_jumps(cells[0], rules, jumps, jumps.flux_part(), Accuracy::standard);
    sweep(rules, cells, {{&state}, true, kernel}, 2 * n_fluxes, [&](const IntegratedPiece &at) {
      for (unsigned int c = 0; at.piece.own == nullptr && c < slots.n_components; ++c)
        add_component(at, c);
    });
    level.space().finish_load(load.data());
    return load;
  }

  template Vector
  flux_divergence_load(const MeshLevel<2> &, const Problem &, Jumps &, const Vector &);
  template Vector
  flux_divergence_load(const MeshLevel<3> &, const Problem &, Jumps &, const Vector &);
} // namespace mlcontrol::deal_ii
