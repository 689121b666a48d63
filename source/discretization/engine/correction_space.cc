#include "discretization/engine/correction_space.h"

#include "discretization/pointwise/sparse_loads.h"

namespace mlcontrol
{
  CorrectionSpace::CorrectionSpace(const Space &fine,
                                   std::unique_ptr<const CoarseBasis> basis,
                                   const unsigned int index,
                                   const std::vector<const Vector *> &functions)
    : fine(fine)
    , coarse(std::move(basis))
    , index(index)
  {
    constexpr double rounding = 1e-13;
    std::vector<double> squared_norms;
    for (const Vector *function : functions)
      {
        Vector v = coarse->approximate(*function);
        add(v, -1., *function);
        if (fine.has_pressure())
          add(v, -1., fine.pressure_part(v));
        fine.clear_dirichlet_nodes(v);
        for (unsigned int pass = 0; pass < 2; ++pass)
          for (std::size_t j = 0; j < added.size(); ++j)
            add(v, -fine.dot(v, added[j]) / squared_norms[j], added[j]);

        const double size = fine.max_norm(v);
        if (size <= rounding * fine.max_norm(*function) ||
            size < std::numeric_limits<double>::min())
          continue;
        scale(v, 1 / size);
        fine.interpolate_hanging_nodes(v.data());
        squared_norms.push_back(fine.dot(v, v));
        added.push_back(std::move(v));
      }
  }

  Vector CorrectionSpace::expand(const Vector &coefficients) const
  {
    Vector function = coarse->expand(coefficients);
    for (std::size_t j = 0; j < added.size(); ++j)
      add(function, coefficients[coarse->dimension() + j], added[j]);
    return function;
  }

  Vector CorrectionSpace::collect(const Vector &load) const
  {
    Vector entries = coarse->collect(load);
    for (const Vector &function : added)
      entries.push_back(fine.dot(function, load));
    return entries;
  }

  std::vector<SparseVector> CorrectionSpace::collect(const SparseLoads &loads) const
  {
    std::vector<SparseVector> columns =
      loads.on_subspace(index, [this](const Vector &load) { return coarse->collect(load); });
    for (unsigned int j = 0; j < added.size(); ++j)
      {
        const Vector moments = loads.moments(added[j]);
        for (std::size_t k = 0; k < columns.size(); ++k)
          columns[k].emplace_back(coarse->dimension() + j, moments[k]);
      }
    return columns;
  }

  BorderedMatrix CorrectionSpace::project(FormMatrix &matrix) const
  {
    std::vector<Vector> products;
    BorderedMatrix result = coarse->project(matrix, added, products);
    for (const Vector &product : products)
      result.border.push_back(collect(product));
    result.border_rows = result.border;
    for (std::size_t j = 0; !matrix.is_symmetric() && j < added.size(); ++j)
      {
        matrix.transposed_vmult(products[j], added[j]);
        result.border_rows[j] = collect(products[j]);
      }
    return result;
  }
} // namespace mlcontrol
