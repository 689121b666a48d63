#include "optimize/stationary/reduced_hessian.h"

#include "linear/least_eigenpair.h"

namespace mlcontrol
{
  namespace
  {
    /// It has no symmetry, which the way off a saddle may have to break.
    Vector scattered_function(const Space &space)
    {
      Vector function = space.zero_vector();
      for (unsigned int i = 0; i < function.size(); ++i)
        function[i] =
          std::fmod(1e3 * std::abs(std::sin(1. + space.layout().to_global(i))), 1) - 0.4;
      space.clear_dirichlet_nodes(function);
      space.interpolate_hanging_nodes(function.data());
      return function;
    }

    /// A function q of the basis, with C q, K⁻¹C q and T q.
    struct LanczosVector
    {
      Vector argument;
      Vector load;
      Vector state;
      Vector image;
    };
  } // namespace

  Curvature least_curvature(StationaryLevel &level, const Iterate &x)
  {
    if (level.system.is_convex_at(x) || !level.linearize(x.state))
      return {};
    const Space &space = level.space;
    const Vector zero = space.zero_vector();
    Jacobian jacobian(level.system, level.problem.control.law());
    jacobian.assemble(x);

    // The first steps only smooth the start. After them, a short new vector shows that what is left
    // of T is far from -1. A small α leaves more modes than are worth their solves.
    constexpr std::size_t least_steps = 4;
    constexpr double short_vector = 0.2;
    constexpr double accuracy = 1e-3;
    const std::size_t most_steps = space.n_dofs() <= 5000 ? 24 : 8;

    std::vector<LanczosVector> basis;
    std::vector<std::vector<double>> projection;
    for (Vector q = scattered_function(space); basis.size() < most_steps; q = basis.back().image)
      {
        double removed = 0;
        for (unsigned int pass = 0; pass < 2; ++pass)
          for (const LanczosVector &earlier : basis)
            {
              const double part = space.dot(q, earlier.load);
              add(q, -part, earlier.argument);
              removed += std::abs(part);
            }
        Vector load = jacobian.vmult(zero, q).state;
        const double size = std::sqrt(space.dot(q, load));
        if (!(size > std::max(1e-6 * removed, basis.size() < least_steps ? 0 : short_vector)))
          break;
        scale(q, 1 / size);
        scale(load, 1 / size);

        std::optional<Vector> state = level.solver.solve(load, accuracy);
        const Vector bent = state ? scaled(jacobian.vmult(*state, zero).adjoint, -1.) : Vector();
        std::optional<Vector> image =
          state ? level.solver.solve(bent, accuracy, Orientation::transposed) : std::nullopt;
        if (!image)
          break;
        basis.push_back({std::move(q), std::move(load), std::move(*state), std::move(*image)});

        // From the states, so that the solves' errors cannot turn a sign.
        std::vector<double> &row = projection.emplace_back();
        for (const LanczosVector &other : basis)
          row.push_back(space.dot(other.state, bent));
      }
    if (basis.empty())
      return {};

    const Eigenpair least = least_eigenpair(projection);
    Curvature result{std::min(1 + space.ranks.max(least.value), 1.)};
    if (result.value >= 0)
      return result;

    // T q is that vector too, but sound also where the control is not free.
    result.direction = zero;
    Vector state = zero;
    for (std::size_t j = 0; j < basis.size(); ++j)
      {
        add(result.direction, least.vector[j] / least.value, basis[j].image);
        add(state, least.vector[j], basis[j].state);
      }
    scale(result.direction, 1 / space.max_norm(state));
    return result;
  }
} // namespace mlcontrol
