#include "discretization/patches/sensor_blocks.h"

#include "mesh/curves.h"

namespace mlcontrol::patches
{
  std::multimap<unsigned int, Block> sensor_blocks(const Level &level, const Problem &problem)
  {
    const CellShape &shape = level.patch.shape;
    const SharedArray<CellKey> &cells = level.mesh.cells.keys;
    const Corners reference = shape.vertices();
    std::vector<Corners> children;
    for (unsigned int c = 0; c < shape.children.size(); ++c)
      children.push_back(unit_corners(shape, CellKey().child(c, shape.dim)));

    std::multimap<unsigned int, Block> blocks;
    std::map<unsigned int, std::shared_ptr<LooseRule>> open_rules;
    for (std::size_t s = 0; cells.size() > 0 && s < problem.sensors.size(); ++s)
      {
        const MeshPoint &sensor = problem.sensors[s];
        Coordinates unit = sensor.unit;
        const auto descend = [&] {
          const auto [child, weights] = shape.best_cell(
            children.size(), [&](const unsigned int c) -> const Corners & { return children[c]; },
            unit);
          unit = shape.map(reference, weights);
          return child;
        };
        CellKey key{sensor.root};
        while (key.depth < cells[0].depth)
          key = key.child(descend(), shape.dim);
        const auto macro = std::lower_bound(cells.begin(), cells.end(), key);
        if (macro == cells.end() || key < *macro)
          continue;
        unsigned int cell = 0;
        for (unsigned int generation = 0; generation < level.patch.depth; ++generation)
          cell = cell << shape.dim | descend();

        const unsigned int batch = (macro - cells.begin()) / n_lanes;
        std::shared_ptr<LooseRule> &rule = open_rules[batch];
        if (!rule || rule->is_full())
          {
            rule = std::make_shared<LooseRule>(level.patch);
            blocks.emplace(batch,
                           Block{nullptr, problem.sensor_part(), 0, Block::all_lanes, {}, rule});
          }
        rule->add({unit, sensor.position, 1}, {}, static_cast<int>(s), cell,
                  (macro - cells.begin()) % n_lanes);
      }
    return blocks;
  }
} // namespace mlcontrol::patches
