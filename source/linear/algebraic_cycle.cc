#include "linear/algebraic_cycle.h"
#include "linear/nodal_solve.h"

namespace mlcontrol
{
  namespace
  {
    /// The reciprocal roots of the Chebyshev polynomial of degree 2 on [1/7, 1].
    constexpr std::array<double, 2> dampings = {7 / (4 + 3 * M_SQRT1_2), 7 / (4 - 3 * M_SQRT1_2)};

    BorderedMatrix
    with_diagonal(BorderedMatrix matrix, const Vector &owned, const Communicator &ranks)
    {
      const std::vector<double> all = ranks.all_gather(std::vector(owned.begin(), owned.end()));
      for (unsigned int i = 0; i < all.size(); ++i)
        matrix.values[matrix.pattern->position(i, i)] += all[i];
      return matrix;
    }
  } // namespace

  AlgebraicCycle::AlgebraicCycle(std::shared_ptr<const AlgebraicLevels> levels,
                                 std::vector<Vector> lumped,
                                 const double most_coarse_rows,
                                 const Orientation orientation)
    : hierarchy(std::move(levels))
    , coarsest(hierarchy->first_within(most_coarse_rows))
    , orientation(orientation)
  {
    for (Vector &mass : lumped)
      mass.resize(hierarchy->levels[0].bound.size());
    for (unsigned int l = 0; l < coarsest; ++l)
      {
        for (Vector &mass : masses.emplace_back(lumped))
          for (double &entry : mass)
            entry = std::max(entry, 0.);
        lumped = multiply(*hierarchy->levels[l].embedding, lumped, Orientation::transposed);
      }

    const Communicator &ranks = hierarchy->ranks;
    const BorderedMatrix k =
      with_diagonal(replicated(*hierarchy->levels[coarsest].matrix, ranks), lumped[0], ranks);
    const BorderedMatrix zero = {k.pattern, Vector(k.values.size()), {}, {}};
    factorization =
      lumped.size() > 1 ?
        Factorization::of(k, with_diagonal(zero, lumped[1], ranks),
                          with_diagonal(zero, lumped[2], ranks), ranks) :
        Factorization::of(orientation == Orientation::plain ? k : k.transposed(), ranks);
  }

  AlgebraicCycle::Unknowns
  AlgebraicCycle::residual(const unsigned int level, const Unknowns &x, const Unknowns &load) const
  {
    const std::vector<Vector> &mass = masses[level];
    const TrilinosMatrix &matrix = *hierarchy->levels[level].matrix;
    Unknowns result =
      multiply(matrix, x, hierarchy->is_symmetric ? Orientation::plain : orientation);
    if (x.size() > 1 && !hierarchy->is_symmetric)
      result[1] = std::move(multiply(matrix, {x[1]}, Orientation::transposed)[0]);
    for (std::size_t u = 0; u < x.size(); ++u)
      {
        Vector &r = result[u];
        for (std::size_t i = 0; i < r.size(); ++i)
          r[i] = load[u][i] - r[i] - mass[0][i] * x[u][i];
        for (std::size_t i = 0; x.size() > 1 && i < r.size(); ++i)
          r[i] += (u == 0 ? -1 : 1) * mass[1 + u][i] * x[1 - u][i];
      }
    return result;
  }

  void AlgebraicCycle::relax(const unsigned int level,
                             Unknowns &x,
                             const Unknowns &residual,
                             const double damping) const
  {
    const Vector &bound = hierarchy->levels[level].bound;
    const std::vector<Vector> &mass = masses[level];
    const auto inverse_at = [&](const std::size_t i) {
      const double diagonal = bound[i] + mass[0][i];
      return diagonal > 0 ? 1 / diagonal : 0;
    };
    const auto relax_both = [&](const std::size_t i) {
      const double inverse = inverse_at(i);
      const auto [state, adjoint] =
        solve_at_node(inverse * mass[1][i], inverse * mass[2][i], residual[0][i], residual[1][i]);
      x[0][i] += damping * inverse * state;
      x[1][i] += damping * inverse * adjoint;
    };
    const std::size_t n = bound.size();
    if (x.size() == 1)
      for (std::size_t i = 0; i < n; ++i)
        x[0][i] += damping * inverse_at(i) * residual[0][i];
    else
#pragma omp simd
      for (std::size_t i = 0; i < n; ++i)
        relax_both(i);
  }

  AlgebraicCycle::Unknowns AlgebraicCycle::solve_coarsest(const Unknowns &load) const
  {
    const Communicator &ranks = hierarchy->ranks;
    Unknowns all(load.size());
    std::vector<Vector *> pointers;
    for (std::size_t u = 0; u < load.size(); ++u)
      {
        const std::vector<double> whole =
          ranks.all_gather(std::vector(load[u].begin(), load[u].end()));
        pointers.push_back(&(all[u] = {whole.begin(), whole.end()}));
      }
    factorization->solve(pointers);
    const std::size_t first =
      load[0].empty() ? 0 : hierarchy->levels[coarsest].matrix->local_range().first;
    for (Vector &x : all)
      x = Vector(x.data() + first, x.data() + first + load[0].size());
    return all;
  }

  AlgebraicCycle::Unknowns AlgebraicCycle::cycle(const unsigned int level,
                                                 const Unknowns &load) const
  {
    Unknowns x(load.size(), Vector(load[0].size()));
    relax(level, x, load, dampings[0]);
    relax(level, x, residual(level, x, load), dampings[1]);

    // Aggregates approximate less well than coarse cells, which a second visit makes up for where
    // it is cheap.
    const TrilinosMatrix &embedding = *hierarchy->levels[level].embedding;
    const bool is_cheap =
      3 * embedding.n() < embedding.m() && (level > 0 || 5 * embedding.n() < embedding.m());
    const Unknowns coarse = multiply(embedding, residual(level, x, load), Orientation::transposed);
    const Unknowns correction = multiply(embedding, repeat(level + 1, coarse, is_cheap ? 2 : 1));
    for (std::size_t u = 0; u < x.size(); ++u)
      add(x[u], 1., correction[u]);

    for (const double damping : dampings)
      relax(level, x, residual(level, x, load), damping);
    return x;
  }

  AlgebraicCycle::Unknowns AlgebraicCycle::repeat(const unsigned int level,
                                                  const Unknowns &load,
                                                  const unsigned int n_cycles) const
  {
    if (level == coarsest)
      return solve_coarsest(load);
    Unknowns x = cycle(level, load);
    for (unsigned int i = 1; i < n_cycles; ++i)
      {
        const Unknowns step = cycle(level, residual(level, x, load));
        for (std::size_t u = 0; u < x.size(); ++u)
          add(x[u], 1., step[u]);
      }
    return x;
  }

  void AlgebraicCycle::solve(std::vector<Vector> &unknowns, const unsigned int n_cycles) const
  {
    const std::size_t n_local = unknowns[0].size();
    for (Vector &load : unknowns)
      load.resize(hierarchy->levels[0].bound.size());
    unknowns = repeat(0, unknowns, n_cycles);
    for (Vector &x : unknowns)
      x.resize(n_local);
  }
} // namespace mlcontrol
