#include "optimize/discrete/reduced_hessian.h"

#include "linear/least_eigenpair.h"

namespace mlcontrol
{
  namespace
  {
    /// An argument q of the basis, with C q and T q.
    struct LanczosVector
    {
      Iterate argument;
      Iterate load;
      Iterate image;
    };
  } // namespace

  Vector scattered_function(const Space &space, const unsigned int seed)
  {
    Vector function = space.zero_vector();
    for (unsigned int i = 0; i < function.size(); ++i)
      function[i] =
        std::fmod(1e3 * std::abs(std::sin(1 + 0.37 * seed + space.layout().to_global(i))), 1) - 0.4;
    space.clear_dirichlet_nodes(function);
    space.interpolate_hanging_nodes(function.data());
    return function;
  }

  Curvature least_curvature(SplitJacobian &jacobian, const Vector &start, const Space &space)
  {
    const Vector zero(start.size());

    // The first steps only smooth the start. After them, a short new vector shows that what is left
    // of T is far from -1. A small α leaves more modes than are worth their solves.
    constexpr std::size_t least_steps = 4;
    constexpr double short_vector = 0.2;
    const std::size_t most_steps = space.n_dofs() <= 5000 ? 24 : 8;

    std::vector<LanczosVector> basis;
    std::vector<std::vector<double>> projection;
    for (Iterate q{zero, start}; basis.size() < most_steps; q = basis.back().image)
      {
        double removed = 0;
        for (unsigned int pass = 0; pass < 2; ++pass)
          for (const LanczosVector &earlier : basis)
            {
              const double part = jacobian.product(q, earlier.load);
              add(q, -part, earlier.argument);
              removed += std::abs(part);
            }
        Iterate load = jacobian.reply(q);
        const double size = std::sqrt(jacobian.product(q, load));
        if (!(size > std::max(1e-6 * removed, basis.size() < least_steps ? 0 : short_vector)))
          break;
        q = scaled(std::move(q), 1 / size);
        load = scaled(std::move(load), 1 / size);

        std::optional<Vector> state = jacobian.solve(load.state, Orientation::plain);
        if (!state)
          break;
        Vector bent = jacobian.bend(*state);
        add(bent, 1., load.adjoint);
        std::optional<Vector> image = jacobian.solve(bent, Orientation::transposed);
        if (!image)
          break;
        basis.push_back({std::move(q), std::move(load), {std::move(*state), std::move(*image)}});

        // From the states, so that the solves' errors cannot turn a sign.
        std::vector<double> &row = projection.emplace_back();
        for (const LanczosVector &other : basis)
          row.push_back(jacobian.dot(other.image.state, bent) +
                        jacobian.dot(basis.back().image.state, other.load.adjoint));
      }
    if (basis.empty())
      return {};

    const Eigenpair least = least_eigenpair(projection);
    Curvature result{std::min(1 + space.ranks.max(least.value), 1.)};
    if (result.value >= 0)
      return result;

    // T q is that vector too, but sound also where the control is not free.
    Iterate image{zero, zero};
    for (std::size_t j = 0; j < basis.size(); ++j)
      add(image, least.vector[j], basis[j].image);
    const double length = 1 / (least.value * space.max_norm(image.state));
    result.direction = scaled(std::move(image), length);
    return result;
  }
} // namespace mlcontrol
