#include "discretization/deal_ii/level.h"

namespace mlcontrol::deal_ii
{
  namespace
  {
    Vector with_ghosts(const LevelVector &owned, const Space &space)
    {
      Vector all;
      all.reserve(space.n_local());
      all.assign(owned.begin(), owned.end());
      all.resize(space.n_local());
      return all;
    }
  } // namespace

  Level::Level(std::unique_ptr<const Space> space,
               CellNodes nodes,
               const unsigned int n_cell_nodes,
               const unsigned int n_cell_vertices)
    : nodes(std::move(nodes))
    , n_cell_nodes(n_cell_nodes)
    , n_cell_vertices(n_cell_vertices)
    , vectors(std::move(space))
  {
    const NodeExchange &layout = vectors->layout();
    dealii::IndexSet owned(layout.n_global);
    owned.add_range(layout.first_owned, layout.first_owned + layout.n_owned);
    partitioner = std::make_shared<dealii::Utilities::MPI::Partitioner>(owned, layout.ranks.get());
  }

  CellData<GlobalIndex> Level::global_nodes() const
  {
    CellData<GlobalIndex> result(nodes.n_cells(), nodes.width);
    std::transform(nodes.values.begin(), nodes.values.end(), result.values.begin(),
                   [this](const unsigned int i) { return space().layout().to_global(i); });
    return result;
  }

  SparseRows Level::assemble(const CellMatrices &matrices, const Orientation orientation) const
  {
    const unsigned int n = nodes.width;
    if (!assembler)
      assembler.emplace(space(), nodes.values, n);
    const auto [down, across] =
      orientation == Orientation::plain ? std::pair(n, 1U) : std::pair(1U, n);
    return assembler->assemble([&, down = down, across = across](const auto &add) {
      for (std::size_t cell = 0; cell < nodes.n_cells(); ++cell)
        for (unsigned int i = 0; !matrices.is_zero(cell) && i < n; ++i)
          for (unsigned int j = 0; j < n; ++j)
            if (const double entry = matrices[cell][i * down + j * across]; entry != 0)
              add(nodes[cell][i], nodes[cell][j], entry);
    });
  }

  LevelVector Level::to_level_vector(const Vector &vector) const
  {
    LevelVector result(partitioner);
    std::copy_n(vector.begin(), space().layout().n_owned, result.begin());
    return result;
  }

  Vector Level::to_function(const LevelVector &vector) const
  {
    Vector function = with_ghosts(vector, space());
    space().layout().update_ghosts(function.data());
    space().interpolate_hanging_nodes(function.data());
    return function;
  }

  Vector Level::to_load(const LevelVector &vector) const
  {
    Vector load = with_ghosts(vector, space());
    space().finish_load(load.data());
    return load;
  }
} // namespace mlcontrol::deal_ii
