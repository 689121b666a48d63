#include "discretization/deal_ii/level_operators.h"

namespace mlcontrol::deal_ii
{
  CellMatrices without_negative_cells(CellMatrices mass, const Negative treatment)
  {
    const auto n = static_cast<unsigned int>(std::lround(std::sqrt(mass.width)));
    for (std::size_t cell = 0; cell < mass.n_cells(); ++cell)
      {
        double trace = 0;
        for (unsigned int i = 0; i < n; ++i)
          trace += mass[cell][i * n + i];
        for (unsigned int i = 0; trace < 0 && i < mass.width; ++i)
          mass[cell][i] *= treatment == Negative::turned ? -1 : 0;
      }
    return mass;
  }

  LevelMatrices
  assemble_levels(const CellMatrix &matrix, const unsigned int first, const Negative treatment)
  {
    const unsigned int top = matrix.levels.size() - 1;
    LevelMatrices result(first, top);
    std::optional<CellMatrices> mass;
    if (matrix.mass)
      mass = without_negative_cells(*matrix.mass, treatment);
    for (unsigned int l = top; l + 1 > first; --l)
      {
        const Level &level = *matrix.levels[l];
        result[l] = level.stiffness;
        if (!mass)
          continue;
        const auto sum = std::make_shared<SparseMatrix>();
        sum->reinit(*level.stiffness);
        if (matrix.stiffness != nullptr)
          sum->add(1., *level.stiffness);
        level.distribute(*mass, *sum);
        result[l] = sum;
        if (l > first)
          mass = level.to_below->galerkin_product(*mass);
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
          // The wrapper's iterators copy each row.
          int n_entries = 0;
          double *entries = nullptr;
          matrix.trilinos_matrix().ExtractMyRowView(static_cast<int>(row), n_entries, entries);
          for (int i = 0; i < n_entries; ++i)
            diagonal.local_element(row) += std::abs(entries[i]);
        }
    return diagonal;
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
    k->vmult(load.block(1), function.block(1));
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
        const double first = inverse * load.block(0).local_element(i);
        const double second = inverse * load.block(1).local_element(i);
        const double upper = inverse * c.local_element(i);
        const double lower = inverse * w.local_element(i);
        function.block(0).local_element(i) = (first - upper * second) / (1 + upper * lower);
        function.block(1).local_element(i) = (second + lower * first) / (1 + upper * lower);
      }
  }
} // namespace mlcontrol::deal_ii
