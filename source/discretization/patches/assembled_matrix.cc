#include "discretization/patches/assembled_matrix.h"

#include "discretization/spaces/row_assembler.h"

#include <numeric>

namespace mlcontrol::patches
{
  AssembledMatrix
  assemble(const Stage &stage, const std::optional<Vector> &shift, const double unit)
  {
    const Level &level = stage.level;
    const unsigned int n_vertices = level.patch.shape.n_vertices;
    const auto for_each_entry = [&](const auto &add) {
      const MatrixSource stiffness = stage.stiffness.source();
      const Pack *entries = nullptr;
      for (std::size_t cell = 0; cell < level.mesh.cells.size(); ++cell)
        level.patch.for_each_entry(
          entries = cell % n_lanes == 0 ? stiffness(cell / n_lanes) : entries, cell % n_lanes,
          [&](const unsigned int i, const unsigned int j, const double value) {
            add(level.index(cell, i), level.index(cell, j), value / unit);
          });
      for (unsigned int i = 0; shift && i < level.layout().n_owned; ++i)
        add(i, i, (*shift)[i] / unit);
    };
    const SparseRows rows =
      RowAssembler(level, level.cell_nodes(), n_vertices).assemble(for_each_entry);
    return {make_matrix(rows, level.layout().n_owned, level.ranks), unit};
  }
} // namespace mlcontrol::patches
