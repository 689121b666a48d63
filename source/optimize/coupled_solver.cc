#include "optimize/coupled_solver.h"

#include "linear/gmres.h"

namespace mlcontrol
{
  CoupledSolver::CoupledSolver(
    const Discretization &levels, Matrix &k, Matrix &c, Matrix &w, CoupledWork &work)
    : space(levels.finest())
    , k(k)
    , c(c)
    , w(w)
    , work(work)
  {
    constexpr std::array<double, 3> in_2d = {2500, 10000, 40000};
    constexpr std::array<double, 3> in_3d = {1000, 1000, 6000};
    double most_coarse_nodes = (space.dim() == 2 ? in_2d : in_3d)[std::min(work.n_slow_solves, 2U)];

    // Each Newton step factorises the coarse level, which should cost less than the cycles.
    if (work.n_slow_solves == 0 && k.is_symmetric())
      most_coarse_nodes =
        std::clamp(static_cast<double>(space.n_dofs()) / 200, 300., most_coarse_nodes);
    const bool has_actuators = &c.local_part() != &c;
    cycle =
      levels.precondition(k, c.local_part(), w, has_actuators ? 300 : most_coarse_nodes, work.kind);
    if (!has_actuators)
      return;
    coarse_space.emplace(levels, levels.last_subspace_within(most_coarse_nodes),
                         std::vector<const Vector *>());
    const std::array<BorderedMatrix, 3> blocks = {
      coarse_space->project(k), coarse_space->project(c), coarse_space->project(w)};
    coarse_factors = Factorization::of(blocks[0], blocks[1], blocks[2], space.ranks);
  }

  Iterate CoupledSolver::precondition(const Iterate &load) const
  {
    if (!coarse_space)
      return cycle(load);
    const auto solve_coarsely = [this](const Iterate &residual) {
      Iterate x{coarse_space->collect(residual.state), coarse_space->collect(residual.adjoint)};
      coarse_factors->solve({&x.state, &x.adjoint});
      return Iterate{coarse_space->expand(x.state), coarse_space->expand(x.adjoint)};
    };
    const auto residual_of = [&](const Iterate &x) {
      Iterate residual = load;
      add(residual, -1., vmult(x.state, x.adjoint));
      return residual;
    };
    Iterate x = solve_coarsely(load);
    add(x, 1., cycle(residual_of(x)));
    add(x, 1., solve_coarsely(residual_of(x)));
    return x;
  }

  Iterate CoupledSolver::vmult(const Vector &state, const Vector &adjoint) const
  {
    Iterate result{space.zero_vector(), space.zero_vector()};
    Vector coupling = space.zero_vector();
    k.vmult(result.state, state);
    c.vmult(coupling, adjoint);
    add(result.state, 1., coupling);
    k.transposed_vmult(result.adjoint, adjoint);
    w.vmult(coupling, state);
    add(result.adjoint, -1., coupling);
    return result;
  }

  std::optional<Iterate> CoupledSolver::solve(const Iterate &load, const double accuracy) const
  {
    constexpr unsigned int most_iterations = 300;
    const auto preconditioned = [this](const Iterate &residual) {
      Iterate x = precondition(residual);
      Unknowns unknowns(2);
      unknowns[0] = std::move(x.state);
      unknowns[1] = std::move(x.adjoint);
      return unknowns;
    };
    GmresResult result = gmres([&](const Unknowns &x) { return preconditioned(vmult(x[0], x[1])); },
                               preconditioned(load), space.layout(), accuracy, most_iterations);
    work.n_slow_solves += result.n_iterations > GmresResult::restart_length ? 1 : 0;
    work.n_iterations += result.n_iterations;

    // Newton's method can still use a solution that fell short.
    work.n_stalls += result.reduction > 0.1 && result.n_iterations >= most_iterations ? 1 : 0;
    if (result.reduction > 0.1)
      return std::nullopt;
    return Iterate{std::move(result.solution[0]), std::move(result.solution[1])};
  }
} // namespace mlcontrol
