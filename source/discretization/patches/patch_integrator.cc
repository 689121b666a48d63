#include "discretization/patches/patch_integrator.h"

#include "discretization/patches/cut_blocks.h"
#include "discretization/patches/form_matrices.h"
#include "discretization/patches/patch_engine.h"
#include "discretization/patches/sensor_blocks.h"

#include <utility>

namespace mlcontrol::patches
{
  namespace
  {
    /// Adds each of a batch's owned entries once.
    void
    add_diagonal(const Level &level, const unsigned int batch, const Vector &diagonal, Pack *matrix)
    {
      const Level::OwnedNodes own = level.owned_nodes(batch);
      Vector left(diagonal.data() + own.first, diagonal.data() + own.end);
      for (unsigned int node = 0; node < level.patch.n_nodes(); ++node)
        for (unsigned int lane = 0; lane < level.n_filled_lanes(batch); ++lane)
          if (const std::size_t i = level.index(batch * n_lanes + lane, node) - own.first;
              i < left.size())
            matrix[node][lane] += std::exchange(left[i], 0);
    }
  } // namespace

  PatchIntegrator::PatchIntegrator(const PatchEngine &engine)
    : engine(engine)
    , stage(engine.stages().back())
    , standard(list_blocks(Accuracy::standard))
  {
  }

  PatchIntegrator::BlockList PatchIntegrator::list_blocks(const Accuracy accuracy) const
  {
    BlockList list;
    BatchGeometry geometry(stage.level);
    const std::multimap<unsigned int, Block> at_sensors =
      sensor_blocks(stage.level, engine.problem);
    for (unsigned int batch = 0; batch < stage.level.n_batches(); ++batch)
      {
        geometry.reinit(batch);
        for (Block &block : with_cut_cells(geometry.blocks(engine.problem, accuracy), geometry,
                                           *engine.jumps, false, accuracy))
          list.blocks.push_back(std::move(block));
        for (auto [next, end] = at_sensors.equal_range(batch); next != end; ++next)
          list.blocks.push_back(next->second);
        list.start.push_back(list.blocks.size());
      }
    return list;
  }

  std::vector<Vector> PatchIntegrator::integrate(const Pass &pass,
                                                 const std::vector<Start> &starts,
                                                 const Accuracy accuracy) const
  {
    const Level &level = stage.level;
    const BlockList other = accuracy == Accuracy::standard ? BlockList() : list_blocks(accuracy);
    const BlockList &list = accuracy == Accuracy::standard ? standard : other;

    std::vector<Vector> loads(starts.size());
    for (Vector &load : loads)
      load = level.zero_vector();
    std::vector<Array<Pack>> nodal(starts.size(), Array<Pack>(level.patch.n_nodes()));
    BatchPoints points(level, pass.functions, starts.size());
    for (unsigned int batch = 0; batch < level.n_batches(); ++batch)
      {
        points.move_to(batch);
        for (std::size_t l = 0; l < loads.size(); ++l)
          if (starts[l].function)
            stage.stiffness.multiply(batch, points.nodal(*starts[l].function), nodal[l].data());
          else
            std::fill(nodal[l].begin(), nodal[l].end(), Pack{});

        for (std::size_t b = list.start[batch]; b < list.start[batch + 1]; ++b)
          {
            points.move_to(list.blocks[b], b);
            pass.kernel(points);
            for (std::size_t l = 0; l < loads.size(); ++l)
              list.blocks[b].with_rule([&](const auto &rule) {
                rule.integrate(points.integrands[l].data(), nodal[l].data());
              });
          }
        for (std::size_t l = 0; l < loads.size(); ++l)
          level.scatter_add(batch, nodal[l].data(), loads[l].data());
      }
    for (Vector &load : loads)
      level.finish_load(load.data());
    return loads;
  }

  void PatchIntegrator::integrate(const Pass &pass, std::vector<SparseLoad> &loads) const
  {
    const Level &level = stage.level;
    Array<Pack> nodal(level.patch.n_nodes());
    BatchPoints points(level, pass.functions, 0);
    for (unsigned int batch = 0; batch < level.n_batches(); ++batch)
      {
        points.move_to(batch);
        for (std::size_t b = standard.start[batch]; b < standard.start[batch + 1]; ++b)
          {
            points.move_to(standard.blocks[b], b);
            pass.kernel(points);
            for (std::size_t l = 0; l < points.load_numbers.size(); ++l)
              {
                standard.blocks[b].with_rule([&](const auto &rule) {
                  rule.integrate(points.integrands[l].data(), nodal.data());
                });
                for (unsigned int node = 0; node < nodal.size(); ++node)
                  if (const Pack sums = std::exchange(nodal[node], Pack{});
                      sum_lanes(absolute(sums)) != 0)
                    for (unsigned int lane = 0; lane < level.n_filled_lanes(batch); ++lane)
                      loads[points.load_numbers[l]].add(level.index(batch * n_lanes + lane, node),
                                                        sums[lane]);
              }
          }
      }
  }

  std::unique_ptr<FormMatrix> PatchIntegrator::assemble(const Pass &pass,
                                                        const std::vector<Coupling> &couplings,
                                                        const bool with_stiffness) const
  {
    if (couplings.empty())
      return make_form_matrix(engine, nullptr, true);

    auto source = [this, with_stiffness, stiffness = stage.stiffness.source(), kernel = pass.kernel,
                   diagonal = pass.diagonal, points = BatchPoints(stage.level, pass.functions, 1),
                   local =
                     Array<Pack>(stage.level.patch.n_entries())](const unsigned int batch) mutable {
      const Pack *result = with_stiffness ? stiffness(batch) : nullptr;
      const auto writable = [&] {
        if (result == nullptr)
          std::fill(local.begin(), local.end(), Pack{});
        else if (result != local.data())
          std::copy_n(result, local.size(), local.begin());
        result = local.data();
        return local.data();
      };
      points.move_to(batch);
      for (std::size_t b = standard.start[batch]; b < standard.start[batch + 1]; ++b)
        {
          points.move_to(standard.blocks[b], b);
          kernel(points);
          const PointValues &weights = points.integrands[0];
          Pack size{};
          for (unsigned int q = 0; q < points.n_packs; ++q)
            size += absolute(weights[q]);
          if (sum_lanes(size) != 0)
            standard.blocks[b].with_rule(
              [&](const auto &rule) { rule.add_mass(weights.data(), writable()); });
        }
      const Level::OwnedNodes own = stage.level.owned_nodes(batch);
      if (diagonal && std::any_of(diagonal->data() + own.first, diagonal->data() + own.end,
                                  [](const double entry) { return entry != 0; }))
        add_diagonal(stage.level, batch, *diagonal, writable());
      return result;
    };
    return make_form_matrix(engine, std::move(source), with_stiffness);
  }
} // namespace mlcontrol::patches
