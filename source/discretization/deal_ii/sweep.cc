#include "discretization/deal_ii/sweep.h"

#include "discretization/deal_ii/point_values.h"

namespace mlcontrol::deal_ii
{
  namespace
  {
    /// A run of pieces, as the pointwise laws see it. Its geometry is computed on demand.
    template <int dim>
    class PiecePoints : public Points
    {
    public:
      PiecePoints(Rules<dim> &rules, const Integrator::Pass &pass, const unsigned int n_integrands)
        : rules(rules)
        , functions(pass.functions)
        , slots{rules.level.element->n_components(), dim}
      {
        n_slots = pass.with_gradients ? slots.size() : slots.n_components;
        values.resize(functions.size() * n_slots);
        integrands.resize(n_integrands);
        inverse_jacobian.resize(pass.with_gradients ? dim * dim : 0);
      }

      void move_to(const int new_part, const dealii::ArrayView<const Piece> &new_pieces)
      {
        part = new_part;
        pieces.reinit(new_pieces.data(), new_pieces.size());
        n_each = rules.n_points(part, pieces[0]);
        n_points = pieces.size() * n_each;
        n_packs = (n_points + n_lanes - 1) / n_lanes;
        has_geometry = false;

        const bool has_gradients = !inverse_jacobian.empty() && part == cells;
        if (has_gradients)
          find_jacobians();

        const unsigned int n_nodes = rules.level.element->n_nodes();
        for (unsigned int p = 0; !functions.empty() && p < pieces.size(); ++p)
          {
            const double *shape_values = rules.shape_values(part, pieces[p]);
            const double *gradients = has_gradients ? rules.unit_gradients(pieces[p]) : nullptr;
            for (unsigned int f = 0; f < functions.size(); ++f)
              for (unsigned int c = 0; c < slots.n_components; ++c)
                {
                  const auto set = [&](const unsigned int slot, const double *table) {
                    evaluate_at_points(
                      table, n_each, rules.level.nodes[pieces[p].cell] + c * n_nodes, n_nodes,
                      *functions[f], as_doubles(function(f)[slot].data()) + p * n_each);
                  };
                  set(c, shape_values);
                  for (unsigned int d = 0; has_gradients && d < dim; ++d)
                    set(slots.gradient(c, d), gradients + d * n_nodes * n_each);
                }
          }
        for (PointValues &slot : values)
          pad(slot.data());
        for (unsigned int f = 0; has_gradients && f < functions.size(); ++f)
          map_gradients(*this, slots, Orientation::plain, function(f));
      }

      PointValues weights() override
      {
        compute_geometry();
        return dx;
      }

