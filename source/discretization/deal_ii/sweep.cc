#include "discretization/deal_ii/sweep.h"

#include "discretization/deal_ii/point_values.h"
#include "discretization/deal_ii/small_products.h"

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
        , pass(pass)
        , slots{rules.level.element->n_components(), dim}
        , n_nodes(rules.level.element->n_nodes())
      {
        n_slots = pass.with_gradients ? slots.size() : slots.n_components;
        values.resize(pass.functions.size() * n_slots);
        integrands.resize(n_integrands);
        inverse_jacobian.resize(pass.with_gradients ? dim * dim : 0);
        for (unsigned int slot = 0; slot < n_slots; ++slot)
          first_nodes.push_back(slots.component(slot) * n_nodes);
      }

      /// Calls work(*this, pieces) for each block, after the kernel has run on it.
      template <typename Work>
      void for_each_block(const std::vector<Region> &regions, const Work &work)
      {
        for (const Region &region : regions)
          {
            part = region.part;
            const std::vector<Piece> &all = region.pieces;
            n_each = all.empty() ? 1 : rules.n_points(part, all[0]);
            const std::size_t n_in_block = Evaluator::most_points / n_each;
            for (std::size_t first = 0; first < all.size(); first += n_in_block, ++index)
              {
                pieces.reinit(&all[first], std::min(n_in_block, all.size() - first));
                evaluate_functions();
                pass.kernel(*this);
                work(*this, pieces);
              }
          }
      }

      /// Turns the gradient slots of a function from the reference cell's to real ones, or those
      /// of a load back.
      void map_gradients(const Orientation orientation, PointValues *slot_values) const
      {
        const auto [from, to] =
          orientation == Orientation::plain ? std::pair(dim, 1) : std::pair(1, dim);
        for (unsigned int c = 0; has_gradients() && c < slots.n_components; ++c)
          for (unsigned int q = 0; q < n_packs; ++q)
            {
              PointValues *gradient = slot_values + slots.gradient(c, 0);
              std::array<Pack, dim> mapped{};
              for (unsigned int i = 0; i < dim; ++i)
                for (unsigned int j = 0; j < dim; ++j)
                  mapped[j] += inverse_jacobian[i * from + j * to][q] * gradient[i][q];
              for (unsigned int d = 0; d < dim; ++d)
                gradient[d][q] = mapped[d];
            }
      }

      /// Tests a load's integrands with the shape functions.
      void add_load(const unsigned int l, Vector &sums)
      {
        map_gradients(Orientation::transposed, load(l));
        for_each_run([&](const Run &run) {
          with_size(n_nodes, [&](const auto n) {
            const double *table = run.tables.by_point[run.kind].data();
            const double *integrand = as_doubles(load(l)[run.slot].data()) + run.first * n_each;
            double *entries = sums.data();
            for (unsigned int p = run.first; p < run.end; ++p, integrand += n_each)
              combine_rows(
                table, n_each, n, [&](const unsigned int q) { return integrand[q]; },
                [&, nodes = nodes_of(p, run.slot)](const unsigned int i, const double sum) {
                  entries[nodes[i]] += sum;
                });
          });
        });
      }

      PointValues weights() override
      {
        compute_geometry();
        return dx;
      }

      void run(Evaluator &evaluator, const PointValues *state) override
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

      /// Of the last block whose geometry was computed.
      PointValues dx{};

    private:
      /// One slot on pieces that have the same tables.
      struct Run
      {
        unsigned int first;
        unsigned int end;
        const ShapeTables &tables;
        unsigned int slot;
        unsigned int kind;
      };

      bool has_gradients() const { return !inverse_jacobian.empty() && part == cells; }

      const unsigned int *nodes_of(const unsigned int p, const unsigned int slot) const
      {
        return rules.level.nodes[pieces[p].cell] + first_nodes[slot];
      }

      template <typename Work>
      void for_each_run(const Work &work)
      {
        const auto is_standard = [this](const unsigned int p) {
          return part == cells && pieces[p].own == nullptr;
        };
        for (unsigned int first = 0, end = 1; first < pieces.size(); first = end++)
          {
            while (end < pieces.size() && is_standard(first) && is_standard(end) &&
                   pieces[end].number == pieces[first].number)
              ++end;
            const ShapeTables &tables = rules.tables(part, pieces[first], has_gradients());
            for (unsigned int slot = 0; slot < (has_gradients() ? n_slots : slots.n_components);
                 ++slot)
              work(Run{first, end, tables, slot, slots.kind(slot)});
          }
      }

      void evaluate_functions()
      {
        n_points = pieces.size() * n_each;
        n_packs = (n_points + n_lanes - 1) / n_lanes;
        has_geometry = false;
        if (has_gradients())
          find_jacobians();
        if (pass.functions.empty())
          return;

        for_each_run([&](const Run &run) {
          with_size(n_each, [&](const auto n) {
            const double *table = run.tables.by_node[run.kind].data();
            for (unsigned int f = 0; f < pass.functions.size(); ++f)
              {
                const double *coefficients = pass.functions[f]->data();
                double *result = as_doubles(function(f)[run.slot].data()) + run.first * n;
                for (unsigned int p = run.first; p < run.end; ++p, result += n)
                  combine_rows(
                    table, n_nodes, n,
                    [&, nodes = nodes_of(p, run.slot)](const unsigned int i) {
                      return coefficients[nodes[i]];
                    },
                    [&](const unsigned int q, const double sum) { result[q] = sum; });
              }
          });
        });
        for (PointValues &slot : values)
          pad(slot.data());
        for (unsigned int f = 0; f < pass.functions.size(); ++f)
          map_gradients(Orientation::plain, function(f));
      }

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
      const Integrator::Pass &pass;
      const Slots slots;
      const unsigned int n_nodes;
      /// By slot: where its component begins among a cell's nodes.
      std::vector<unsigned int> first_nodes;
      dealii::ArrayView<const Piece> pieces;
      unsigned int n_each = 0;
      unsigned int n_points = 0;

      bool has_geometry = false;
      std::array<PointValues, dim> coordinates{};
    };
  } // namespace

  template <int dim>
  void sweep(Rules<dim> &rules,
             const std::vector<Region> &regions,
             const Integrator::Pass &pass,
             const unsigned int n_integrands,
             const Collector &collect)
  {
    PiecePoints<dim> all(rules, pass, n_integrands);
    all.for_each_block(regions, [&](auto &points, const auto &pieces) {
      const unsigned int n_each = rules.n_points(points.part, pieces[0]);
      for (unsigned int p = 0; p < pieces.size(); ++p)
        collect({points.part, pieces[p], n_each, points, as_doubles(points.dx.data()), p * n_each});
    });
  }

  template <int dim>
  void add_loads(Rules<dim> &rules,
                 const std::vector<Region> &regions,
                 const Integrator::Pass &pass,
                 std::vector<Vector> &loads)
  {
    PiecePoints<dim> all(rules, pass, 0);
    all.integrands.resize(loads.size() * all.n_slots);
    all.for_each_block(regions, [&](auto &points, const auto & /*pieces*/) {
      for (unsigned int l = 0; l < loads.size(); ++l)
        points.add_load(l, loads[l]);
    });
  }

  template <int dim>
  void add_loads(Rules<dim> &rules,
                 const std::vector<Region> &regions,
                 const Integrator::Pass &pass,
                 std::vector<SparseLoad> &loads)
  {
    const CellNodes &nodes = rules.level.nodes;
    Vector sums = rules.level.space().zero_vector();
    PiecePoints<dim> all(rules, pass, 0);
    all.for_each_block(regions, [&](auto &points, const auto &pieces) {
      for (unsigned int l = 0; l < points.load_numbers.size(); ++l)
        {
          points.add_load(l, sums);
          for (const Piece &piece : pieces)
            for (unsigned int i = 0; i < nodes.width; ++i)
              loads[points.load_numbers[l]].add(nodes[piece.cell][i],
                                                std::exchange(sums[nodes[piece.cell][i]], 0));
        }
    });
  }

  using Regions = std::vector<Region>;
  using Pass = Integrator::Pass;
  template void sweep(Rules<2> &, const Regions &, const Pass &, unsigned int, const Collector &);
  template void sweep(Rules<3> &, const Regions &, const Pass &, unsigned int, const Collector &);
  template void add_loads(Rules<2> &, const Regions &, const Pass &, std::vector<Vector> &);
  template void add_loads(Rules<3> &, const Regions &, const Pass &, std::vector<Vector> &);
  template void add_loads(Rules<2> &, const Regions &, const Pass &, std::vector<SparseLoad> &);
  template void add_loads(Rules<3> &, const Regions &, const Pass &, std::vector<SparseLoad> &);
} // namespace mlcontrol::deal_ii
