#include "discretization/deal_ii/incomplete_lu.h"

#include <deal.II/lac/sparse_matrix.h>

#include <random>

namespace mlcontrol::deal_ii
{
  /// An operator on the free nodes that this rank owns, front by front: in the order of the cells
  /// the factors are unstable. The m unknowns of a node follow each other.
  class IncompleteLU::Blocks
  {
  public:
    /// For K alone, or with C and W.
    Blocks(const LevelMatrix &k, const std::vector<LevelMatrix> &couplings)
      : m(couplings.empty() ? 1 : 2)
      , space(k.level->space())
    {
      const Level &level = *k.level;
      const SparseRows first = level.assemble(*k.cells);
      const Array<std::size_t> sources = find_order(first);
      const auto in_order = [&](const SparseRows &block) {
        Vector result(sources.size());
        std::transform(sources.begin(), sources.end(), result.begin(),
                       [&](const std::size_t e) { return block.values[e]; });
        return result;
      };
      own = in_order(first);
      // The pattern is symmetric and sorted, so the rows meet each column's entries in order.
      mirrored.resize(own.size());
      Array<std::size_t> next = starts;
      for (std::size_t e = 0; e < own.size(); ++e)
        mirrored[next[columns[e]]++] = own[e];
      for (const LevelMatrix &coupling : couplings)
        others.push_back(in_order(level.assemble(*coupling.cells)));
    }

    /**
     * Calls visit(row, columns, values) for each row. Upwinding adds as much diffusion between two
     * nodes of one component as their entries are skew. The values have a share of that, and a
     * further one on the diagonal alone.
     */
    template <typename Visitor>
    void for_each_row(const double diffusion, const double on_diagonal, const Visitor &visit) const
    {
      std::vector<dealii::types::global_dof_index> indices;
      std::vector<double> values;
      for (unsigned int i = 0; i < nodes.size(); ++i)
        for (unsigned int u = 0; u < m; ++u)
          {
            const std::size_t n = starts[i + 1] - starts[i];
            indices.resize(m * n);
            values.resize(m * n);
            double all_skew = 0;
            std::size_t diagonal = 0;
            for (std::size_t j = 0, e = starts[i]; j < n; ++j, ++e)
              {
                const double skew =
                  space.component(nodes[columns[e]]) == space.component(nodes[i]) ?
                    std::abs(own[e] - mirrored[e]) / 2 :
                    0;
                all_skew += skew;
                diagonal = columns[e] == i ? m * j + u : diagonal;
                indices[m * j + u] = m * columns[e] + u;
                values[m * j + u] = (u == 0 ? own : mirrored)[e] - diffusion * skew;
                if (m == 1)
                  continue;
                indices[2 * j + 1 - u] = 2 * columns[e] + 1 - u;
                values[2 * j + 1 - u] = u == 0 ? others[0][e] : -others[1][e];
              }
            values[diagonal] += (diffusion + on_diagonal) * all_skew;
            visit(m * i + u, indices, values);
          }
    }

    std::vector<unsigned int> row_lengths() const
    {
      std::vector<unsigned int> lengths;
      for (unsigned int i = 0; i < nodes.size(); ++i)
        lengths.insert(lengths.end(), m, m * (starts[i + 1] - starts[i]));
      return lengths;
    }

    const unsigned int m;
    std::vector<unsigned int> nodes;

  private:
    /// Sets the nodes and the pattern, and returns where the matrix has each entry.
    Array<std::size_t> find_order(const SparseRows &matrix)
    {
      constexpr unsigned int left_out = ~0U;
      const FreeCombinations combinations = space.free_combinations();
      const NodeExchange &layout = space.layout();
      Array<unsigned int> positions(layout.n_owned, left_out);
      const auto visit = [&](const GlobalIndex node) {
        if (const GlobalIndex i = node - layout.first_owned;
            i < layout.n_owned && positions[i] == left_out && combinations.is_free(i))
          {
            positions[i] = 0;
            nodes.push_back(i);
          }
      };
      for (unsigned int start = 0, next = 0; start < layout.n_owned; ++start)
        for (visit(layout.to_global(start)); next < nodes.size(); ++next)
          std::for_each(&matrix.columns[matrix.starts[nodes[next]]],
                        matrix.columns.data() + matrix.starts[nodes[next] + 1], visit);
      std::reverse(nodes.begin(), nodes.end());
      for (unsigned int i = 0; i < nodes.size(); ++i)
        positions[nodes[i]] = i;

      Array<std::size_t> sources;
      sources.reserve(matrix.columns.size());
      columns.reserve(matrix.columns.size());
      std::vector<std::pair<unsigned int, std::size_t>> row;
      for (const unsigned int node : nodes)
        {
          row.clear();
          for (std::size_t e = matrix.starts[node]; e < matrix.starts[node + 1]; ++e)
            if (const GlobalIndex j = matrix.columns[e] - layout.first_owned; j < layout.n_owned)
              row.emplace_back(positions[j], e);
          std::sort(row.begin(), row.end());
          for (const auto &[column, source] : row)
            {
              columns.push_back(column);
              sources.push_back(source);
            }
          starts.push_back(columns.size());
        }
      return sources;
    }

