#include "discretization/deal_ii/cell_matrix.h"

namespace mlcontrol::deal_ii
{
  void CellStiffness::add_product(const CellNodes &nodes,
                                  const Orientation orientation,
                                  const Vector &function,
                                  Vector &load) const
  {
    matrices->add_product(
      is_symmetric ? Orientation::transposed : orientation, nodes, function, load,
      annihilates_constants && (is_symmetric || orientation == Orientation::plain));
  }

  CellMatrix::CellMatrix(const Engine &engine,
                         Levels levels,
                         const CellStiffness *stiffness,
                         std::optional<CellMatrices> laws)
    : levels(std::move(levels))
    , stiffness(stiffness)
    , laws(std::move(laws))
    , engine(engine)
    , symmetric((stiffness == nullptr || stiffness->is_symmetric) &&
                !engine.ranks.any(this->laws &&
                                  !this->laws->are_symmetric(this->levels.back()->n_cell_nodes)))
  {
  }

  std::optional<CellMatrices> CellMatrix::beyond_levels() const
  {
    if (stiffness == nullptr || !stiffness->transport)
      return laws;
    const CellMatrices &transport = *stiffness->transport;
    return sum(laws ? *laws : CellMatrices(transport.n_cells(), transport.n_rows()), -1, transport);
  }

  void
  CellMatrix::multiply(const Orientation orientation, Vector &load, const Vector &function) const
  {
    const Level &level = *levels.back();
    std::fill(load.begin(), load.end(), 0.);
    if (stiffness != nullptr)
      stiffness->add_product(level.nodes, orientation, function, load);
    if (laws)
      laws->add_product(symmetric ? Orientation::transposed : orientation, level.nodes, function,
                        load);
    level.space().finish_load(load.data());
  }

  void CellMatrix::vmult(Vector &load, const Vector &function) const
  {
    multiply(Orientation::plain, load, function);
  }

  void CellMatrix::transposed_vmult(Vector &load, const Vector &function) const
  {
    multiply(Orientation::transposed, load, function);
  }

  Vector CellMatrix::row_sums() const
  {
    Vector sums = levels.back()->space().zero_vector();
    vmult(sums, Vector(sums.size(), 1.));
    return sums;
  }

  std::optional<Vector> CellMatrix::strength() const
  {
    if (!laws)
      return std::nullopt;
    const Level &level = *levels.back();
    Vector sums = level.space().zero_vector();
    laws->add_absolute_row_sums(level.nodes, sums);
    level.space().sum_over_ranks(sums);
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
    for (const CellMatrices *part :
         {stiffness != nullptr ? stiffness->matrices.get() : nullptr, laws ? &*laws : nullptr})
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
      for (unsigned int i = 0; !cells.is_zero(cell) && i < n; ++i)
        for (unsigned int j = 0; j < n; ++j)
          if (cells[cell][i * n + j] != 0)
            space.add_entry(matrix, layout.to_global(level.nodes[cell][i]),
                            layout.to_global(level.nodes[cell][j]), cells[cell][i * n + j]);
  }
} // namespace mlcontrol::deal_ii
