#include "discretization/deal_ii/multigrid.h"

#include "discretization/deal_ii/incomplete_lu.h"
#include "discretization/spaces/block_smoother.h"
#include <deal.II/lac/diagonal_matrix.h>
#include <deal.II/lac/precondition.h>
#include <deal.II/multigrid/mg_matrix.h>
#include <deal.II/multigrid/mg_smoother.h>
#include <deal.II/multigrid/multigrid.h>

namespace mlcontrol::deal_ii
{
  namespace
  {
    /// The unknowns of a level's vector: one, or the state and the adjoint.
    template <typename V>
    auto unknowns_of(V &vector)
    {
      if constexpr (dealii::IsBlockVector<std::remove_const_t<V>>::value)
        return std::vector{&vector.block(0), &vector.block(1)};
      else
        return std::vector{&vector};
    }

    void initialize(LevelVector &vector, const Level &level)
    {
      level.initialize(vector);
    }

    void initialize(CoupledVector &vector, const Level &level)
    {
      vector.reinit(2);
      for (LevelVector *unknown : unknowns_of(vector))
        level.initialize(*unknown);
      vector.collect_sizes();
    }

    /// The levels' transfers, which MGTransferGlobalCoarsening would have to own.
    template <typename V>
    class Transfers : public dealii::MGTransferBase<V>
    {
    public:
      explicit Transfers(Levels levels)
        : levels(std::move(levels))
      {
      }

      void prolongate(const unsigned int level, V &fine, const V &coarse) const override
      {
        fine = 0;
        prolongate_and_add(level, fine, coarse);
      }

      void prolongate_and_add(const unsigned int level, V &fine, const V &coarse) const override
      {
        for (std::size_t u = 0; u < unknowns_of(fine).size(); ++u)
          levels[level]->from_below->prolongate_and_add(*unknowns_of(fine)[u],
                                                        *unknowns_of(coarse)[u]);
      }

      void restrict_and_add(const unsigned int level, V &coarse, const V &fine) const override
      {
        for (std::size_t u = 0; u < unknowns_of(fine).size(); ++u)
          levels[level]->from_below->restrict_and_add(*unknowns_of(coarse)[u],
                                                      *unknowns_of(fine)[u]);
      }

    private:
      const Levels levels;
    };

    template <typename V>
    class DirectSolve : public dealii::MGCoarseGridBase<V>
    {
    public:
      DirectSolve(CoarseSolver solver, const Levels &levels)
        : solver(std::move(solver))
        , level(*levels[this->solver.index])
      {
      }

      void operator()(const unsigned int /*level*/, V &function, const V &load) const override
      {
        std::vector<Vector> unknowns;
        for (const LevelVector *unknown : unknowns_of(load))
          unknowns.push_back(level.to_load(*unknown));
        solver.solve(unknowns);
        for (std::size_t u = 0; u < unknowns.size(); ++u)
          *unknowns_of(function)[u] = level.to_level_vector(unknowns[u]);
      }

      const CoarseSolver solver;

    private:
      const Level &level;
    };

    std::shared_ptr<dealii::DiagonalMatrix<LevelVector>> jacobi_for(const StateOperator &matrix)
    {
      LevelVector diagonal = matrix.k.bounding_diagonal();
      for (double &entry : diagonal)
        entry = entry > 0 ? 1 / entry : 0;
      return std::make_shared<dealii::DiagonalMatrix<LevelVector>>(diagonal);
    }

    std::shared_ptr<CoupledJacobi> jacobi_for(const CoupledOperator &matrix)
    {
      return std::make_shared<CoupledJacobi>(matrix);
    }

    template <typename Operator>
    using Matrices = dealii::MGLevelObject<std::shared_ptr<const Operator>>;

    template <typename V, typename Operator>
    std::unique_ptr<dealii::MGSmootherBase<V>>
    chebyshev_smoother(const Matrices<Operator> &matrices, const unsigned int degree)
    {
      using Jacobi = typename decltype(jacobi_for(*matrices[0]))::element_type;
      using Chebyshev = dealii::PreconditionChebyshev<Operator, V, Jacobi>;
      auto smoother = std::make_unique<dealii::mg::SmootherRelaxation<Chebyshev, V>>();
      smoother->resize(matrices.min_level(), matrices.max_level());
      for (unsigned int l = matrices.min_level() + 1; l <= matrices.max_level(); ++l)
        {
          // The bounding diagonal puts all eigenvalues below 1, so none has to be estimated.
          typename Chebyshev::AdditionalData data;
          data.preconditioner = jacobi_for(*matrices[l]);
          data.degree = degree == 1 ? 2 : 3;
          data.smoothing_range = data.degree * data.degree;
          data.max_eigenvalue = 1;
          data.eig_cg_n_iterations = 0;
          (*smoother)[l].initialize(*matrices[l], data);
        }
      return smoother;
    }