      void evaluate(Evaluator &evaluator, const PointValues *state) override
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
                          pieces[p].own != nullptr && pieces[p].own->material ?
                            *pieces[p].own->material :
                            mesh.material(mesh.cells[pieces[p].cell]));
            pad(material);
          }
        evaluator.for_each_state_input([&](const unsigned int slot, Pack *input) {
          std::copy_n(state[slot].begin(), n_packs, input);
        });
        evaluator.run(n_packs * n_lanes);
      }

      std::vector<Cut> cuts() const override
      {
        std::vector<Cut> all;
        for (unsigned int p = 0; p < pieces.size(); ++p)
          if (pieces[p].own != nullptr && pieces[p].own->points.cut.number != 0)
            {
              all.resize(n_points);
              std::fill_n(&all[std::size_t(p) * n_each], n_each, pieces[p].own->points.cut);
            }
        return all;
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
      void find_jacobians()
      {
        if (!rules.kept_jacobians)
          return compute_geometry();
        if (index >= rules.kept_jacobians->size())
          rules.kept_jacobians->resize(index + 1);
        Array<Pack> &kept = (*rules.kept_jacobians)[index];
        if (kept.empty())
          {
            compute_geometry();
            kept.reserve(inverse_jacobian.size() * n_packs);
            for (const PointValues &entry : inverse_jacobian)
              kept.insert(kept.end(), entry.begin(), entry.begin() + n_packs);
          }
        for (std::size_t e = 0; e < inverse_jacobian.size(); ++e)
          std::copy_n(&kept[e * n_packs], n_packs, inverse_jacobian[e].begin());
      }

      void compute_geometry()
      {
        if (std::exchange(has_geometry, true))
          return;
        dx[n_packs - 1] = Pack{};
        for (unsigned int p = 0; p < pieces.size(); ++p)
          pieces[p].own != nullptr ? set_own_geometry(p) : set_standard_geometry(p);
        for (PointValues &coordinate : coordinates)
          pad(coordinate.data());
        for (PointValues &entry : inverse_jacobian)
          pad(entry.data());
      }

      void set_standard_geometry(const unsigned int p)
      {
        const dealii::FEValuesBase<dim> &fe_values = rules.reinit(part, pieces[p]);
        for (const unsigned int q : fe_values.quadrature_point_indices())
          {
            as_doubles(dx.data())[p * n_each + q] = fe_values.JxW(q);
            for (unsigned int d = 0; d < dim; ++d)
              as_doubles(coordinates[d].data())[p * n_each + q] = fe_values.quadrature_point(q)[d];
            for (unsigned int e = 0; part == cells && e < inverse_jacobian.size(); ++e)
              as_doubles(inverse_jacobian[e].data())[p * n_each + q] =
                fe_values.inverse_jacobian(q)[e / dim][e % dim];
          }
      }

      void set_own_geometry(const unsigned int p)
      {
        const Mesh<dim> &mesh = *rules.level.mesh;
        const Corners corners = corners_of(rules.level, mesh.cells[pieces[p].cell]);
        for (unsigned int q = 0; q < n_each; ++q)
          {
            const LoosePoint &point = pieces[p].own->points[q];
            as_doubles(dx.data())[p * n_each + q] = point.dx;
            for (unsigned int d = 0; d < dim; ++d)
              as_doubles(coordinates[d].data())[p * n_each + q] = point.position[d];
            if (part != cells || inverse_jacobian.empty())
              continue;
            const std::array<Coordinates, 3> rows =
              inverse(mesh.shape.jacobian(corners, point.unit));
            for (unsigned int e = 0; e < inverse_jacobian.size(); ++e)
              as_doubles(inverse_jacobian[e].data())[p * n_each + q] = rows[e / dim][e % dim];
          }
      }

      /// Repeats the last point in the lanes that are left over.
      void pad(Pack *packs) const
      {
        double *entries = as_doubles(packs);
        std::fill(entries + n_points, entries + n_packs * n_lanes, entries[n_points - 1]);
      }

      Rules<dim> &rules;
      const Integrator::Functions &functions;
      const Slots slots;
      dealii::ArrayView<const Piece> pieces;
      unsigned int n_each = 0;
      unsigned int n_points = 0;

      bool has_geometry = false;
      PointValues dx{};
      std::array<PointValues, dim> coordinates{};
    };
  } // namespace

  void map_gradients(const Points &points,
                     const Slots &slots,
                     const Orientation orientation,
                     PointValues *values)
  {
    const unsigned int dim = slots.dim;
    const auto [from, to] =
      orientation == Orientation::plain ? std::pair(dim, 1U) : std::pair(1U, dim);
    for (unsigned int c = 0; c < slots.n_components; ++c)
      for (unsigned int q = 0; q < points.n_packs; ++q)
        {
          PointValues *gradient = values + slots.gradient(c, 0);
          std::array<Pack, 3> mapped{};
          for (unsigned int i = 0; i < dim; ++i)
            for (unsigned int j = 0; j < dim; ++j)
              mapped[j] += points.inverse_jacobian[i * from + j * to][q] * gradient[i][q];
          for (unsigned int d = 0; d < dim; ++d)
            gradient[d][q] = mapped[d];
        }
  }

  template <int dim>
  void sweep(Rules<dim> &rules,
             const std::vector<Region> &regions,
             const Integrator::Pass &pass,
             const unsigned int n_integrands,
             const Collector &collect)
  {
    PiecePoints<dim> points(rules, pass, n_integrands);
    for (const auto &[part, pieces, own_rules] : regions)
      {
        const unsigned int n_each = pieces.empty() ? 1 : rules.n_points(part, pieces[0]);
        const std::size_t n_in_block = Evaluator::most_points / n_each;
        for (std::size_t first = 0; first < pieces.size(); first += n_in_block, ++points.index)
          {
            const std::size_t n = std::min(n_in_block, pieces.size() - first);
            points.move_to(part, {&pieces[first], n});
            pass.kernel(points);
            for (unsigned int p = 0; collect && p < n; ++p)
              collect({part, pieces[first + p], n_each, points, p * n_each});
          }
      }
  }

  template void sweep(Rules<2> &,
                      const std::vector<Region> &,
                      const Integrator::Pass &,
                      unsigned int,
                      const Collector &);
  template void sweep(Rules<3> &,
                      const std::vector<Region> &,
                      const Integrator::Pass &,
                      unsigned int,
                      const Collector &);
} // namespace mlcontrol::deal_ii
