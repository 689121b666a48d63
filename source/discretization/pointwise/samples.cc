#include "discretization/pointwise/samples.h"

namespace mlcontrol
{
  Samples SampleStore::keep(const Pack *values, const unsigned int n, const double tolerance)
  {
    // Infinite bounds are equal too.
    const Pack first = values[0];
    const Pack margin = is_finite(first) ? tolerance * absolute(first) : Pack{};
    Pack least = first;
    Pack most = first;
    for (unsigned int q = 1; q < n; ++q)
      {
        least = minimum(least, values[q]);
        most = maximum(most, values[q]);
      }
    const unsigned int n_kept =
      sum_lanes(least >= first - margin && most <= first + margin ? Pack{} : Pack{} + 1.) == 0 ? 1 :
                                                                                                 n;
    if (n_kept > 1)
      return {append(values, n), 1};

    const auto known = std::find_if(recent.begin(), recent.end() - 1, [&](const Pack *pack) {
      return pack != nullptr &&
             std::equal(as_doubles(pack), as_doubles(pack) + n_lanes, as_doubles(values));
    });
    if (known == recent.end() - 1)
      *known = append(values, 1);
    std::rotate(recent.begin(), known, known + 1);
    return {recent[0], 0};
  }

  const Pack *SampleStore::append(const Pack *values, const unsigned int n)
  {
    if (storage.empty() || storage.back().size() + n > storage.back().capacity())
      storage.emplace_back().reserve(std::size_t(Evaluator::most_packs)
                                     << std::min<std::size_t>(storage.size(), 11));
    Array<Pack> &pool = storage.back();
    return &*pool.insert(pool.end(), values, values + n);
  }

} // namespace mlcontrol
