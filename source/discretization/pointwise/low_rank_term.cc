#include "discretization/pointwise/low_rank_term.h"

namespace mlcontrol
{
  Vector LowRankTerm::moments(const Vector &state, const Vector &adjoint) const
  {
    Vector sums = loads.b->moments(adjoint);
    if (loads.d)
      add(sums, 1., loads.d->moments(state));
    return sums;
  }

  void LowRankTerm::add_product(const Vector &state, const Vector &adjoint, Iterate &sum) const
  {
    const Vector values = amplitudes.times_s(moments(state, adjoint));
    add(sum.state, 1., loads.b->load(values));
    if (loads.d)
      add(sum.adjoint, 1., loads.d->load(values));
  }

  std::vector<OuterProduct> LowRankTerm::project(const Subspace &space) const
  {
    const std::vector<SparseVector> b = space.collect(*loads.b);
    const std::vector<SparseVector> d =
      loads.d ? space.collect(*loads.d) : std::vector<SparseVector>(b.size());
    std::vector<OuterProduct> products;
    std::array<SparseLoad, 2> relieved;
    for (std::size_t k = 0; k < b.size(); ++k)
      {
        OuterProduct own{1, b[k], d[k]};
        for (const auto &[vector, sum] :
             {std::pair(&own.b, &relieved.front()), {&own.d, &relieved.back()}})
          for (auto &[i, entry] : *vector)
            {
              sum->add(i, amplitudes.relief[k] * entry);
              entry *= std::sqrt(amplitudes.slopes[k]);
            }
        if (amplitudes.slopes[k] > 0)
          products.push_back(std::move(own));
      }
    if (max_norm(amplitudes.relief) > 0)
      products.push_back({-1, std::move(relieved[0]).finish(), std::move(relieved[1]).finish()});
    return products;
  }
} // namespace mlcontrol
