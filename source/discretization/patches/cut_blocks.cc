#include "discretization/patches/cut_blocks.h"

namespace mlcontrol::patches
{
  void for_each_cut_cell(const MacroCells &level,
                         const std::size_t macro_cell,
                         const unsigned int macro_face,
                         Jumps &jumps,
                         const int part,
                         const Accuracy accuracy,
                         const std::function<void(unsigned int, const LoosePoints &)> &visit)
  {
    if (!jumps.has_any(part))
      return;
    const Patch &patch = level.patch;
    const MacroCell &whole = level.mesh.cells[macro_cell];
    const CellShape &shape = patch.shape;
    using Face = std::optional<unsigned int>;
    const std::function<void(const MacroCell &, Face, unsigned int)> descend =
      [&](const MacroCell &cell, const Face face, const unsigned int path) {
        if (cell.key.depth == whole.key.depth + patch.depth)
          {
            Corners corners = cell.corners;
            if (const Coordinates *moved = level.displacements(macro_cell))
              for (unsigned int v = 0; v < shape.n_vertices; ++v)
                corners[v] = corners[v] + moved[patch.cells[path][v]];
            if (const LoosePoints points =
                  jumps.rule(part, {shape, corners, cell.material, face}, accuracy);
                !points.empty())
              visit(path, points);
            return;
          }
        if (!jumps.may_cut(part, {shape, cell.corners, cell.material, face}, cell.key.root))
          return;
        for (unsigned int c = 0; c < shape.children.size(); ++c)
          if (!face)
            descend(cell.child(shape, c), face, path << shape.dim | c);
          else
            for (unsigned int f = 0; f < shape.faces.size(); ++f)
              if (shape.parent_face(c, f) == face)
                descend(cell.child(shape, c), f, path << shape.dim | c);
      };
    descend(whole, part > Points::cells ? Face(macro_face) : std::nullopt, 0);
  }

  std::vector<Block> with_cut_cells(std::vector<Block> blocks,
                                    const BatchGeometry &geometry,
                                    Jumps &jumps,
                                    const bool for_stiffness,
                                    const Accuracy accuracy)
  {
    const Patch &patch = geometry.level.patch;
    std::vector<Block> loose_blocks;
    for (auto first = blocks.begin(); first != blocks.end();)
      {
        // Several blocks in a row cover the cells, or one face.
        const auto last = std::find_if(first, blocks.end(), [&](const Block &block) {
          return block.part != first->part || block.face != first->face;
        });
        std::shared_ptr<LooseRule> rule;
        for (unsigned int lane = 0; lane < n_lanes; ++lane)
          {
            const auto add_cell = [&](const unsigned int cell, const LoosePoints &points) {
              std::find_if(first, last, [cell](const Block &block) {
                return block.rule->covers(cell);
              })->cut_cells.push_back({cell, lane});
              for (const LoosePoint &point : points)
                {
                  if (!rule || rule->is_full())
                    {
                      rule = std::make_shared<LooseRule>(patch);
                      loose_blocks.push_back(
                        {nullptr, first->part, first->face, Block::all_lanes, {}, rule});
                    }
                  rule->add(point, points.cut, geometry.material(lane), cell, lane);
                }
            };
            if (first->has(lane))
              for_each_cut_cell(geometry.level, geometry.cell_index(lane), first->face, jumps,
                                for_stiffness ? Jumps::linear_part : first->part, accuracy,
                                add_cell);
          }
        first = last;
      }
    blocks.insert(blocks.end(), loose_blocks.begin(), loose_blocks.end());
    return blocks;
  }
} // namespace mlcontrol::patches
