#include "optimize/coupled_solver.h"

#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/precondition.h>
#include <deal.II/lac/solver_gmres.h>

namespace mlcontrol
{
  namespace
  {
    constexpr unsigned int restart_length = 30;
    constexpr unsigned int most_iterations = 300;

    using KrylovVector = dealii::LinearAlgebra::distributed::Vector<double>;

    /// The preconditioned operator, on the owned entries of both components, each in its own unit.
    struct ScaledOperator
    {
      void pack(KrylovVector &packed, const Iterate &x) const
      {
        const unsigned int n = space.layout().n_owned;
        std::transform(x.state.begin(), x.state.begin() + n, packed.begin(),
                       [this](const double y) { return y / state_unit; });
        std::transform(x.adjoint.begin(), x.adjoint.begin() + n, packed.begin() + n,
                       [this](const double p) { return p / adjoint_unit; });
      }

      Vector unpack(const double *owned, const double unit) const
      {
        Vector function = space.zero_vector();
        std::transform(owned, owned + space.layout().n_owned, function.begin(),
                       [unit](const double x) { return x * unit; });
        space.layout().update_ghosts(function.data());
        return function;
      }

      Iterate unpack(const KrylovVector &packed) const
      {
        return {unpack(packed.begin(), state_unit),
                unpack(packed.begin() + space.layout().n_owned, adjoint_unit)};
      }

      void vmult(KrylovVector &y, const KrylovVector &x) const
      {
        pack(y, solver.precondition(solver.vmult(unpack(x))));
      }

      const CoupledSolver &solver;
      const Space &space;
      double state_unit;
      double adjoint_unit;
    };
  } // namespace

  CoupledSolver::CoupledSolver(const Discretization &levels,
                               const Matrix &k,
                               const Matrix &c,
                               const Matrix &w,
                               CoupledWork &work)
    : space(levels.finest())
    , k(k)
    , c(c)
    , w(w)
    , work(work)
  {
    constexpr std::array<double, 3> in_2d = {2500, 10000, 40000};
    constexpr std::array<double, 3> in_3d = {1000, 1000, 6000};
    const double most_coarse_nodes =
      (space.dim() == 2 ? in_2d : in_3d)[std::min(work.n_slow_solves, 2U)];
    cycle = levels.precondition(k, c, w, levels.last_within(most_coarse_nodes));
  }

  Iterate CoupledSolver::vmult(const Iterate &x) const
  {
    Iterate result{space.zero_vector(), space.zero_vector()};
    Vector coupling = space.zero_vector();
    k.vmult(result.state, x.state);
    c.vmult(coupling, x.adjoint);
    add(result.state, 1., coupling);
    k.vmult(result.adjoint, x.adjoint);
    w.vmult(coupling, x.state);
    add(result.adjoint, -1., coupling);
    return result;
  }

  std::optional<Iterate> CoupledSolver::solve(const Iterate &load, const double accuracy) const
  {
    const Iterate guess = precondition(load);
    const double state_size = space.max_norm(guess.state);
    const double adjoint_size = space.max_norm(guess.adjoint);
    if (!std::isfinite(state_size + adjoint_size))
      return std::nullopt;
    if (state_size + adjoint_size == 0)
      return guess;
    const ScaledOperator op{*this, space, state_size > 0 ? state_size : adjoint_size,
                            adjoint_size > 0 ? adjoint_size : state_size};

    const NodeExchange &layout = space.layout();
    dealii::IndexSet owned(2 * layout.n_global);
    owned.add_range(2 * layout.first_owned, 2 * (layout.first_owned + layout.n_owned));
    KrylovVector b(owned, space.ranks.get());
    KrylovVector x(b);
    op.pack(b, guess);

    dealii::IterationNumberControl control(most_iterations, accuracy * b.l2_norm(), false, false);
    dealii::PrimitiveVectorMemory<KrylovVector> memory;
    dealii::SolverGMRES<KrylovVector> gmres(
      control, memory, dealii::SolverGMRES<KrylovVector>::AdditionalData(restart_length));
    gmres.solve(op, x, b, dealii::PreconditionIdentity());
    work.n_slow_solves += control.last_step() > restart_length ? 1 : 0;
    work.n_iterations += control.last_step();

    // Newton's method can still use a solution that fell short.
    return control.last_value() <= 0.1 * b.l2_norm() ? std::optional(op.unpack(x)) : std::nullopt;
  }
} // namespace mlcontrol