    std::shared_ptr<const IncompleteLU> factors_of(const StateOperator &matrix)
    {
      const Level &level = *matrix.k.level;
      if (matrix.k.cells != level.stiffness)
        return std::make_shared<IncompleteLU>(matrix.k);
      if (!level.stiffness_factors)
        level.stiffness_factors = std::make_shared<IncompleteLU>(matrix.k);
      return level.stiffness_factors;
    }

    std::shared_ptr<const IncompleteLU> factors_of(const CoupledOperator &matrix)
    {
      return std::make_shared<IncompleteLU>(matrix);
    }

    /// Adds an approximate solution for some loads to some functions.
    using Approximator = std::function<void(const std::vector<LevelVector *> &,
                                            const std::vector<const LevelVector *> &)>;

    std::shared_ptr<const BlockSmoother> blocks_of(const StateOperator &matrix)
    {
      const Level &level = *matrix.k.level;
      const bool is_kept = matrix.k.cells == level.stiffness && matrix.k.is_symmetric;
      if (is_kept && level.stiffness_blocks)
        return level.stiffness_blocks;
      const auto blocks = std::make_shared<const BlockSmoother>(
        level.space(), level.cell_layout(), 1,
        [&](unsigned int /*part*/) { return level.assemble(*matrix.k.cells, matrix.orientation); });
      return is_kept ? level.stiffness_blocks = blocks : blocks;
    }

    std::shared_ptr<const BlockSmoother> blocks_of(const CoupledOperator &matrix)
    {
      const Level &level = *matrix.k.level;
      return std::make_shared<BlockSmoother>(
        level.space(), level.cell_layout(), 2, [&](const unsigned int part) {
          const std::array parts = {&matrix.k, &matrix.c, &matrix.w, &matrix.k};
          SparseRows rows = level.assemble(
            *parts[part]->cells, part == 3 ? Orientation::transposed : Orientation::plain);
          if (part == 2)
            scale(rows.values, -1.);
          return rows;
        });
    }

    template <typename Operator>
    Approximator approximator_for(const Operator &matrix, const Smoothing smoothing)
    {
      const auto entries_of = [](const auto &vectors) {
        std::vector<decltype(vectors[0]->begin())> entries;
        entries.reserve(vectors.size());
        for (auto *vector : vectors)
          entries.push_back(vector->begin());
        return entries;
      };
      if (smoothing == Smoothing::by_blocks)
        return [blocks = blocks_of(matrix), entries_of](const auto &...vectors) {
          blocks->add_solution(entries_of(vectors)...);
        };
      return [factors = factors_of(matrix), orientation = matrix.orientation](
               const auto &...vectors) { factors->add_solution(orientation, vectors...); };
    }

    /// One step of Richardson's iteration with IncompleteLU or BlockSmoother.
    template <typename V, typename Operator>
    class RichardsonSmoother : public dealii::MGSmootherBase<V>
    {
    public:
      RichardsonSmoother(const Matrices<Operator> &matrices, const Smoothing smoothing)
        : matrices(matrices)
      {
        for (unsigned int l = matrices.min_level() + 1; l <= matrices.max_level(); ++l)
          approximators[l] = approximator_for(*matrices[l], smoothing);
      }

      void apply(const unsigned int level, V &function, const V &load) const override
      {
        function = 0;
        approximators.at(level)(unknowns_of(function), unknowns_of(load));
      }

      void smooth(const unsigned int level, V &function, const V &load) const override
      {
        V residual;
        residual.reinit(load, true);
        matrices[level]->vmult(residual, function);
        residual.sadd(-1, 1, load);
        approximators.at(level)(unknowns_of(function), unknowns_of(std::as_const(residual)));
      }

      void clear() override { approximators.clear(); }

    private:
      const Matrices<Operator> &matrices;
      std::map<unsigned int, Approximator> approximators;
    };

    /// deal.II's V-cycle with all its parts.
    template <typename V, typename Operator>
    class Cycle
    {
    public:
      Cycle(const CellMatrix &k,
            Matrices<Operator> level_matrices,
            CoarseSolver solver,
            const Smoothing smoothing,
            const unsigned int degree)
        : finest(*k.levels.back())
        , matrices(std::move(level_matrices))
        , operators(matrices)
        , transfers(k.levels)
        , coarse(std::move(solver), k.levels)
        , smoother(k.is_symmetric() && smoothing == Smoothing::by_nodes ?
                     chebyshev_smoother<V>(matrices, degree) :
                     std::make_unique<RichardsonSmoother<V, Operator>>(matrices, smoothing))
        , multigrid(operators,
                    coarse,
                    transfers,
                    *smoother,
                    *smoother,
                    coarse.solver.index,
                    k.levels.size() - 1)
      {
        const Levels &levels = k.levels;
        multigrid.defect.resize(coarse.solver.index, levels.size() - 1);
        for (unsigned int l = coarse.solver.index; l < levels.size(); ++l)
          initialize(multigrid.defect[l], *levels[l]);
      }

