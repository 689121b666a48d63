#include "discretization/deal_ii/kinks.h"

#include "discretization/deal_ii/sweep.h"
#include "mesh/triangulation.h"

namespace mlcontrol::deal_ii
{
  namespace
  {
    /// The vertices of a reference cell's children, at which to look for a kink.
    template <int dim>
    dealii::Quadrature<dim> lookouts(const CellShape &shape)
    {
      std::set<VertexSet> entities;
      for (const PerVertex<VertexSet> &child : shape.children)
        entities.insert(child.begin(), child.begin() + shape.n_vertices);
      std::vector<dealii::Point<dim>> points;
      points.reserve(entities.size());
      for (const VertexSet entity : entities)
        points.push_back(to_point<dim>(center_of(shape.vertices(), entity)));
      return {points, std::vector<double>(points.size(), 1.)};
    }

    /**
     * Pieces of size h/s leave an error of (h/s)², which should stay below that of the elements.
     * The state's is no smaller than h^3.5, since its third derivative jumps at the kink. On a line
     * there is one kink, whose error nothing averages out, and each split costs just one piece.
     */
    unsigned int
    splits_needed(const double relative_size, const unsigned int degree, const unsigned int dim)
    {
      const double order = std::min(degree + 1., 3.5);
      const double splits = std::ceil((order - 2) / 2 * -std::log2(relative_size));
      return static_cast<unsigned int>(std::clamp(splits, dim == 1 ? 6. : 1., dim < 3 ? 6. : 2.));
    }

    bool is_crossed(const IntegratedPiece &piece, const unsigned int component)
    {
      const double *first = piece.integrand(component);
      const double *last = first + piece.n_points;
      const double *known =
        std::find_if(first, last, [](const double branch) { return !std::isnan(branch); });
      return std::any_of(
        known, last, [known](const double branch) { return std::islessgreater(branch, *known); });
    }
  } // namespace

  template <int dim>
  void split_at_kinks(std::vector<Region> &regions,
                      const MeshLevel<dim> &level,
                      const Problem &problem,
                      const Optimum &expected)
  {
    const Mesh<dim> &mesh = *level.mesh;
    const std::array<Coordinates, 2> box = mesh.coarse.bounding_box();
    const double diameter = length(box[1] - box[0]);
    Rules<dim> rules(level, lookouts<dim>(mesh.shape),
                     lookouts<dim - 1>(CellShape::of(mesh.shape.face_shape)));
    const unsigned int n = problem.slots.n_components;
    Integrator::Functions functions = {&expected.adjoint};
    if (problem.control.knows_state)
      functions.push_back(&expected.state);

    for (Region &region : regions)
      {
        const Integrands &terms = problem.integrands(region.part);
        if (!terms.has_control())
          continue;
        ControlFormulas control(problem.control.fixed_at({}, expected.budget_multiplier),
                                terms.control_region, terms.control_factors);
        const auto find_branches = [&](Points &points) {
          points.evaluate(control.evaluator, nullptr);
          points.evaluate(control.factors, points.function(functions.size() - 1));
          for (unsigned int c = 0; c < n; ++c)
            for (unsigned int q = 0; q < points.n_packs; ++q)
              points.integrands[c][q] =
                control.region(c)[q] != 0. ?
                  control.law.branch(control.factor(c)[q] * points.values[c][q],
                                     control.data(c)[q]) :
                  Pack{} + std::nan("");
        };

        const unsigned int own_dim = region.part == Points::cells ? dim : dim - 1;
        const unsigned int n_children = 1U << own_dim;
        std::vector<Piece> open;
        for (const Piece &piece : std::exchange(region.pieces, {}))
          (piece.own != nullptr ? region.pieces : open).push_back(piece);
        for (unsigned int depth = 0; !open.empty(); ++depth)
          sweep(rules, {{region.part, std::exchange(open, {})}}, {functions, false, find_branches},
                n, [&](const IntegratedPiece &seen) {
                  Piece piece = seen.piece;
                  bool has_kink = false;
                  for (unsigned int c = 0; c < n; ++c)
                    has_kink = has_kink || is_crossed(seen, c);
                  if (!has_kink)
                    return region.pieces.push_back(piece);
                  const bool is_last =
                    depth + 1 >= splits_needed(mesh.cells[piece.cell]->diameter() / diameter,
                                               level.element->fe->degree, own_dim);
                  for (unsigned int child = 1; child <= n_children; ++child)
                    {
                      piece.number = seen.piece.number * n_children + child;
                      (is_last ? region.pieces : open).push_back(piece);
                    }
                });

        // Each number has tables of its own, which then stay in the cache.
        std::stable_sort(region.pieces.begin(), region.pieces.end(),
                         [](const Piece &a, const Piece &b) { return a.number < b.number; });
      }
  }

  template void
  split_at_kinks(std::vector<Region> &, const MeshLevel<2> &, const Problem &, const Optimum &);
  template void
  split_at_kinks(std::vector<Region> &, const MeshLevel<3> &, const Problem &, const Optimum &);
} // namespace mlcontrol::deal_ii
