// The members of Engine that give the spaces for V_H.

#include "discretization/aggregates.h"
#include "discretization/engine.h"

namespace mlcontrol
{
  namespace
  {
    class LevelSubspace : public Subspace
    {
    public:
      LevelSubspace(const Engine &engine, const unsigned int index)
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

      BorderedMatrix project(Matrix &matrix,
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
    class AggregateSubspace : public Subspace
    {
    public:
      AggregateSubspace(const Engine &engine, std::shared_ptr<const Aggregates> aggregates)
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
        return expand(aggregates->fit(engine.interpolate(function, 0)));
      }

      BorderedMatrix project(Matrix &matrix,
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
    return static_cast<double>(space(0).n_dofs()) > most_factorized_dofs(mesh.dim()) &&
           problem.convection.empty();
  }

  bool Engine::has_lumped_laws() const
  {
    return !problem.diffusion.empty() && problem.convection.empty() &&
           !problem.traits.laws_know_gradient;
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

  int Engine::first_subspace() const
  {
    return has_large_mesh() && has_lumped_laws() ?
             1 - static_cast<int>(algebraic_levels(0)->levels.size()) :
             0;
  }

  int Discretization::last_subspace_within(const double size) const
  {
    int index = static_cast<int>(last_within(size));
    while (subspace_size(index) > size && index > first_subspace())
      --index;
    return index;
  }

  double Engine::subspace_size(const int index) const
  {
    return static_cast<double>(index < 0 ? algebraic_levels(0)->levels[-index].matrix->m() :
                                           space(index).n_dofs());
  }

  std::unique_ptr<Subspace> Engine::subspace(const int index) const
  {
    if (index >= 0)
      return std::make_unique<LevelSubspace>(*this, index);
    if (known_aggregates.count(index) == 0)
      known_aggregates = {{index, std::make_shared<Aggregates>(*algebraic_levels(0), -index)}};
    return std::make_unique<AggregateSubspace>(*this, known_aggregates[index]);
  }
} // namespace mlcontrol
