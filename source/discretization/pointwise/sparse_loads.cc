#include "discretization/pointwise/sparse_loads.h"

#include <cmath>

namespace mlcontrol
{
  SparseLoads::SparseLoads(const Space &space, std::vector<SparseLoad> sums)
    : space(space)
  {
    for (SparseLoad &sum : sums)
      loads.push_back(std::move(sum).finish());
  }

  SparseLoads::SparseLoads(const Space &space, const Vector &load)
    : space(space)
    , loads(1)
  {
    const std::size_t n = space.layout().n_owned;
    loads[0].reserve(n - std::count(load.data(), load.data() + n, 0.));
    for (unsigned int i = 0; i < n; ++i)
      if (load[i] != 0)
        loads[0].emplace_back(i, load[i]);
  }

  Vector SparseLoads::moments(const Vector &function, const Signs signs) const
  {
    Vector sums(loads.size());
    for (std::size_t k = 0; k < loads.size(); ++k)
      for (const auto &[node, entry] : loads[k])
        sums[k] += signs == Signs::kept ? entry * function[node] : std::abs(entry * function[node]);
    space.ranks.sum(sums.data(), sums.size());
    return sums;
  }

  Vector SparseLoads::load(const Vector &values, const Signs signs) const
  {
    Vector sum = space.zero_vector();
    for (std::size_t k = 0; k < loads.size(); ++k)
      if (values[k] != 0)
        for (const auto &[node, entry] : loads[k])
          sum[node] += signs == Signs::kept ? values[k] * entry : std::abs(values[k] * entry);
    space.finish_load(sum.data());
    return sum;
  }

  Vector SparseLoads::operator[](const std::size_t k) const
  {
    Vector unit(loads.size());
    unit[k] = 1;
    return load(unit);
  }

  const std::vector<SparseVector> &
  SparseLoads::on_subspace(const unsigned int index,
                           const std::function<Vector(const Vector &)> &collect) const
  {
    std::vector<SparseVector> &columns = known_on_subspaces[index];
    if (!columns.empty())
      return columns;
    for (std::size_t k = 0; k < loads.size(); ++k)
      {
        const Vector entries = collect((*this)[k]);
        SparseVector &column = columns.emplace_back();
        for (unsigned int i = 0; i < entries.size(); ++i)
          if (entries[i] != 0)
            column.emplace_back(i, entries[i]);
      }
    return columns;
  }
} // namespace mlcontrol
