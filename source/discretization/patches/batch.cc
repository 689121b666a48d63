#include "discretization/patches/batch.h"

#include <algorithm>
#include <map>

namespace mlcontrol::patches
{
  void Block::mask(Pack *values) const
  {
    for (unsigned int lane = 0; lanes != all_lanes && lane < n_lanes; ++lane)
      for (unsigned int q = 0; !has(lane) && q < rule->n_points(); ++q)
        values[q][lane] = 0;
    for (const auto &[cell, lane] : cut_cells)
      rule->leave_out(cell, lane, values);
  }

  void Block::fill_idle_lanes(Pack *values) const
  {
    for (unsigned int lane = 0; lanes != all_lanes && lane < n_lanes; ++lane)
      for (unsigned int q = 0; !has(lane) && q < rule->n_points(); ++q)
        values[q][lane] = values[q][__builtin_ctz(lanes)];
  }

  BatchGeometry::BatchGeometry(const Level &level)
    : level(level)
  {
    offsets.fill(Array<Pack>(level.patch.n_nodes()));
  }

  void BatchGeometry::reinit(const unsigned int new_batch)
  {
    batch = new_batch;
    has_coordinates = false;
    affine.reset();
  }

  bool BatchGeometry::is_affine()
  {
    if (affine)
      return *affine;
    affine = true;
    const CellShape &shape = level.patch.shape;
    for (unsigned int lane = 0; *affine && lane < n_lanes; ++lane)
      {
        affine = level.displacements(cell_index(lane)) == nullptr;
        const auto x = [&](const unsigned int v) { return corner(lane, v); };
        for (unsigned int v = 3; !shape.is_simplex && v < shape.n_vertices; ++v)
          {
            const unsigned int bit = v & ~(v - 1);
            const Coordinates edge = x(bit) - x(0);
            const Coordinates miss = x(v) - x(v ^ bit) - edge;
            affine = *affine && dot(miss, miss) <= 1e-26 * dot(edge, edge);
          }
      }
    return *affine;
  }

  std::size_t BatchGeometry::cell_index(const unsigned int lane) const
  {
    return std::size_t(batch) * n_lanes + std::min(lane, level.n_filled_lanes(batch) - 1);
  }

  std::vector<Block> BatchGeometry::cell_blocks(const Accuracy accuracy) const
  {
    std::vector<Block> result;
    for (const Rule &rule : Rule::covering(level.patch, std::nullopt, accuracy))
      result.push_back({&rule, Points::cells, 0, (1U << level.n_filled_lanes(batch)) - 1});
    return result;
  }

  std::vector<Block> BatchGeometry::blocks(const Problem &problem, const Accuracy accuracy) const
  {
    std::vector<Block> result = cell_blocks(accuracy);

    for (unsigned int face = 0; face < level.patch.shape.faces.size(); ++face)
      {
        std::map<int, unsigned int> lanes_of_part;
        for (unsigned int lane = 0; lane < level.n_filled_lanes(batch); ++lane)
          if (const int part = level.mesh.cells.part(cell_index(lane), face);
              part != MacroCell::interior && !problem.integrands(part).is_empty())
            lanes_of_part[part] |= 1U << lane;
        for (const auto &[part, lanes] : lanes_of_part)
          for (const Rule &rule : Rule::covering(level.patch, face, accuracy))
            result.push_back({&rule, part, face, lanes});
      }
    return result;
  }

  void BatchGeometry::straight_offsets(const Patch &patch, const unsigned int d, Pack *nodal) const
  {
    PerVertex<Pack> corners{};
    for (unsigned int lane = 0; lane < n_lanes; ++lane)
      for (unsigned int v = 1; v < patch.shape.n_vertices; ++v)
        corners[v][lane] = corner(lane, v)[d] - corner(lane, 0)[d];
    for (unsigned int node = 0; node < patch.n_nodes(); ++node)
      {
        Pack sum{};
        for (unsigned int v = 1; v < most_vertices; ++v)
          sum += patch.nodes[node][v] * corners[v];
        nodal[node] = sum;
      }
  }

