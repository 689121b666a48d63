// The members of Engine that give the spaces for V_H.

#include "discretization/engine/correction_space.h"
#include "discretization/engine/engine.h"
#include "discretization/spaces/aggregates.h"

namespace mlcontrol
{
  namespace
  {
    class LevelBasis : public CoarseBasis
    {
    public:
      LevelBasis(const Engine &engine, const unsigned int index)
        : engine(engine)
        , index(index)
        , coarse(engine.coarse_space(index))
      {
      }

      unsigned int dimension() const override { return coarse.dimension(); }

      Vector expand(const Vector &coefficients) const override
      {
        return engine.prolongate(coarse.expand(coefficients), index);
      }

      Vector collect(const Vector &load) const override
      {
        return coarse.collect(engine.restrict_load(load, index));
      }

      Vector approximate(const Vector &function) const override
      {
        return engine.prolongate(engine.interpolate(function, index), index);
      }

      Vector outline(const Vector &function) const override
      {
        return coarse.collect(engine.interpolate(function, index));
      }

      BorderedMatrix project(FormMatrix &matrix,
                             const std::vector<Vector> &functions,
                             std::vector<Vector> &loads) const override
      {
        return matrix.project(index, functions, loads);
      }

    private:
      const Engine &engine;
      const unsigned int index;
      const CoarseSpace &coarse;
    };

    /// Its matrices take the masses as lumped on the coarse mesh, and A from there. Aggregates are
    /// so much wider than the cells that Newton's method hardly notices.
    class AggregateBasis : public CoarseBasis
    {
    public:
      AggregateBasis(const Engine &engine, std::shared_ptr<const Aggregates> aggregates)
        : engine(engine)
        , aggregates(std::move(aggregates))
      {
      }

      unsigned int dimension() const override { return aggregates->dimension(); }

      Vector expand(const Vector &coefficients) const override
      {
        const Space &coarse = engine.space(0);
        Vector function = aggregates->expand(coefficients, coarse.n_local());
        coarse.layout().update_ghosts(function.data());
        return engine.prolongate(std::move(function), 0);
      }

      Vector collect(const Vector &load) const override
      {
        return aggregates->collect(engine.restrict_load(load, 0));
      }

      Vector approximate(const Vector &function) const override
      {
        return expand(outline(function));
      }

      Vector outline(const Vector &function) const override
      {
        return aggregates->fit(engine.interpolate(function, 0));
      }

      BorderedMatrix project(FormMatrix &matrix,
                             const std::vector<Vector> &functions,
                             std::vector<Vector> &loads) const override
      {
        matrix.store();
        loads.assign(functions.size(), engine.finest().zero_vector());
        for (std::size_t j = 0; j < functions.size(); ++j)
          matrix.vmult(loads[j], functions[j]);
        return aggregates->project(engine.restrict_load(matrix.row_sums(), 0),
                                   matrix.has_stiffness());
      }

    private:
      const Engine &engine;
      const std::shared_ptr<const Aggregates> aggregates;
    };
  } // namespace

  bool Engine::has_large_mesh() const
  {
    return static_cast<double>(space(0).n_dofs()) > costs.coarse_mesh() &&
           problem.convection.empty() && problem.slots.n_pressures == 0;
  }

  std::vector<Vector> Engine::positions(const unsigned int index) const
  {
    std::vector<Vector> coordinates(mesh.dim(), finest().zero_vector());
    visit_nodes(Where::in_cells, [&](const NodeGroup &group) {
      for (std::size_t i = 0; i < group.indices.size(); ++i)
        for (unsigned int d = 0; d < coordinates.size(); ++d)
          coordinates[d][group.indices[i]] = group.positions[i % group.positions.size()][d];
    });
    for (Vector &coordinate : coordinates)
      coordinate = interpolate(coordinate, index);
    return coordinates;
  }

  const std::shared_ptr<const AlgebraicLevels> &
  Engine::algebraic_levels(const unsigned int index) const
  {
    // Only those of the coarse mesh and of the finest level are needed again.
    for (auto known = known_algebraic_levels.begin(); known != known_algebraic_levels.end();)
      known = known->first == 0 || known->first == top() ? std::next(known) :
                                                           known_algebraic_levels.erase(known);
    std::shared_ptr<const AlgebraicLevels> &levels = known_algebraic_levels[index];
    if (!levels)
      levels =
        std::make_shared<AlgebraicLevels>(assembled_stiffness(index), positions(index), ranks);
    return levels;
  }

  Ladder Engine::ladder() const
  {
    Ladder ladder;
    ladder.has_large_mesh = has_large_mesh();
    if (ladder.has_large_mesh && problem.has_lumped_laws())
      for (std::size_t depth = algebraic_levels(0)->levels.size() - 1; depth > 0; --depth)
        ladder.sizes.push_back(static_cast<double>(algebraic_levels(0)->levels[depth].matrix->m()));
    ladder.n_aggregates = ladder.sizes.size();
    ladder.coarse_mesh = ladder.n_aggregates + coarse_mesh_index();
    for (unsigned int index = 0; index <= top(); ++index)
      ladder.sizes.push_back(static_cast<double>(space(index).n_dofs()));
    return ladder;
  }

  std::unique_ptr<Subspace> Engine::subspace(const unsigned int coarse,
                                             const std::vector<const Vector *> &functions) const
  {
    const unsigned int n_aggregates = ladder().n_aggregates;
    std::unique_ptr<CoarseBasis> basis;
    if (coarse >= n_aggregates)
      basis = std::make_unique<LevelBasis>(*this, coarse - n_aggregates);
    else
      {
        if (known_aggregates.count(coarse) == 0)
          known_aggregates = {
            {coarse, std::make_shared<Aggregates>(*algebraic_levels(0), n_aggregates - coarse)}};
        basis = std::make_unique<AggregateBasis>(*this, known_aggregates[coarse]);
      }
    return std::make_unique<CorrectionSpace>(finest(), std::move(basis), coarse, functions);
  }
} // namespace mlcontrol
