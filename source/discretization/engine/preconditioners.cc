// The choice of a preconditioner and of its coarse level, for both engines.

#include "discretization/engine/engine.h"
#include "linear/algebraic_cycle.h"

namespace mlcontrol
{
  namespace
  {
    /// One of Trilinos's preconditioners, and optionally a coarse correction beside it.
    class AlgebraicPreconditioner : public LinearOperator
    {
    public:
      AlgebraicPreconditioner(const Engine &levels,
                              std::unique_ptr<LinearOperator> method,
                              std::optional<CoarseSolver> coarse)
        : levels(levels)
        , method(std::move(method))
        , coarse(std::move(coarse))
      {
      }

      void vmult(Vector &function, const Vector &load) const override
      {
        method->vmult(function, load);
        levels.finest().layout().update_ghosts(function.data());
        levels.finest().clear_dirichlet_nodes(function);
        if (!coarse)
          return;
        std::vector<Vector> correction = {levels.restrict_load(load, coarse->index)};
        coarse->solve(correction);
        add(function, 1., levels.prolongate(std::move(correction[0]), coarse->index));
      }

    private:
      const Engine &levels;
      std::unique_ptr<LinearOperator> method;
      std::optional<CoarseSolver> coarse;
    };

    /// An algebraic cycle on the finest level, or a factorisation there.
    class WholeCycle : public LinearOperator
    {
    public:
      explicit WholeCycle(CoarseSolver solver)
        : solver(std::move(solver))
      {
      }

      void vmult(Vector &function, const Vector &load) const override
      {
        std::vector<Vector> unknowns(1, load);
        solver.solve(unknowns);
        function = std::move(unknowns[0]);
      }

    private:
      const CoarseSolver solver;
    };

    CoarseSolver exact_solver(const unsigned int index,
                              const CoarseSpace &space,
                              const std::shared_ptr<const Factorization> &factorization)
    {
      if (!factorization)
        return {index, nullptr};
      return {index, [&space, factorization](std::vector<Vector> &unknowns) {
                std::vector<Vector *> pointers;
                pointers.reserve(unknowns.size());
                for (Vector &unknown : unknowns)
                  pointers.push_back(&(unknown = space.collect(unknown)));
                factorization->solve(pointers);
                for (Vector &unknown : unknowns)
                  unknown = space.expand(unknown);
              }};
    }

    /// Solves with the Galerkin projection of F′. Empty if that is singular.
    Jacobian::Cycle exact_solver(const std::shared_ptr<const Subspace> &space,
                                 const Jacobian &jacobian)
    {
      const std::shared_ptr<const Factorization> factors = jacobian.factorize(*space);
      if (!factors)
        return nullptr;
      return [space, factors](const Iterate &load) {
        Iterate x{space->collect(load.state), space->collect(load.adjoint)};
        factors->solve({&x.state, &x.adjoint});
        return Iterate{space->expand(x.state), space->expand(x.adjoint)};
      };
    }

    Smoothing smoothing_for(const LinearSolver kind, const Problem &problem)
    {
      return kind == LinearSolver::robust_multigrid && problem.slots.n_components > 1 ?
               Smoothing::by_blocks :
               Smoothing::by_nodes;
    }
  } // namespace

  BorderedMatrix Engine::coarse_matrix(const FormMatrix &k, const unsigned int index) const
  {
    // The finest level's transport would be unstable on a coarse one, which has its own.
    std::vector<Vector> none;
    return problem.transport.empty() || index == top() ? k.project(index, {}, none) :
                                                         definite_matrix(k, index);
  }

  CoarseSolver Engine::algebraic_solver(const Matrix &k,
                                        std::vector<Vector> lumped,
                                        const Orientation orientation,
                                        const bool is_whole_cycle,
                                        const double coarse_size) const
  {
    const unsigned int index = is_whole_cycle ? top() : 0;
    for (Vector &mass : lumped)
      mass = restrict_load(mass, index);
    if (!problem.has_lumped_laws())
      lumped[0] = space(index).zero_vector();
    const auto cycle = std::make_shared<AlgebraicCycle>(
      problem.has_lumped_laws() ?
        algebraic_levels(index) :
        std::make_shared<AlgebraicLevels>(assembled_matrix(k, Orientation::plain), positions(top()),
                                          ranks),
      std::move(lumped), coarse_size, orientation);
    if (!cycle->is_regular())
      return {index, nullptr};

    // Below a geometric cycle it is cheap, and should not be what holds that back.
    return {index, [cycle, &level = space(index),
                    n_cycles = is_whole_cycle ? 1 : 2](std::vector<Vector> &unknowns) {
              cycle->solve(unknowns, n_cycles);
              for (Vector &function : unknowns)
                {
                  level.layout().update_ghosts(function.data());
                  level.clear_dirichlet_nodes(function);
                }
            }};
  }

