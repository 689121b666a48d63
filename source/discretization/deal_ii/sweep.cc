#include "discretization/deal_ii/sweep.h"

namespace mlcontrol::deal_ii
{
  namespace
  {
    /// A run of pieces, as the pointwise laws see it. Its geometry is computed on demand.
    template <int dim>
    class PiecePoints : public Points
    {
    public:
      PiecePoints(Rules<dim> &rules,
                  const Integrator::Functions &functions,
                  const unsigned int n_integrands)
        : rules(rules)
        , functions(functions)
      {
        values.resize(functions.size());
        integrands.resize(n_integrands);
      }

      void move_to(const int new_part, const dealii::ArrayView<const Piece> &new_pieces)
      {
        part = new_part;
        pieces.reinit(new_pieces.data(), new_pieces.size());
        n_each = rules.n_points(part);
        n_points = pieces.size() * n_each;
        n_packs = (n_points + n_lanes - 1) / n_lanes;
        has_geometry = false;

        const CellNodes &nodes = rules.level.nodes;
        for (unsigned int p = 0; !functions.empty() && p < pieces.size(); ++p)
          {
            const double *shape_values = rules.shape_values(part, pieces[p]);
            for (std::size_t f = 0; f < functions.size(); ++f)
              evaluate_at_points(shape_values, n_each, nodes[pieces[p].cell], nodes.width,
                                 *functions[f], as_doubles(values[f].data()) + p * n_each);
          }
        for (PointValues &function : values)
          pad(function.data());
      }

      PointValues weights() override
      {
        compute_geometry();
        return dx;
      }

      void evaluate(Evaluator &evaluator, const Pack *state) override
      {
        for (unsigned int d = 0; d < dim; ++d)
          if (evaluator.needs(Variable(d)))
            {
              compute_geometry();
              std::copy_n(coordinates[d].begin(), n_packs, evaluator.input(Variable(d)));
            }
        if (evaluator.needs(Variable::material))
          {
            const Mesh<dim> &mesh = *rules.level.mesh;
            Pack *material = evaluator.input(Variable::material);
            for (unsigned int p = 0; p < pieces.size(); ++p)
              std::fill_n(as_doubles(material) + p * n_each, n_each,
                          mesh.material(mesh.cells[pieces[p].cell]));
            pad(material);
          }
        if (state != nullptr && evaluator.needs(Variable::state))
          std::copy_n(state, n_packs, evaluator.input(Variable::state));
        evaluator.run(n_packs * n_lanes);
      }

      Coordinates position(const unsigned int pack, const unsigned int lane) override
      {
        compute_geometry();
        Coordinates point{};
        for (unsigned int d = 0; d < dim; ++d)
          point[d] = coordinates[d][pack][lane];
        return point;
      }

    private:
      void compute_geometry()
      {
        if (std::exchange(has_geometry, true))
          return;
        dx[n_packs - 1] = Pack{};
        for (unsigned int p = 0; p < pieces.size(); ++p)
          {
            const dealii::FEValuesBase<dim> &fe_values = rules.reinit(part, pieces[p]);
            for (const unsigned int q : fe_values.quadrature_point_indices())
              {
                as_doubles(dx.data())[p * n_each + q] = fe_values.JxW(q);
                for (unsigned int d = 0; d < dim; ++d)
                  as_doubles(coordinates[d].data())[p * n_each + q] =
                    fe_values.quadrature_point(q)[d];
              }
          }
        for (PointValues &coordinate : coordinates)
          pad(coordinate.data());
      }

      /// Repeats the last point in the lanes that are left over.
      void pad(Pack *packs) const
      {
        double *entries = as_doubles(packs);
        std::fill(entries + n_points, entries + n_packs * n_lanes, entries[n_points - 1]);
      }

      Rules<dim> &rules;
      const Integrator::Functions &functions;
      dealii::ArrayView<const Piece> pieces;
      unsigned int n_each = 0;
      unsigned int n_points = 0;

      bool has_geometry = false;
      PointValues dx{};
      std::array<PointValues, dim> coordinates{};
    };
  } // namespace

  template <int dim>
  void sweep(Rules<dim> &rules,
             const std::vector<Region> &regions,
             const Integrator::Functions &functions,
             const unsigned int n_integrands,
             const Integrator::Kernel &kernel,
             const Collector &collect)
  {
    PiecePoints<dim> points(rules, functions, n_integrands);
    for (const auto &[part, pieces] : regions)
      {
        const unsigned int n_each = rules.n_points(part);
        const std::size_t n_in_block = Evaluator::most_points / n_each;
        for (std::size_t first = 0; first < pieces.size(); first += n_in_block, ++points.index)
          {
            const std::size_t n = std::min(n_in_block, pieces.size() - first);
            points.move_to(part, {&pieces[first], n});
            kernel(points);
            for (unsigned int p = 0; collect && p < n; ++p)
              collect({part, pieces[first + p], n_each, points, p * n_each});
          }
      }
  }

  template void sweep(Rules<2> &,
                      const std::vector<Region> &,
                      const Integrator::Functions &,
                      unsigned int,
                      const Integrator::Kernel &,
                      const Collector &);
  template void sweep(Rules<3> &,
                      const std::vector<Region> &,
                      const Integrator::Functions &,
                      unsigned int,
                      const Integrator::Kernel &,
                      const Collector &);
} // namespace mlcontrol::deal_ii
