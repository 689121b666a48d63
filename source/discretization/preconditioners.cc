// The choice of a preconditioner and of its coarse level, for both engines.

#include "discretization/engine.h"
#include "linear/trilinos_preconditioners.h"

namespace mlcontrol
{
  namespace
  {
    /// One of Trilinos's preconditioners, and optionally a coarse correction beside it.
    class AlgebraicPreconditioner : public LinearOperator
    {
    public:
      AlgebraicPreconditioner(const Discretization &levels,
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
      const Discretization &levels;
      std::unique_ptr<LinearOperator> method;
      std::optional<CoarseSolver> coarse;
    };
  } // namespace

  std::unique_ptr<LinearOperator>
  Engine::precondition(const Matrix &k, const Orientation orientation, LinearSolver kind) const
  {
    // Trilinos's preconditioners fail on a rank without rows.
    if (ranks.any(finest().layout().n_owned == 0))
      kind = LinearSolver::geometric_multigrid;
    if (kind == LinearSolver::algebraic_multigrid)
      return std::make_unique<AlgebraicPreconditioner>(
        *this, make_algebraic_multigrid(assembled_matrix(k, orientation)), std::nullopt);

    // Without a coarse level of some size, the iterations of Schwarz's method grow as 1/h.
    const bool is_schwarz = kind == LinearSolver::domain_decomposition;
    const unsigned int index =
      last_within(is_schwarz ? std::min(static_cast<double>(finest().n_dofs()) / 10,
                                        mesh.dim() == 2 ? 20000. : 5000.) :
                               300);
    const BorderedMatrix matrix = definite_matrix(k, index);
    CoarseSolver coarse{
      index, coarse_space(index),
      Factorization::of(orientation == Orientation::plain ? matrix : matrix.transposed())};
    if (!coarse.is_regular())
      return nullptr;
    if (is_schwarz)
      return std::make_unique<AlgebraicPreconditioner>(
        *this, make_subdomain_solves(assembled_matrix(k, orientation)), std::move(coarse));
    return multigrid(k, orientation, std::move(coarse));
  }

  Discretization::CoupledCycle Engine::precondition(const Matrix &k,
                                                    const Matrix &c,
                                                    const Matrix &w,
                                                    const unsigned int index) const
  {
    // The finest level's convection would be unstable on a coarse one, which has its own.
    std::vector<Vector> none;
    const std::array<BorderedMatrix, 3> blocks = {
      problem.convection.empty() ? k.project(index, {}, none) : definite_matrix(k, index),
      c.project(index, {}, none), w.project(index, {}, none)};
    CoarseSolver coarse{index, coarse_space(index),
                        Factorization::of(blocks[0], blocks[1], blocks[2])};
    return coarse.is_regular() ? multigrid(k, c, w, std::move(coarse)) : CoupledCycle();
  }
} // namespace mlcontrol
