#include "linear/factorization.h"

#include "linear/nodal_solve.h"
#include "linear/sparse_lu.h"

#include <deal.II/lac/lapack_full_matrix.h>
#include <deal.II/lac/vector.h>

#include <optional>

namespace mlcontrol
{
  /// The components are interleaved, so that each node's unknowns are eliminated together.
  struct Factorization::Factors
  {
    /// Each outer product gets the unknown dᵀy + bᵀp, which keeps the matrix sparse. Those are
    /// between the sparse block and the border.
    void add_unknowns(const std::vector<OuterProduct> &products,
                      const double size,
                      const double unit,
                      std::vector<SparseVector> &rows)
    {
      border_rows.assign(n_dense, Vector(n_sparse + products.size()));
      solved_columns = border_rows;
      for (const OuterProduct &product : products)
        {
          const unsigned int unknown = rows.size();
          SparseVector &own = rows.emplace_back();
          for (const auto &[vector, block] : {std::pair(&product.b, 0U), {&product.d, 1U}})
            for (const auto &[i, entry] : *vector)
              {
                const double value = std::sqrt(block == 0 ? size * unit : size / unit) * entry;
                const unsigned int row = m * i + block;
                const unsigned int column = m * i + 1 - block;
                if (row < n_sparse)
                  {
                    rows[row].emplace_back(unknown, value);
                    own.emplace_back(column, value);
                  }
                else
                  border_rows[row - n_sparse][unknown] =
                    solved_columns[column - n_sparse][unknown] = value;
              }
          std::sort(own.begin(), own.end());
          own.emplace_back(unknown, -product.sign * size);
        }
    }

    bool factorize_sparse_block(const std::vector<Block> &blocks,
                                const std::vector<OuterProduct> &products,
                                const double unit)
    {
      const SparsePattern &pattern = *blocks[0].matrix->pattern;
      std::vector<SparseVector> rows(n_sparse);
      for (unsigned int row = 0; row < n_sparse; ++row)
        {
          rows[row].reserve(m * (pattern.row_start[row / m + 1] - pattern.row_start[row / m]));
          for (std::size_t e = pattern.row_start[row / m]; e < pattern.row_start[row / m + 1]; ++e)
            for (unsigned int j = 0; j < m; ++j)
              {
                const Block &block = blocks[row % m * m + j];
                rows[row].emplace_back(m * pattern.columns[e] + j,
                                       block.factor * block.matrix->values[e]);
              }
        }

      const double size = max_norm(blocks[0].matrix->values);
      add_unknowns(products, size > 0 ? size : 1, unit, rows);
      n_eliminated = rows.size();
      return rows.empty() || sparse.emplace(rows).is_regular();
    }

    bool factorize_border(const std::vector<Block> &blocks)
    {
      const auto entry = [&](const unsigned int row, const unsigned int column) {
        const Block &block = blocks[row % m * m + column % m];
        const BorderedMatrix &matrix = *block.matrix;
        return block.factor * (column >= n_sparse ?
                                 matrix.border[(column - n_sparse) / m][row / m] :
                                 matrix.border_rows[(row - n_sparse) / m][column / m]);
      };
      for (unsigned int b = n_sparse; b < n_sparse + n_dense; ++b)
        {
          Vector &row = border_rows[b - n_sparse];
          Vector &column = solved_columns[b - n_sparse];
          for (unsigned int i = 0; i < n_sparse; ++i)
            {
              row[i] = entry(b, i);
              column[i] = entry(i, b);
            }
          solve_sparse(column);
        }
      schur.reinit(n_dense);
      for (unsigned int i = 0; i < n_dense; ++i)
        for (unsigned int j = 0; j < n_dense; ++j)
          schur(i, j) = entry(n_sparse + i, n_sparse + j) -
                        dot(border_rows[i].data(), solved_columns[j].data(), n_eliminated);
      try
        {
          schur.compute_lu_factorization();
        }
      catch (const dealii::ExceptionBase &)
        {
          return false;
        }
      return true;
    }

    void solve_sparse(Vector &x) const
    {
      if (sparse)
        sparse->solve(x);
    }

    void solve(Vector &head, dealii::Vector<double> &tail) const
    {
      head.resize(n_eliminated);
      solve_sparse(head);
      if (n_dense == 0)
        return;
      for (unsigned int i = 0; i < n_dense; ++i)
        tail[i] -= dot(border_rows[i].data(), head.data(), n_eliminated);
      schur.solve(tail);
      for (unsigned int i = 0; i < n_dense; ++i)
        for (unsigned int j = 0; j < n_sparse; ++j)
          head[j] -= tail[i] * solved_columns[i][j];
    }

