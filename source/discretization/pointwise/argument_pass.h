#pragma once

#include "discretization/pointwise/sampled_problem.h"

/// Loops over the quadrature points of a pointwise control, with the law's arguments there.
namespace mlcontrol
{
  template <std::size_t n>
  using ArgumentScratch = std::array<std::vector<PointValues>, n>;

  /// Calls visit(dx, data, arguments) for each component and pack. The points have the
  /// adjoints of n iterates, or with a stride of 2 the state before each.
  template <std::size_t n, typename Visitor>
  void for_each_argument(Points &points,
                         const SampledBlock &block,
                         const unsigned int stride,
                         ArgumentScratch<n> &scratch,
                         const Visitor &visit)
  {
    std::array<const PointValues *, n> all{};
    for (unsigned int a = 0; a < n; ++a)
      all[a] = DiscreteControl::arguments(points, block, points.function(stride * a),
                                          points.function(stride * a + stride - 1), scratch[a]);
    for (unsigned int c = 0; c < block.components.size(); ++c)
      {
        const SampledComponent b = block.components[c];
        for (unsigned int q = 0, n_packs = points.n_packs; q < n_packs; ++q)
          {
            std::array<Pack, n> arguments;
            for (std::size_t a = 0; a < n; ++a)
              arguments[a] = all[a][c][q];
            visit(b.control_dx[q], b.control[q], arguments);
          }
      }
  }

  /// The same in a pass of its own, which adds to the sums that the visitor gets first.
  template <typename Sums, std::size_t n, typename Visitor>
  Sums sum_over_arguments(const SampledProblem &data,
                          const std::array<const Iterate *, n> &iterates,
                          const Visitor &visit)
  {
    const bool with_states = data.problem.control.knows_state;
    std::vector<SampledProblem::Function> functions;
    for (const Iterate *x : iterates)
      {
        if (with_states)
          functions.push_back({x->state, Side::trial});
        functions.push_back({x->adjoint, Side::test});
      }
    ArgumentScratch<n> scratch;
    Sums sums{};
    data.integrate(functions, {}, Needs::values, [&](Points &points, const SampledBlock &block) {
      // A copy stays in the registers.
      Sums own = sums;
      for_each_argument(points, block, with_states ? 2 : 1, scratch,
                        [&own, visit](const auto &...at) { visit(own, at...); });
      sums = own;
    });
    return sums;
  }
} // namespace mlcontrol
