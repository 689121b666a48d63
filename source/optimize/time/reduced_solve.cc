#include "optimize/time/reduced_solve.h"

namespace mlcontrol
{
  namespace
  {
    /// H⁻¹ load
    std::optional<Iterate> solve_held(MarchingJacobian &jacobian, const Iterate &load)
    {
      std::optional<Vector> states = jacobian.solve(load.state, Orientation::plain);
      if (!states)
        return std::nullopt;
      Vector bent = jacobian.bend(*states);
      add(bent, 1., load.adjoint);
      std::optional<Vector> adjoints = jacobian.solve(bent, Orientation::transposed);
      return adjoints ? std::optional(Iterate{std::move(*states), std::move(*adjoints)}) :
                        std::nullopt;
    }

    /// A vector, and R times it.
    struct Replied
    {
      Iterate x;
      Iterate reply;
    };

    /// (1 + H⁻¹R)⁻¹ with the coarse space's H.
    Replied
    precondition(MarchingJacobian &jacobian, MarchingJacobian *coarse, const Replied &residual)
    {
      // All but a share 1/stiffness of the residual cancels.
      constexpr double accuracy = 1e-5;
      unsigned int n_iterations = 0;
      const std::optional<Iterate> part =
        coarse == nullptr ? std::nullopt :
                            solve_by_sweeps(*coarse,
                                            {coarse->collect(residual.reply.state),
                                             coarse->collect(residual.reply.adjoint)},
                                            accuracy, nullptr, n_iterations);
      if (!part)
        return residual;
      jacobian.stiffness = std::max(jacobian.stiffness, coarse->stiffness);
      Iterate x =
        difference(residual.x, {coarse->expand(part->state), coarse->expand(part->adjoint)});
      Iterate reply = jacobian.reply(x);
      return {std::move(x), std::move(reply)};
    }
  } // namespace

  std::optional<Iterate> solve_by_sweeps(MarchingJacobian &jacobian,
                                         const Iterate &load,
                                         const double accuracy,
                                         MarchingJacobian *coarse,
                                         unsigned int &n_iterations)
  {
    // Newton's method can still use a solution that has gained only one digit.
    constexpr unsigned int most_iterations = 1000;
    constexpr double useful_reduction = 0.1;

    // The solution is the iterate plus its residual, which is right also where the control is held.
    std::optional<Iterate> solution = solve_held(jacobian, load);
    if (!solution)
      return std::nullopt;
    Replied residual{*solution, jacobian.reply(*solution)};
    const auto norm = [&] {
      return std::sqrt(std::abs(jacobian.product(residual.x, residual.reply)));
    };
    const double first = norm();
    double size = first;
    Replied direction;
    Iterate image;
    double curvature = 0;
    for (unsigned int step = 0; step < most_iterations && size > 0 &&
                                (step == 0 || jacobian.stiffness * size > accuracy * first);
         ++step, ++n_iterations)
      {
        Replied next = precondition(jacobian, coarse, residual);
        if (step > 0)
          {
            const double beta = -jacobian.product(image, next.reply) / curvature;
            add(next.x, beta, direction.x);
            add(next.reply, beta, direction.reply);
          }
        direction = std::move(next);

        image = {};
        std::optional<Iterate> response = solve_held(jacobian, direction.reply);
        if (!response)
          return std::nullopt;
        const double length_squared = jacobian.product(direction.x, direction.reply);
        curvature = length_squared + jacobian.product(*response, direction.reply);
        const double length = jacobian.product(residual.x, direction.reply) / curvature;
        if (!std::isfinite(length) || !(length_squared > 0))
          break;
        jacobian.stiffness = std::max(jacobian.stiffness, std::abs(curvature) / length_squared);

        add(*solution, -length, *response);
        image = std::move(*response);
        add(image, 1., direction.x);
        add(residual.x, -length, image);
        residual.reply = {};
        residual.reply = jacobian.reply(residual.x);
        size = norm();
      }
    if (!(size <= std::max(useful_reduction, accuracy) * first))
      return std::nullopt;
    solution->moments = load.moments;
    if (!load.moments.empty())
      add(solution->moments, 1., jacobian.moments(*solution));
    return solution;
  }
} // namespace mlcontrol
