#include "discretization/deal_ii/form_assembler.h"

namespace mlcontrol::deal_ii
{
  FormAssembler::FormAssembler(const std::vector<Coupling> &couplings,
                               const Slots &slots,
                               const unsigned int n_nodes)
    : couplings(couplings)
    , slots(slots)
    , n_nodes(n_nodes)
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
                               const double *shape_values,
                               const double *unit_gradients)
  {
    const unsigned int dim = slots.dim;
    const unsigned int n_points = at.n_points;
    table_size = std::size_t(n_points) * n_nodes;
    tables.resize((1 + dim) * table_size);
    weighted.resize(tables.size());
    transpose(shape_values, n_nodes, n_points, table(0));

    for (unsigned int d = 0; unit_gradients != nullptr && d < dim; ++d)
      {
        double *gradient = table(1 + d);
        std::fill_n(gradient, table_size, 0.);
        for (unsigned int e = 0; e < dim; ++e)
          for (unsigned int q = 0; q < n_points; ++q)
            if (const double slope = at.inverse_jacobian(e * dim + d)[q]; slope != 0)
              for (unsigned int i = 0; i < n_nodes; ++i)
                gradient[q * n_nodes + i] +=
                  slope * unit_gradients[(e * n_nodes + i) * n_points + q];
      }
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
        for (unsigned int q = 0; q < at.n_points; ++q)
          for (unsigned int j = 0; j < n_nodes; ++j)
            result[q * n_nodes + j] += weights[q] * trial[q * n_nodes + j];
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

  void FormAssembler::add(const IntegratedPiece &at,
                          const double *shape_values,
                          const double *unit_gradients,
                          double *matrix)
  {
    tabulate(at, shape_values, unit_gradients);
    const unsigned int n_kinds = unit_gradients != nullptr ? 1 + slots.dim : 1;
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
} // namespace mlcontrol::deal_ii
