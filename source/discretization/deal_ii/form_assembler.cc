#include "discretization/deal_ii/form_assembler.h"

#include "discretization/deal_ii/small_products.h"

namespace mlcontrol::deal_ii
{
  FormAssembler::FormAssembler(const std::vector<Coupling> &couplings,
                               const Slots &slots,
                               CellMatrices &matrices)
    : couplings(couplings)
    , slots(slots)
    , n_nodes(matrices.n_rows() / slots.n_components)
    , matrices(matrices)
    , product(std::size_t(n_nodes) * n_nodes)
  {
    for (unsigned int i = 0; i < couplings.size(); ++i)
      {
        const unsigned int row = slots.component(couplings[i].row);
        const unsigned int column = slots.component(couplings[i].column);
        auto block = std::find_if(blocks.begin(), blocks.end(), [&](const Block &b) {
          return b.row == row && b.column == column;
        });
        if (block == blocks.end())
          block = blocks.insert(block, {row, column, {}});
        block->couplings[slots.kind(couplings[i].row)].push_back(i);
      }
  }

  void FormAssembler::tabulate(const IntegratedPiece &at,
                               const ShapeTables &shapes,
                               const unsigned int n_kinds)
  {
    const unsigned int dim = slots.dim;
    table_size = shapes.by_point[0].size();
    tables.assign(n_kinds * table_size, 0.);
    weighted.resize(tables.size());
    std::copy_n(shapes.by_point[0].begin(), table_size, table(0));

    with_size(n_nodes, [&](const auto n) {
      for (unsigned int d = 0; d + 1 < n_kinds; ++d)
        for (unsigned int e = 0; e < dim; ++e)
          for (unsigned int q = 0; q < at.n_points; ++q)
            add_scaled(table(1 + d) + q * n, at.inverse_jacobian(e * dim + d)[q],
                       &shapes.by_point[1 + e][q * n], n);
    });
  }

  bool FormAssembler::weigh(const IntegratedPiece &at,
                            const std::vector<unsigned int> &some,
                            const unsigned int n_kinds,
                            double *result)
  {
    std::fill_n(result, table_size, 0.);
    bool has_any = false;
    for (const unsigned int coupling : some)
      {
        const unsigned int kind = slots.kind(couplings[coupling].column);
        if (kind >= n_kinds || at.vanishes(coupling))
          continue;
        has_any = true;
        const double *trial = table(kind);
        const double *weights = at.integrand(coupling);
        with_size(n_nodes, [&](const auto n) {
          for (unsigned int q = 0; q < at.n_points; ++q)
            add_scaled(result + q * n, weights[q], trial + q * n, n);
        });
      }
    return has_any;
  }

  void FormAssembler::add_block(const Block &block,
                                const double *left,
                                const double *right,
                                const unsigned int n_terms,
                                double *matrix)
  {
    if (slots.n_components == 1)
      return add_transposed_product(left, n_nodes, right, n_nodes, n_terms, matrix);
    std::fill(product.begin(), product.end(), 0.);
    add_transposed_product(left, n_nodes, right, n_nodes, n_terms, product.data());
    const std::size_t width = std::size_t(slots.n_components) * n_nodes;
    for (unsigned int i = 0; i < n_nodes; ++i)
      for (unsigned int j = 0; j < n_nodes; ++j)
        matrix[(block.row * n_nodes + i) * width + block.column * n_nodes + j] +=
          product[i * n_nodes + j];
  }

  void
  FormAssembler::integrate(const IntegratedPiece &at, const ShapeTables &shapes, double *matrix)
  {
    const bool has_gradients = at.part == Points::cells && !at.points.inverse_jacobian.empty();
    const unsigned int n_kinds = has_gradients ? 1 + slots.dim : 1;
    tabulate(at, shapes, n_kinds);
    for (const Block &block : blocks)
      {
        // One product serves the kinds from the first to the last that has anything.
        unsigned int first = n_kinds;
        unsigned int end = 0;
        for (unsigned int kind = 0; kind < n_kinds; ++kind)
          if (weigh(at, block.couplings[kind], n_kinds, &weighted[kind * table_size]))
            {
              first = std::min(first, kind);
              end = kind + 1;
            }
        if (first < end)
          add_block(block, table(first), &weighted[first * table_size], (end - first) * at.n_points,
                    matrix);
      }
  }

  FormAssembler::Known &FormAssembler::look_up(const IntegratedPiece &at, const ShapeTables &shapes)
  {
    const std::size_t n_arrays = couplings.size() + at.points.inverse_jacobian.size();
    const auto array = [&](const std::size_t a) {
      return a < couplings.size() ? at.integrand(a) : at.inverse_jacobian(a - couplings.size());
    };
    const auto fits = [&](const Known &known) {
      for (std::size_t a = 0; a < n_arrays; ++a)
        if (!std::equal(array(a), array(a) + at.n_points, &known.data[a * at.n_points],
                        [tolerance = known.tolerances[a]](const double x, const double y) {
                          return std::abs(x - y) <= tolerance;
                        }))
          return false;
      return true;
    };
    recent.resize(std::max<std::size_t>(recent.size(), at.piece.number + 1));
    std::list<Known> &list = recent[at.piece.number];
    const auto found = std::find_if(list.begin(), list.end(), fits);
    if (found != list.end())
      {
        list.splice(list.begin(), list, found);
        return list.front();
      }

    // Enough for the sizes and the orientations of the cells in one neighbourhood. The parts of
    // cells have many numbers, but are alike only where a kink does not cross them.
    if (list.size() < (at.piece.number == 0 ? 16U : 2U))
      list.emplace_back();
    list.splice(list.begin(), list, std::prev(list.end()));
    Known &known = list.front();
    known.data.clear();
    known.tolerances.clear();
    for (std::size_t a = 0; a < n_arrays; ++a)
      {
        // That of the vertices. An entry of the inverse Jacobian has the rounding of its row.
        constexpr double rounding = 1e-12;
        const bool is_integrand = a < couplings.size();
        const std::size_t first = is_integrand ? a : a - (a - couplings.size()) % slots.dim;
        double size = 0;
        for (std::size_t b = first; b < first + (is_integrand ? 1 : slots.dim); ++b)
          size = std::max(size, std::abs(array(b)[0]));
        known.data.insert(known.data.end(), array(a), array(a) + at.n_points);
        known.tolerances.push_back(rounding * size);
      }
    known.cell.reset();
    known.matrix.assign(matrices.n_entries(), 0.);
    integrate(at, shapes, known.matrix.data());
    return known;
  }

  void FormAssembler::add(const IntegratedPiece &at, const ShapeTables &shapes)
  {
    unsigned int first = 0;
    while (first < couplings.size() && at.vanishes(first))
      ++first;
    if (first == couplings.size())
      return;
    if (at.part != Points::cells || at.piece.own != nullptr)
      return integrate(at, shapes, matrices.writable(at.piece.cell));

    Known &known = look_up(at, shapes);
    if (known.cell)
      return matrices.share(at.piece.cell, *known.cell);
    matrices.add(at.piece.cell, 1, known.matrix.data());
    if (at.piece.number == 0)
      known.cell = at.piece.cell;
  }
} // namespace mlcontrol::deal_ii