    const Space &space;
    Array<std::size_t> starts = {0};
    Array<unsigned int> columns;
    /// K, its transpose, and C and W.
    Vector own;
    Vector mirrored;
    std::vector<Vector> others;
  };

  IncompleteLU::IncompleteLU(const LevelMatrix &k)
    : IncompleteLU(Blocks(k, {}))
  {
  }

  IncompleteLU::IncompleteLU(const CoupledOperator &matrix)
    : IncompleteLU(Blocks(matrix.k, {matrix.c, matrix.w}))
  {
  }

  IncompleteLU::IncompleteLU(const Blocks &blocks)
    : rows(blocks.nodes)
  {
    if (rows.empty())
      return;
    const unsigned int n = blocks.m * rows.size();
    pattern.reinit(n, n, blocks.row_lengths());
    blocks.for_each_row(0, 0, [&](const unsigned int row, auto &columns, const auto & /*values*/) {
      pattern.add_entries(row, columns.begin(), columns.end(), true);
    });
    pattern.compress();
    load.reinit(n);
    solution.reinit(n);

    constexpr double most_magnification = 2;
    dealii::SparseMatrix<double> matrix(pattern);
    for (const double on_diagonal : {0., 0.05, 0.15, 0.5, 2.})
      {
        matrix = 0;
        blocks.for_each_row(
          0.1, on_diagonal, [&](const unsigned int row, const auto &columns, const auto &values) {
            matrix.add(row, columns.size(), columns.data(), values.data(), false, true);
          });
        factors.initialize(matrix,
                           dealii::SparseILU<double>::AdditionalData(0, 0, false, &pattern));
        if (magnification(blocks) <= most_magnification)
          break;
      }
  }

  double IncompleteLU::magnification(const Blocks &blocks) const
  {
    // The unknowns have units of their own, so each is tried alone.
    double largest = 0;
    for (unsigned int u = 0; u < blocks.m; ++u)
      {
        std::minstd_rand random;
        Vector error(load.size());
        for (std::size_t i = u; i < error.size(); i += blocks.m)
          error[i] = static_cast<double>(random() % 2001) / 1000 - 1;
        blocks.for_each_row(0, 0,
                            [&](const unsigned int row, const auto &columns, const auto &values) {
                              double sum = 0;
                              for (std::size_t e = 0; e < columns.size(); ++e)
                                sum += values[e] * error[columns[e]];
                              load[row] = sum;
                            });
        factors.vmult(solution, load);
        for (std::size_t i = u; i < error.size(); i += blocks.m)
          if (const double left = std::abs(error[i] - solution[i]); !(left <= largest))
            largest = std::isnan(left) ? std::numeric_limits<double>::infinity() : left;
      }
    return largest;
  }

  void IncompleteLU::add_solution(const Orientation orientation,
                                  const std::vector<LevelVector *> &functions,
                                  const std::vector<const LevelVector *> &loads) const
  {
    if (rows.empty())
      return;
    const std::size_t m = loads.size();
    for (std::size_t i = 0; i < rows.size(); ++i)
      for (std::size_t u = 0; u < m; ++u)
        load[m * i + u] = loads[u]->local_element(rows[i]);
    orientation == Orientation::plain ? factors.vmult(solution, load) :
                                        factors.Tvmult(solution, load);
    for (std::size_t i = 0; i < rows.size(); ++i)
      for (std::size_t u = 0; u < m; ++u)
        functions[u]->local_element(rows[i]) += solution[m * i + u];
  }
} // namespace mlcontrol::deal_ii
