#include "discretization/deal_ii/cell_matrix.h"

namespace mlcontrol::deal_ii
{
  CellMatrix::CellMatrix(const Engine &engine,
                         Levels levels,
                         const CellMatrices *stiffness,
                         std::optional<CellMatrices> mass)
    : levels(std::move(levels))
    , stiffness(stiffness)
    , mass(std::move(mass))
    , engine(engine)
  {
  }

  void CellMatrix::vmult(Vector &load, const Vector &function) const
  {
    const Level &level = *levels.back();
    std::fill(load.begin(), load.end(), 0.);
    if (stiffness != nullptr)
      add_product(*stiffness, true, level.nodes, function, load);
    if (mass)
      add_product(*mass, false, level.nodes, function, load);
    level.space().finish_load(load.data());
  }

  Vector CellMatrix::row_sums() const
  {
    Vector sums = levels.back()->space().zero_vector();
    if (mass)
      vmult(sums, Vector(sums.size(), 1.));
    return sums;
  }

  BorderedMatrix CellMatrix::project(const unsigned int index,
                                     const std::vector<Vector> &functions,
                                     std::vector<Vector> &loads) const
  {
    loads.assign(functions.size(), levels.back()->space().zero_vector());
    for (std::size_t j = 0; j < functions.size(); ++j)
      vmult(loads[j], functions[j]);

    const CoarseSpace &space = engine.coarse_space(index);
    BorderedMatrix result = space.zero_matrix();
    for (const CellMatrices *part : {stiffness, mass ? &*mass : nullptr})
      if (part != nullptr)
        add_cells(result, coarsened(*part, levels, index), *levels[index], space);
    engine.ranks.sum(result.values.data(), result.values.size());
    return result;
  }

  CellMatrices
  coarsened(const CellMatrices &matrices, const Levels &levels, const unsigned int index)
  {
    if (index + 1 == levels.size())
      return matrices;
    CellMatrices result = levels.back()->to_below->galerkin_product(matrices);
    for (std::size_t l = levels.size() - 2; l > index; --l)
      result = levels[l]->to_below->galerkin_product(result);
    return result;
  }

  void add_cells(BorderedMatrix &matrix,
                 const CellMatrices &cells,
                 const Level &level,
                 const CoarseSpace &space)
  {
    const NodeExchange &layout = level.space().layout();
    const unsigned int n = level.nodes.width;
    for (std::size_t cell = 0; cell < cells.n_cells(); ++cell)
      for (unsigned int i = 0; i < n; ++i)
        for (unsigned int j = 0; j < n; ++j)
          space.add_entry(matrix, layout.to_global(level.nodes[cell][i]),
                          layout.to_global(level.nodes[cell][j]), cells[cell][i * n + j]);
  }
} // namespace mlcontrol::deal_ii