    unsigned int m = 1;
    unsigned int n_sparse = 0;
    unsigned int n_dense = 0;
    unsigned int n_eliminated = 0;
    std::optional<SparseLU> sparse;
    std::vector<Vector> border_rows;
    std::vector<Vector> solved_columns;
    dealii::LAPACKFullMatrix<double> schur;
  };

  namespace
  {
    double largest_entry(const BorderedMatrix &matrix)
    {
      double largest = max_norm(matrix.values);
      for (const Vector &column : matrix.border)
        largest = std::max(largest, max_norm(column));
      return largest;
    }

    double largest_entry(const BorderedMatrix &matrix,
                         const std::vector<OuterProduct> &products,
                         SparseVector OuterProduct::*vector)
    {
      double largest = largest_entry(matrix);
      for (const OuterProduct &product : products)
        for (const auto &entry : product.*vector)
          largest = std::max(largest, entry.second * entry.second);
      return largest;
    }
  } // namespace

  Factorization::Factorization(std::vector<double> units)
    : units(std::move(units))
    , factors(std::make_unique<Factors>())
  {
  }

  Factorization::~Factorization() = default;

  std::unique_ptr<Factorization> Factorization::of(const BorderedMatrix &matrix,
                                                   const Communicator &ranks)
  {
    return of({{&matrix, 1.}}, {1.}, {}, ranks);
  }

  std::unique_ptr<Factorization> Factorization::of(const BorderedMatrix &k,
                                                   const BorderedMatrix &c,
                                                   const BorderedMatrix &w,
                                                   const Communicator &ranks,
                                                   const std::vector<OuterProduct> &products)
  {
    // Pivoting compares entries.
    const double unit = adjoint_unit(largest_entry(k), largest_entry(c, products, &OuterProduct::b),
                                     largest_entry(w, products, &OuterProduct::d));
    const BorderedMatrix transposed = k.transposed();
    return of({{&k, 1.}, {&c, unit}, {&w, -1 / unit}, {&transposed, 1.}}, {1., unit}, products,
              ranks);
  }

  std::unique_ptr<Factorization> Factorization::of(const std::vector<Block> &blocks,
                                                   const std::vector<double> &units,
                                                   const std::vector<OuterProduct> &products,
                                                   const Communicator &ranks)
  {
    const bool is_finite = std::all_of(blocks.begin(), blocks.end(), [](const Block &block) {
      return std::isfinite(block.factor * largest_entry(*block.matrix));
    });

    std::unique_ptr<Factorization> result(new Factorization(units));
    Factors &f = *result->factors;
    f.m = units.size();
    f.n_sparse = f.m * blocks[0].matrix->pattern->n_rows();
    f.n_dense = f.m * blocks[0].matrix->border.size();

    // Ranks may differ in their memory and their rounding, and must not part ways.
    enum Verdict
    {
      regular,
      singular,
      out_of_memory
    };
    Verdict verdict = singular;
    try
      {
        if (is_finite && f.factorize_sparse_block(blocks, products, units.back()) &&
            (f.n_dense == 0 || f.factorize_border(blocks)))
          verdict = regular;
      }
    catch (const std::bad_alloc &)
      {
        verdict = out_of_memory;
      }
    verdict = static_cast<Verdict>(ranks.max(verdict));
    if (verdict == out_of_memory)
      throw std::bad_alloc();
    if (verdict == singular)
      return nullptr;
    return result;
  }

  void Factorization::solve_without_border(Vector &x, const Orientation orientation) const
  {
    if (factors->sparse)
      factors->sparse->solve(x, orientation);
  }

  void Factorization::solve(const std::vector<Vector *> &components) const
  {
    const unsigned int m = factors->m;
    Vector head(factors->n_sparse);
    dealii::Vector<double> tail(factors->n_dense);
    const auto unknown = [&](const unsigned int i) -> double & {
      return i < factors->n_sparse ? head[i] : tail[i - factors->n_sparse];
    };
    const unsigned int n = head.size() + tail.size();
    for (unsigned int i = 0; i < n; ++i)
      unknown(i) = (*components[i % m])[i / m] / units[i % m];
    factors->solve(head, tail);
    for (unsigned int i = 0; i < n; ++i)
      (*components[i % m])[i / m] = unknown(i) * units[i % m];
  }
} // namespace mlcontrol
