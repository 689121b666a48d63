#include "optimize/correction_space.h"

namespace mlcontrol
{
  CorrectionSpace::CorrectionSpace(const Hierarchy &hierarchy,
                                   const unsigned int coarse_index,
                                   const std::vector<const Vector *> &functions)
    : hierarchy(hierarchy)
    , level(hierarchy.finest())
    , coarse_index(coarse_index)
    , coarse(hierarchy.coarse_space(coarse_index))
  {
    constexpr double rounding = 1e-13;
    std::vector<Vector> duals;
    for (const Vector *function : functions)
      {
        Vector v = coarse_part(*function);
        add(v, -1., *function);
        level.clear_dirichlet_nodes(v);
        for (unsigned int pass = 0; pass < 2; ++pass)
          for (std::size_t j = 0; j < added.size(); ++j)
            add(v, -level.dot(v, duals[j]), added[j]);

        const double size = level.max_norm(v);
        if (size <= rounding * level.max_norm(*function) ||
            size < std::numeric_limits<double>::min())
          continue;
        scale(v, 1 / size);
        level.interpolate_hanging_nodes(v.data());
        if (function != functions.back())
          {
            Vector &dual = duals.emplace_back(level.n_local());
            hierarchy[hierarchy.top()].stiffness.vmult(dual.data(), v.data());
            scale(dual, 1 / level.dot(v, dual));
          }
        added.push_back(std::move(v));
      }
  }

  Vector CorrectionSpace::expand(const Vector &coefficients) const
  {
    Vector function = hierarchy.prolongate(coarse.expand(coefficients), coarse_index);
    for (std::size_t j = 0; j < added.size(); ++j)
      add(function, coefficients[coarse.dimension() + j], added[j]);
    return function;
  }

  Vector CorrectionSpace::coarse_part(const Vector &function) const
  {
    return hierarchy.prolongate(hierarchy.interpolate(function, coarse_index), coarse_index);
  }

  Vector CorrectionSpace::collect(const Vector &load) const
  {
    Vector entries = coarse.collect(hierarchy.restrict_load(load, coarse_index));
    for (const Vector &function : added)
      entries.push_back(level.dot(function, load));
    return entries;
  }

  BorderedMatrix CorrectionSpace::project(const MatrixSource &matrix) const
  {
    std::vector<Vector> products(added.size());
    for (Vector &product : products)
      product = level.zero_vector();
    Array<Pack> x(level.patch.n_nodes());
    Array<Pack> y(level.patch.n_nodes());
    BorderedMatrix result = coarse.project(level, [&](const unsigned int batch) {
      const Pack *local = matrix(batch);
      for (std::size_t j = 0; local != nullptr && j < added.size(); ++j)
        {
          level.gather(batch, added[j].data(), x.data());
          level.patch.multiply<double>(local, x.data(), y.data());
          level.scatter_add(batch, y.data(), products[j].data());
        }
      return local;
    });

    for (Vector &product : products)
      {
        level.finish_load(product.data());
        result.border.push_back(collect(product));
      }
    return result;
  }
} // namespace mlcontrol
