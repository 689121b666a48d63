#include "discretization/deal_ii/level_operators.h"

#include "linear/nodal_solve.h"
#include "linear/sparse_tools.h"

namespace mlcontrol::deal_ii
{
  CellMatrices without_negative_cells(CellMatrices laws, const Negative treatment)
  {
    // A reaction or a diffusion has a fifth of its size or more on the diagonal. Transport has next
    // to nothing there, of either sign, and must keep its direction.
    constexpr double least_share = 0.02;
    const auto n = n_rows_of(laws);
    for (std::size_t cell = 0; cell < laws.n_cells(); ++cell)
      {
        double trace = 0;
        double size = 0;
        for (unsigned int i = 0; i < n; ++i)
          trace += laws[cell][i * n + i];
        for (unsigned int i = 0; trace < 0 && i < laws.width; ++i)
          size += std::abs(laws[cell][i]);
        for (unsigned int i = 0; trace < -least_share * size && i < laws.width; ++i)
          laws[cell][i] *= treatment == Negative::turned ? -1 : 0;
      }
    return laws;
  }

  LevelMatrices
  assemble_levels(const CellMatrix &matrix, const unsigned int first, const Negative treatment)
  {
    const unsigned int top = matrix.levels.size() - 1;
    LevelMatrices result(first, top);
    std::optional<CellMatrices> laws = matrix.beyond_levels();
    if (laws)
      laws = without_negative_cells(std::move(*laws), treatment);
    for (unsigned int l = top; l + 1 > first; --l)
      {
        const Level &level = *matrix.levels[l];
        result[l] = level.stiffness;
        if (!laws)
          continue;
        const auto sum = std::make_shared<SparseMatrix>();
        sum->reinit(*level.stiffness);
        if (matrix.stiffness != nullptr)
          sum->add(1., *level.stiffness);
        level.distribute(*laws, *sum);
        result[l] = sum;
        if (l > first)
          laws = level.to_below->galerkin_product(*laws);
      }
    return result;
  }

  LevelVector bounding_diagonal(const SparseMatrix &matrix, const Level &level)
  {
    LevelVector diagonal;
    level.initialize(diagonal);
    for (unsigned int row = 0; row < diagonal.locally_owned_size(); ++row)
      if (!level.constraints.is_constrained(level.space().layout().to_global(row)))
        {
          const RowView entries(matrix, row);
          for (int i = 0; i < entries.size; ++i)
            diagonal.local_element(row) += std::abs(entries.values[i]);
        }
    return diagonal;
  }

  StateOperator::StateOperator(std::shared_ptr<const SparseMatrix> k, const Orientation orientation)
    : k(std::move(k))
    , orientation(orientation)
  {
  }

  void StateOperator::vmult(LevelVector &load, const LevelVector &function) const
  {
    orientation == Orientation::plain ? k->vmult(load, function) : k->Tvmult(load, function);
  }

  void StateOperator::Tvmult(LevelVector &load, const LevelVector &function) const
  {
    orientation == Orientation::plain ? k->Tvmult(load, function) : k->vmult(load, function);
  }

  CoupledOperator::CoupledOperator(std::shared_ptr<const SparseMatrix> k,
                                   std::shared_ptr<const SparseMatrix> c,
                                   std::shared_ptr<const SparseMatrix> w)
    : k(std::move(k))
    , c(std::move(c))
    , w(std::move(w))
  {
  }

  void CoupledOperator::vmult(CoupledVector &load, const CoupledVector &function) const
  {
    coupling.reinit(load.block(0), true);
    k->vmult(load.block(0), function.block(0));
    c->vmult(coupling, function.block(1));
    load.block(0) += coupling;
    k->Tvmult(load.block(1), function.block(1));
    w->vmult(coupling, function.block(0));
    load.block(1) -= coupling;
  }

  /// Only cycles with local smoothing use it.
  void CoupledOperator::Tvmult(CoupledVector & /*load*/, const CoupledVector & /*function*/) const
  {
    AssertThrow(false, dealii::ExcInternalError());
  }

  CoupledJacobi::CoupledJacobi(const CoupledOperator &matrix, const Level &level)
    : k(bounding_diagonal(*matrix.k, level))
    , c(bounding_diagonal(*matrix.c, level))
    , w(bounding_diagonal(*matrix.w, level))
  {
  }

  void CoupledJacobi::vmult(CoupledVector &function, const CoupledVector &load) const
  {
    for (unsigned int i = 0; i < k.locally_owned_size(); ++i)
      {
        const double inverse = k.local_element(i) > 0 ? 1 / k.local_element(i) : 0;
        std::tie(function.block(0).local_element(i), function.block(1).local_element(i)) =
          solve_at_node(inverse * c.local_element(i), inverse * w.local_element(i),
                        inverse * load.block(0).local_element(i),
                        inverse * load.block(1).local_element(i));
      }
  }
} // namespace mlcontrol::deal_ii