  NodalCoordinates BatchGeometry::coordinates()
  {
    const Patch &patch = level.patch;
    for (unsigned int d = 0; !has_coordinates && d < level.dim(); ++d)
      {
        for (unsigned int lane = 0; lane < n_lanes; ++lane)
          origin[d][lane] = corner(lane, 0)[d];
        straight_offsets(patch, d, offsets[d].data());
        for (unsigned int lane = 0; lane < n_lanes; ++lane)
          if (const Coordinates *moved = level.displacements(cell_index(lane)))
            for (unsigned int node = 0; node < patch.n_nodes(); ++node)
              offsets[d][node][lane] += moved[node][d];
      }
    has_coordinates = true;
    return {offsets[0].data(), offsets[1].data(), offsets[2].data()};
  }

  PointValues BatchGeometry::weights(const Block &block)
  {
    PointValues dx;
    if (block.loose)
      block.loose->weights(dx.data());
    else
      block.rule->weights(coordinates(), is_affine(), dx.data());
    block.mask(dx.data());
    return dx;
  }

  void BatchGeometry::evaluate_loose(const LooseRule &rule,
                                     Evaluator &evaluator,
                                     const Pack *state) const
  {
    const unsigned int n_points = rule.n_packs() * n_lanes;
    for (unsigned int i = 0; i < n_points; ++i)
      {
        for (unsigned int d = 0; d < level.dim(); ++d)
          as_doubles(evaluator.input(Variable(d)))[i] = rule[i].position[d];
        as_doubles(evaluator.input(Variable::material))[i] = rule[i].material;
      }
    if (state != nullptr && evaluator.needs(Variable::state))
      std::copy_n(state, rule.n_packs(), evaluator.input(Variable::state));
    evaluator.run(n_points);
  }

  void BatchGeometry::evaluate(const Block &block, Evaluator &evaluator, const Pack *state)
  {
    if (block.loose)
      return evaluate_loose(*block.loose, evaluator, state);
    const unsigned int n = block.rule->n_points();
    for (unsigned int d = 0; d < level.dim(); ++d)
      if (evaluator.needs(Variable(d)))
        {
          Pack *x = evaluator.input(Variable(d));
          block.rule->interpolate(coordinates()[d], x);
          for (unsigned int q = 0; q < n; ++q)
            x[q] += origin[d];
          block.fill_idle_lanes(x);
        }
    if (evaluator.needs(Variable::material))
      {
        Pack materials{};
        for (unsigned int lane = 0; lane < n_lanes; ++lane)
          materials[lane] = material(block.has(lane) ? lane : __builtin_ctz(block.lanes));
        std::fill_n(evaluator.input(Variable::material), n, materials);
      }
    if (state != nullptr && evaluator.needs(Variable::state))
      {
        std::copy_n(state, n, evaluator.input(Variable::state));
        block.fill_idle_lanes(evaluator.input(Variable::state));
      }
    evaluator.run(n * n_lanes);
  }

  Coordinates
  BatchGeometry::point(const Block &block, const unsigned int q, const unsigned int lane)
  {
    if (block.loose)
      return (*block.loose)[q * n_lanes + lane].position;
    Coordinates result{};
    PointValues x;
    for (unsigned int d = 0; d < level.dim(); ++d)
      {
        block.rule->interpolate(coordinates()[d], x.data());
        result[d] = origin[d][lane] + x[q][lane];
      }
    return result;
  }

  BatchPoints::BatchPoints(const Level &level,
                           Integrator::Functions functions,
                           const unsigned int n_integrands)
    : geometry(level)
    , level(level)
    , functions(std::move(functions))
    , nodal_values(this->functions.size(), Array<Pack>(level.patch.n_nodes()))
  {
    values.resize(nodal_values.size());
    integrands.resize(n_integrands);
  }

  void BatchPoints::move_to(const unsigned int batch)
  {
    geometry.reinit(batch);
    for (std::size_t f = 0; f < functions.size(); ++f)
      level.gather(batch, functions[f]->data(), nodal_values[f].data());
  }

  void BatchPoints::move_to(const Block &new_block, const std::size_t new_index)
  {
    block = &new_block;
    index = new_index;
    part = block->part;
    n_packs = block->loose ? block->loose->n_packs() : block->rule->n_points();
    for (std::size_t f = 0; f < functions.size(); ++f)
      block->with_rule([&](const auto &rule) { rule.interpolate(nodal(f), values[f].data()); });
  }
} // namespace mlcontrol::patches
