#include "discretization/patches/form_matrices.h"

#include "discretization/patches/projection.h"

namespace mlcontrol::patches
{
  namespace
  {
    Vector magnitudes(Vector x)
    {
      for (double &entry : x)
        entry = std::abs(entry);
      return x;
    }

    class MatrixOnPatches : public FormMatrix
    {
    public:
      MatrixOnPatches(const PatchEngine &engine,
                      const Stage &stage,
                      MatrixSource new_source,
                      const bool with_stiffness)
        : engine(engine)
        , with_stiffness(with_stiffness)
        , level(stage.level)
        , entries(new_source ? nullptr : &stage.stiffness)
        , source(new_source ? std::move(new_source) : stage.stiffness.source())
      {
      }

      void store() override
      {
        if (entries == nullptr)
          entries = &own_entries.emplace(level, source);
        source = entries->source();
      }

      void vmult(Vector &load, const Vector &function) const override
      {
        entries->vmult(load.data(), function.data());
      }

      bool has_stiffness() const override { return with_stiffness; }
      Vector row_sums() const override { return patches::row_sums(level, source); }

      /// A has no row sums, so those of K are the lumped reaction.
      std::optional<Vector> strength() const override
      {
        return entries != &engine.stages().back().stiffness ?
                 std::optional(magnitudes(row_sums())) :
                 std::nullopt;
      }

      BorderedMatrix project(const unsigned int index,
                             const std::vector<Vector> &functions,
                             std::vector<Vector> &loads) const override
      {
        // Newton's method asks for K and W in every step.
        if (functions.empty() && last_projection && last_projection->first == index)
          return last_projection->second;
        loads.resize(functions.size());
        for (Vector &load : loads)
          load = level.zero_vector();
        Array<Pack> x(level.patch.n_nodes());
        Array<Pack> y(level.patch.n_nodes());
        const auto with_products = [&](const unsigned int batch) {
          const Pack *local = source(batch);
          for (std::size_t j = 0; local != nullptr && j < functions.size(); ++j)
            {
              level.gather(batch, functions[j].data(), x.data());
              entries != nullptr ? entries->multiply(batch, x.data(), y.data()) :
                                   level.patch.multiply<double>(local, x.data(), y.data());
              level.scatter_add(batch, y.data(), loads[j].data());
            }
          return local;
        };
        BorderedMatrix result = patches::project(with_products, level, engine.stages()[index].level,
                                                 engine.coarse_space(index));
        for (Vector &load : loads)
          level.finish_load(load.data());
        if (entries != nullptr)
          last_projection = {index, result};
        return result;
      }

    private:
      const PatchEngine &engine;
      const bool with_stiffness;
      const Level &level;
      std::optional<PatchMatrix<double>> own_entries;
      const PatchMatrix<double> *entries;
      MatrixSource source;
      mutable std::optional<std::pair<unsigned int, BorderedMatrix>> last_projection;
    };

    /// The same on the coarse mesh, where it is stored from the start.
    class MatrixOnEdges : public FormMatrix
    {
    public:
      MatrixOnEdges(const PatchEngine &engine,
                    const Edges &edges,
                    const MatrixSource &source,
                    const bool with_stiffness)
        : engine(engine)
        , with_stiffness(with_stiffness)
        , has_laws(source != nullptr)
        , entries(edges, has_laws ? source : engine.stages()[0].stiffness.source())
      {
      }

      void store() override {}
      void vmult(Vector &load, const Vector &function) const override
      {
        entries.vmult(load, function);
      }
      bool has_stiffness() const override { return with_stiffness; }
      Vector row_sums() const override { return entries.row_sums(); }
      std::optional<Vector> strength() const override
      {
        return has_laws ? std::optional(magnitudes(row_sums())) : std::nullopt;
      }

      BorderedMatrix project(const unsigned int index,
                             const std::vector<Vector> &functions,
                             std::vector<Vector> &loads) const override
      {
        loads.assign(functions.size(), engine.space(0).zero_vector());
        for (std::size_t j = 0; j < functions.size(); ++j)
          vmult(loads[j], functions[j]);
        return entries.replicated(engine.coarse_space(index));
      }

    private:
      const PatchEngine &engine;
      const bool with_stiffness;
      const bool has_laws;
      const EdgeMatrix entries;
    };
  } // namespace

  std::unique_ptr<FormMatrix>
  make_form_matrix(const PatchEngine &engine, MatrixSource source, const bool with_stiffness)
  {
    const Stage &stage = engine.stages().back();
    if (stage.edges)
      return std::make_unique<MatrixOnEdges>(engine, *stage.edges, source, with_stiffness);
    return std::make_unique<MatrixOnPatches>(engine, stage, std::move(source), with_stiffness);
  }
} // namespace mlcontrol::patches
