#include "discretization/patches/patch_engine.h"

#include "discretization/engine/streamed_vtu.h"
#include "discretization/patches/cut_blocks.h"
#include "discretization/patches/patch_integrator.h"

#include <numeric>

namespace mlcontrol::patches
{
  PatchEngine::PatchEngine(const Problem &problem,
                           const CoarseMesh &mesh,
                           const DiscretizationSettings &settings,
                           const Communicator &ranks)
    : Engine(problem, mesh, settings, ranks)
  {
  }

  void PatchEngine::add_level(std::shared_ptr<const MacroMesh> cells, const unsigned int depth)
  {
    hierarchy.emplace_back(std::move(cells), mesh.curves, depth, problem, *jumps, ranks,
                           hierarchy.empty() ? nullptr : &hierarchy.back());
  }

  void PatchEngine::refine_everywhere()
  {
    if (hierarchy.empty())
      return add_level(mesh.share(ranks), 0);

    const Level &last = space(top());

    const bool has_enough_cells = ranks.sum(static_cast<double>(last.mesh.cells.size())) >=
                                  static_cast<double>(least_cells_per_rank * ranks.size());
    if (last.patch.depth == 0 ||
        (has_enough_cells && last.patch.depth < Patch::most_depth(last.patch.shape)))
      add_level(last.shared_mesh, last.patch.depth + 1);
    else
      add_level(std::make_shared<MacroMesh>(refined(last.mesh, ranks)), last.patch.depth);
  }

  std::unique_ptr<FieldWriter>
  PatchEngine::field_writer(const Optimum &solution,
                            const std::optional<ErrorEstimate> &estimate) const
  {
    const Level &level = space(top());
    const Patch &patch = level.patch;
    const CellShape &shape = patch.shape;

    // VTK wants positive volumes. Swapping vertices 0 and 1, 2 and 3 and so on mirrors a
    // hypercube.
    std::vector<bool> macro_is_mirrored;
    for (const MacroCell &cell : level.mesh.cells)
      macro_is_mirrored.push_back(shape.is_mirrored(cell.corners));
    std::vector<bool> child_is_mirrored;
    const Corners reference = shape.vertices();
    for (const PerVertex<Patch::Node> &cell : patch.cells)
      {
        Corners corners{};
        for (unsigned int v = 0; v < shape.n_vertices; ++v)
          corners[v] = shape.map(reference, patch.nodes[cell[v]]);
        child_is_mirrored.push_back(shape.is_mirrored(corners));
      }
    const auto node = [&level, &patch, macro_is_mirrored, child_is_mirrored](const std::size_t cell,
                                                                             const unsigned int v) {
      const std::size_t macro = cell / patch.cells.size();
      const std::size_t child = cell % patch.cells.size();
      const bool swaps =
        macro_is_mirrored[macro] != child_is_mirrored[child] && (v < 2 || !patch.shape.is_simplex);
      return level.index(macro, patch.cells[child][swaps ? v ^ 1U : v]);
    };
    return stream_fields(*this, level.mesh.cells.size() * patch.cells.size(), node, solution,
                         estimate);
  }

  std::unique_ptr<Integrator> PatchEngine::integrator(const Optimum * /*for_kinks*/) const
  {
    return std::make_unique<PatchIntegrator>(*this);
  }

  void PatchEngine::visit_nodes(const Where where, const NodeVisitor &visit) const
  {
    const Level &level = space(top());
    NodeGroup group;
    group.short_way = 0.25 / (1U << level.patch.depth);
    const auto visit_group = [&](const std::size_t cell, const std::vector<unsigned int> &nodes,
                                 const int part) {
      group.part = part;
      const MacroCell macro = level.mesh.cells[cell];
      group.material = macro.material;
      group.center = level.patch.shape.center(macro.corners);
      group.indices.resize(nodes.size());
      group.positions.resize(nodes.size());
      for (std::size_t n = 0; n < nodes.size(); ++n)
        {
          group.indices[n] = level.index(cell, nodes[n]);
          group.positions[n] = level.position(cell, nodes[n]);
        }
      visit(group);
    };

    if (where == Where::on_boundary)
      return level.for_each_boundary_face(
        [&](const std::size_t cell, const unsigned int face, const int part) {
          visit_group(cell, level.face_nodes[face], part);
        });
    std::vector<unsigned int> all(level.patch.n_nodes());
    std::iota(all.begin(), all.end(), 0);
    for (std::size_t cell = 0; cell < level.mesh.cells.size(); ++cell)
      visit_group(cell, all, Points::cells);
  }

  void PatchEngine::visit_cut_cells(const int part, const CutVisitor &visit) const
  {
    const Level &level = space(top());
    for (std::size_t c = 0; c < level.mesh.cells.size(); ++c)
      for_each_cut_cell(level, c, 0, *jumps, part, Accuracy::standard,
                        [&](unsigned int /*cell*/, const LoosePoints &points) {
                          visit(points, level.mesh.cells.materials[c]);
                        });
  }

  void PatchEngine::reassemble()
  {
    hierarchy.back().reassemble(problem, *jumps);
  }

  Vector PatchEngine::prolongate_to(const unsigned int index, const Vector &function) const
  {
    Vector finer = space(index).zero_vector();
    hierarchy[index].from_below->prolongate_and_add(finer.data(), function.data());
    return finer;
  }

  Vector PatchEngine::restrict_from(const unsigned int index, const Vector &load) const
  {
    Vector coarser = space(index - 1).zero_vector();
    hierarchy[index].from_below->restrict_load(coarser.data(), load.data());
    return coarser;
  }

  Vector PatchEngine::interpolate_from(const unsigned int index, const Vector &function) const
  {
    return hierarchy[index].from_below->interpolate(function);
  }

  CoarseSpace PatchEngine::make_coarse_space(const unsigned int index) const
  {
    const Level &level = space(index);
    return {level, level.cell_nodes(), level.patch.shape.n_vertices};
  }
} // namespace mlcontrol::patches