  std::unique_ptr<LinearOperator>
  Engine::precondition(const Matrix &k, const Orientation orientation, LinearSolver kind) const
  {
    const auto solver_for = [&](const BorderedMatrix &matrix, const unsigned int index) {
      return exact_solver(
        index, coarse_space(index),
        Factorization::of(orientation == Orientation::plain ? matrix : matrix.transposed(), ranks));
    };
    if (kind == LinearSolver::direct || kind == LinearSolver::robust_multigrid)
      {
        const unsigned int index =
          kind == LinearSolver::direct ?
            top() :
            last_within(costs.robust_cycle(static_cast<double>(finest().n_dofs())));
        CoarseSolver coarse =
          solver_for(coarse_matrix(dynamic_cast<const FormMatrix &>(k), index), index);
        if (!coarse.is_regular())
          return nullptr;
        return index == top() ?
                 std::make_unique<WholeCycle>(std::move(coarse)) :
                 multigrid(k, orientation, std::move(coarse), smoothing_for(kind, problem));
      }

    // Trilinos's preconditioners fail on a rank without rows.
    if (ranks.any(finest().layout().n_owned == 0))
      kind = LinearSolver::geometric_multigrid;
    if (kind == LinearSolver::algebraic_multigrid)
      return std::make_unique<AlgebraicPreconditioner>(
        *this, make_algebraic_multigrid(assembled_matrix(k, orientation)), std::nullopt);

    const bool is_algebraic = kind == LinearSolver::aggregation ||
                              (has_large_mesh() && (top() == 0 || !problem.has_lumped_laws()));
    const bool is_schwarz = kind == LinearSolver::domain_decomposition;
    CoarseSolver coarse{0, nullptr};
    if (is_algebraic || has_large_mesh())
      {
        std::optional<Vector> strength = k.strength();
        coarse =
          algebraic_solver(k, list_of(strength ? std::move(*strength) : finest().zero_vector()),
                           orientation, is_algebraic, CostModel::cycle);
      }
    else
      {
        const unsigned int index =
          last_within(is_schwarz ? costs.schwarz_method(static_cast<double>(finest().n_dofs())) :
                                   CostModel::cycle);
        coarse = solver_for(definite_matrix(k, index), index);
      }
    if (!coarse.is_regular())
      return nullptr;
    if (is_schwarz)
      return std::make_unique<AlgebraicPreconditioner>(
        *this, make_subdomain_solves(assembled_matrix(k, orientation)), std::move(coarse));
    return is_algebraic ? std::make_unique<WholeCycle>(std::move(coarse)) :
                          multigrid(k, orientation, std::move(coarse), Smoothing::by_nodes);
  }

  Jacobian::Cycle Engine::precondition(const Jacobian &jacobian,
                                       const double coarse_size,
                                       const LinearSolver kind) const
  {
    if (kind == LinearSolver::direct)
      return exact_solver(subspace(ladder().finest(), {}), jacobian);
    if (!jacobian.low_rank)
      return local_cycle(jacobian, coarse_size, kind);

    // The cycle leaves out the term of low rank. So the whole system is solved in V_H before and
    // after it.
    const Jacobian::Cycle cycle = local_cycle(jacobian, CostModel::cycle, kind);
    const Jacobian::Cycle solve_coarsely =
      exact_solver(subspace(ladder().last_within(coarse_size), {}), jacobian);
    if (!cycle || !solve_coarsely)
      return nullptr;
    return [&jacobian, cycle, solve_coarsely](const Iterate &load) {
      Iterate x = solve_coarsely(load);
      for (const Jacobian::Cycle *step : {&cycle, &solve_coarsely})
        {
          Iterate residual = load;
          add(residual, -1., jacobian.vmult(x.state, x.adjoint));
          add(x, 1., (*step)(residual));
        }
      return x;
    };
  }

  Jacobian::Cycle Engine::local_cycle(const Jacobian &jacobian,
                                      const double coarse_size,
                                      const LinearSolver kind) const
  {
    const FormMatrix &k = *jacobian.k;
    const FormMatrix &c = *jacobian.c;
    const FormMatrix &w = *jacobian.w;
    const bool is_robust = kind == LinearSolver::robust_multigrid;
    const unsigned int index = last_within(
      is_robust ?
        std::max(coarse_size, costs.robust_cycle(static_cast<double>(finest().n_dofs())) / 2) :
        coarse_size);
    const bool is_too_large =
      !is_robust && has_large_mesh() && static_cast<double>(space(index).n_dofs()) > coarse_size;
    const bool is_algebraic =
      (kind == LinearSolver::aggregation && (index < top() || is_too_large)) ||
      (is_too_large && (top() == 0 || !problem.has_lumped_laws()));
    CoarseSolver coarse{index, nullptr};
    if (is_algebraic || is_too_large)
      coarse = algebraic_solver(k, list_of(k.row_sums(), c.row_sums(), w.row_sums()),
                                Orientation::plain, is_algebraic, coarse_size);
    else
      {
        std::vector<Vector> none;
        const std::array<BorderedMatrix, 3> blocks = {
          coarse_matrix(k, index), c.project(index, {}, none), w.project(index, {}, none)};
        coarse = exact_solver(index, coarse_space(index),
                              Factorization::of(blocks[0], blocks[1], blocks[2], ranks));
      }
    if (!coarse.is_regular())
      return nullptr;
    if (!is_algebraic)
      return multigrid(jacobian, std::move(coarse), smoothing_for(kind, problem));
    return [coarse](const Iterate &load) {
      std::vector<Vector> unknowns = {load.state, load.adjoint};
      coarse.solve(unknowns);
      return Iterate{std::move(unknowns[0]), std::move(unknowns[1])};
    };
  }
} // namespace mlcontrol
