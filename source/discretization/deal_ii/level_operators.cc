#include "discretization/deal_ii/level_operators.h"

#include "linear/nodal_solve.h"

namespace mlcontrol::deal_ii
{
  namespace
  {
    void set_load(LevelVector &load, Vector &sums, const Level &level)
    {
      level.space().finish_load(sums.data());
      std::copy_n(sums.begin(), load.locally_owned_size(), load.begin());
    }
  } // namespace

  CellMatrices without_negative_cells(CellMatrices laws, const Negative treatment)
  {
    // A reaction or a diffusion has a fifth of its size or more on the diagonal. Transport has next
    // to nothing there, of either sign, and must keep its direction.
    constexpr double least_share = 0.02;
    if (treatment == Negative::kept)
      return laws;
    const unsigned int n = laws.n_rows();
    laws.change_each([&](double *matrix) {
      double trace = 0;
      double size = 0;
      for (unsigned int i = 0; i < n; ++i)
        trace += matrix[i * n + i];
      for (unsigned int i = 0; trace < 0 && i < n * n; ++i)
        size += std::abs(matrix[i]);
      for (unsigned int i = 0; trace < -least_share * size && i < n * n; ++i)
        matrix[i] *= treatment == Negative::turned ? -1 : 0;
    });
    return laws;
  }

  LevelVector LevelMatrix::bounding_diagonal() const
  {
    Vector sums = level->space().zero_vector();
    cells->add_absolute_row_sums(level->nodes, sums, level->n_cell_nodes);
    level->space().finish_bound(sums);
    return level->to_level_vector(sums);
  }

  dealii::MGLevelObject<LevelMatrix>
  on_levels(const CellMatrix &matrix, const unsigned int first, const Negative treatment)
  {
    const unsigned int top = matrix.levels.size() - 1;
    dealii::MGLevelObject<LevelMatrix> result(first, top);
    std::shared_ptr<const CellMatrices> laws;
    if (std::optional<CellMatrices> beyond = matrix.beyond_levels())
      laws = std::make_shared<CellMatrices>(without_negative_cells(std::move(*beyond), treatment));
    for (unsigned int l = top; l + 1 > first; --l)
      {
        const Level &level = *matrix.levels[l];
        result[l] = {&level,
                     !laws ? level.stiffness :
                     matrix.stiffness == nullptr ?
                             laws :
                             std::make_shared<CellMatrices>(sum(*level.stiffness, 1, *laws)),
                     matrix.is_symmetric()};
        if (laws && l > first)
          laws = std::make_shared<CellMatrices>(level.to_below->galerkin_product(*laws));
      }
    return result;
  }

  StateOperator::StateOperator(LevelMatrix k, const Orientation orientation)
    : k(std::move(k))
    , orientation(orientation)
  {
  }

  double StateOperator::el(dealii::types::global_dof_index /*i*/,
                           dealii::types::global_dof_index /*j*/) const
  {
    AssertThrow(false, dealii::ExcInternalError());
    return 0;
  }

  void StateOperator::vmult(LevelVector &load, const LevelVector &function) const
  {
    Vector sums = k.level->space().zero_vector();
    k.add_product(orientation, k.level->to_function(function), sums);
    set_load(load, sums, *k.level);
  }

  /// Only cycles with local smoothing use it.
  void StateOperator::Tvmult(LevelVector & /*load*/, const LevelVector & /*function*/) const
  {
    AssertThrow(false, dealii::ExcInternalError());
  }

  CoupledOperator::CoupledOperator(LevelMatrix k, LevelMatrix c, LevelMatrix w)
    : k(std::move(k))
    , c(std::move(c))
    , w(std::move(w))
  {
  }

  void CoupledOperator::vmult(CoupledVector &load, const CoupledVector &function) const
  {
    const Level &level = *k.level;
    Vector state = level.to_function(function.block(0));
    const Vector adjoint = level.to_function(function.block(1));
    Vector sums = level.space().zero_vector();
    k.add_product(Orientation::plain, state, sums);
    c.add_product(Orientation::plain, adjoint, sums);
    set_load(load.block(0), sums, level);

    std::fill(sums.begin(), sums.end(), 0.);
    scale(state, -1.);
    k.add_product(Orientation::transposed, adjoint, sums);
    w.add_product(Orientation::plain, state, sums);
    set_load(load.block(1), sums, level);
  }

  void CoupledOperator::Tvmult(CoupledVector & /*load*/, const CoupledVector & /*function*/) const
  {
    AssertThrow(false, dealii::ExcInternalError());
  }

  CoupledJacobi::CoupledJacobi(const CoupledOperator &matrix)
    : k(matrix.k.bounding_diagonal())
    , c(matrix.c.bounding_diagonal())
    , w(matrix.w.bounding_diagonal())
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