      std::vector<Vector> apply(const std::vector<const Vector *> &loads)
      {
        const unsigned int top = multigrid.get_maxlevel();
        multigrid.defect = 0;
        for (std::size_t u = 0; u < loads.size(); ++u)
          std::copy_n(loads[u]->begin(), finest.space().layout().n_owned,
                      unknowns_of(multigrid.defect[top])[u]->begin());
        multigrid.cycle();
        std::vector<Vector> functions;
        for (const LevelVector *unknown : unknowns_of(multigrid.solution[top]))
          functions.push_back(finest.to_function(*unknown));
        return functions;
      }

    private:
      const Level &finest;
      const Matrices<Operator> matrices;
      const dealii::mg::Matrix<V> operators;
      const Transfers<V> transfers;
      const DirectSolve<V> coarse;
      const std::unique_ptr<dealii::MGSmootherBase<V>> smoother;
      dealii::Multigrid<V> multigrid;
    };

    class GeometricMultigrid : public LinearOperator
    {
    public:
      GeometricMultigrid(const CellMatrix &k,
                         Matrices<StateOperator> matrices,
                         CoarseSolver coarse,
                         const Smoothing smoothing,
                         const unsigned int degree)
        : cycle(k, std::move(matrices), std::move(coarse), smoothing, degree)
      {
      }

      void vmult(Vector &function, const Vector &load) const override
      {
        function = std::move(cycle.apply({&load})[0]);
      }

    private:
      mutable Cycle<LevelVector, StateOperator> cycle;
    };
  } // namespace

  AssembledMatrix assembled_matrix(const CellMatrix &k,
                                   const Orientation orientation,
                                   const unsigned int n_components)
  {
    const Level &level = *k.levels.back();
    const unsigned int top = k.levels.size() - 1;
    const unsigned int n_owned = level.space().layout().n_owned;
    const SparseRows rows =
      level.assemble(*on_levels(k, top, Negative::turned)[top].cells, orientation);
    AssembledMatrix result{make_matrix(rows, n_owned, level.space().ranks), 1, k.is_symmetric()};
    result.components.resize(n_components > 1 ? n_components : 0, std::vector<bool>(n_owned));
    for (unsigned int row = 0; n_components > 1 && row < n_owned; ++row)
      result.components[level.space().component(row)][row] = true;
    return result;
  }

  BorderedMatrix
  definite_matrix(const CellMatrix &k, const unsigned int index, const CoarseSpace &space)
  {
    const Level &level = *k.levels[index];
    BorderedMatrix matrix = space.zero_matrix();
    add_cells(matrix, *level.stiffness, level, space);
    if (std::optional<CellMatrices> laws = k.beyond_levels())
      add_cells(
        matrix,
        coarsened(without_negative_cells(std::move(*laws), Negative::turned), k.levels, index),
        level, space);
    level.space().ranks.sum(matrix.values.data(), matrix.values.size());
    return matrix;
  }

  std::unique_ptr<LinearOperator> make_multigrid(const CellMatrix &k,
                                                 const Orientation orientation,
                                                 CoarseSolver coarse,
                                                 const Smoothing smoothing,
                                                 const unsigned int degree)
  {
    const dealii::MGLevelObject<LevelMatrix> blocks = on_levels(
      k, coarse.index, smoothing == Smoothing::by_blocks ? Negative::kept : Negative::turned);
    Matrices<StateOperator> matrices(coarse.index, k.levels.size() - 1);
    for (unsigned int l = matrices.min_level(); l <= matrices.max_level(); ++l)
      matrices[l] = std::make_shared<StateOperator>(blocks[l], orientation);
    return std::make_unique<GeometricMultigrid>(k, std::move(matrices), std::move(coarse),
                                                smoothing, degree);
  }

  Jacobian::Cycle make_multigrid(const Jacobian &jacobian,
                                 CoarseSolver coarse,
                                 const Smoothing smoothing,
                                 const unsigned int degree)
  {
    const CellMatrix &k = own(*jacobian.k);
    using CoupledCycle = Cycle<CoupledVector, CoupledOperator>;
    const auto block = [&, first = coarse.index](const Matrix &matrix) {
      return on_levels(own(matrix), first,
                       smoothing == Smoothing::by_blocks ? Negative::kept : Negative::dropped);
    };
    const std::array blocks = {block(k), block(*jacobian.c), block(*jacobian.w)};
    Matrices<CoupledOperator> matrices(coarse.index, k.levels.size() - 1);
    for (unsigned int l = matrices.min_level(); l <= matrices.max_level(); ++l)
      matrices[l] = std::make_shared<CoupledOperator>(blocks[0][l], blocks[1][l], blocks[2][l]);

    const auto cycle =
      std::make_shared<CoupledCycle>(k, std::move(matrices), std::move(coarse), smoothing, degree);
    return [cycle](const Iterate &load) {
      std::vector<Vector> functions = cycle->apply({&load.state, &load.adjoint});
      return Iterate{std::move(functions[0]), std::move(functions[1])};
    };
  }
} // namespace mlcontrol::deal_ii
