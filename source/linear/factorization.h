#pragma once

#include "base/communicator.h"
#include "linear/bordered_matrix.h"
#include "linear/linear_operator.h"

namespace mlcontrol
{
  /// The term ±[b; d] [dᵀ bᵀ] of a system for the state and the adjoint.
  struct OuterProduct
  {
    double sign;
    SparseVector b;
    SparseVector d;
  };

  /**
   * Solves a small system on every rank: sparse LU for the sparse block, and a dense Schur
   * complement for the border. Memory grows with the factors' fill, never with the square of the
   * size.
   */
  class Factorization
  {
  public:
    /// Null if the matrix is singular or not finite on any rank. If one runs out of memory, all
    /// throw std::bad_alloc.
    static std::unique_ptr<Factorization> of(const BorderedMatrix &matrix,
                                             const Communicator &ranks);

    /// The same for [K C; -W Kᵀ] and some outer products.
    static std::unique_ptr<Factorization> of(const BorderedMatrix &k,
                                             const BorderedMatrix &c,
                                             const BorderedMatrix &w,
                                             const Communicator &ranks,
                                             const std::vector<OuterProduct> &products = {});

    Factorization(const Factorization &) = delete;
    Factorization &operator=(const Factorization &) = delete;
    ~Factorization();

    /// Replaces the right-hand side of each block row by the solution.
    void solve(const std::vector<Vector *> &components) const;

    /// For a single matrix that has none.
    void solve_without_border(Vector &x, Orientation orientation) const;

  private:
    struct Block
    {
      const BorderedMatrix *matrix;
      double factor;
    };
    struct Factors;

    /// The blocks by rows. The unknowns of component i are counted in units[i].
    static std::unique_ptr<Factorization> of(const std::vector<Block> &blocks,
                                             const std::vector<double> &units,
                                             const std::vector<OuterProduct> &products,
                                             const Communicator &ranks);
    explicit Factorization(std::vector<double> units);

    std::vector<double> units;
    std::unique_ptr<Factors> factors;
  };
} // namespace mlcontrol
