#include "discretization/spaces/aggregates.h"

namespace mlcontrol
{
  Aggregates::Aggregates(const AlgebraicLevels &hierarchy, const unsigned int level)
    : ranks(hierarchy.ranks)
    , stiffness(replicated(*hierarchy.levels[level].matrix, ranks))
  {
    std::shared_ptr<const TrilinosMatrix> embedding = hierarchy.levels[level - 1].embedding;
    for (unsigned int l = level - 1; l-- > 0;)
      {
        const auto product = std::make_shared<TrilinosMatrix>();
        hierarchy.levels[l].embedding->mmult(*product, *embedding);
        embedding = product;
      }
    std::vector<SparseRows::Entry> entries;
    for (unsigned int i = 0; i < embedding->local_size(); ++i)
      {
        const RowView row(*embedding, i);
        entries.clear();
        for (int e = 0; e < row.size; ++e)
          entries.emplace_back(global_column(*embedding, row.columns[e]), row.values[e]);
        basis.add_row(entries.data(), entries.data() + entries.size());
      }
    gram = Factorization::of(project(Vector(embedding->local_size(), 1.), false), ranks);
  }

  Vector Aggregates::expand(const Vector &coefficients, const std::size_t n_local) const
  {
    Vector function(n_local);
    for (std::size_t i = 0; i + 1 < basis.starts.size(); ++i)
      for (std::size_t e = basis.starts[i]; e < basis.starts[i + 1]; ++e)
        function[i] += basis.values[e] * coefficients[basis.columns[e]];
    return function;
  }

  Vector Aggregates::collect(const Vector &load) const
  {
    Vector entries(dimension());
    for (std::size_t i = 0; i + 1 < basis.starts.size(); ++i)
      for (std::size_t e = basis.starts[i]; e < basis.starts[i + 1]; ++e)
        entries[basis.columns[e]] += basis.values[e] * load[i];
    ranks.sum(entries.data(), entries.size());
    return entries;
  }

  Vector Aggregates::fit(const Vector &function) const
  {
    Vector coefficients = gram ? collect(function) : Vector(dimension());
    if (gram)
      gram->solve({&coefficients});
    return coefficients;
  }

  BorderedMatrix Aggregates::project(const Vector &diagonal, const bool with_stiffness) const
  {
    // Both lists of columns are sorted, so one walk finds all positions in a row.
    const SparsePattern &pattern = *stiffness.pattern;
    BorderedMatrix result{stiffness.pattern, Vector(pattern.columns.size()), {}, {}};
    for (std::size_t i = 0; i + 1 < basis.starts.size(); ++i)
      for (std::size_t a = basis.starts[i]; diagonal[i] != 0 && a < basis.starts[i + 1]; ++a)
        {
          std::size_t position = pattern.row_start[basis.columns[a]];
          const std::size_t last = pattern.row_start[basis.columns[a] + 1] - 1;
          for (std::size_t b = basis.starts[i]; b <= a; ++b)
            {
              while (position < last && pattern.columns[position] < basis.columns[b])
                ++position;
              if (pattern.columns[position] == basis.columns[b])
                result.values[position] +=
                  (a == b ? 0.5 : 1) * diagonal[i] * basis.values[a] * basis.values[b];
            }
        }
    ranks.sum(result.values.data(), result.values.size());
    add(result.values, 1., result.transposed().values);
    if (with_stiffness)
      add(result.values, 1., stiffness.values);
    return result;
  }
} // namespace mlcontrol
