#include "discretization/pointwise/samples.h"

namespace mlcontrol
{
  Samples SampleStore::keep(const Pack *values, const unsigned int n, const double tolerance)
  {
    Pack spread{};
    for (unsigned int q = 1; q < n; ++q)
      spread = values[q] == values[0] ?
                 spread :
                 maximum(absolute(values[q] - values[0]) - tolerance * absolute(values[0]), spread);
    const unsigned int n_kept = sum_lanes(spread) == 0 ? 1 : n;

    if (storage.empty() || storage.back().size() + n_kept > storage.back().capacity())
      storage.emplace_back().reserve(std::size_t(Evaluator::most_packs)
                                     << std::min<std::size_t>(storage.size(), 11));
    Array<Pack> &pool = storage.back();
    return {&*pool.insert(pool.end(), values, values + n_kept), n_kept == 1 ? 0U : 1U};
  }

} // namespace mlcontrol
