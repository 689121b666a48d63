#include "discretization/patches/numbering.h"

#include "mesh/entity_directory.h"

#include <algorithm>
#include <map>

namespace mlcontrol::patches
{
  namespace
  {
    /// The patch's nodes inside one vertex, edge or face of the macro cell.
    class SurfaceEntity
    {
    public:
      SurfaceEntity(const Patch &patch, const VertexSet set)
        : set(set)
        , patch(patch)
        , vertices(members(set))
      {
        for (unsigned int node = 0; node < patch.n_surface_nodes; ++node)
          if (patch.support(node) == set)
            nodes.push_back(node);
      }

      /// The nodes in an order that all cells agree on: by their weights of the sorted vertices.
      const std::vector<unsigned int> &agreed_order(const MacroCell &cell)
      {
        if (nodes.size() == 1)
          return nodes;
        std::sort(vertices.begin(), vertices.end(), [&](unsigned int v, unsigned int w) {
          return cell.vertices[v] < cell.vertices[w];
        });
        const auto [entry, is_new] = orders.try_emplace(vertices, nodes);
        if (is_new)
          std::sort(entry->second.begin(), entry->second.end(),
                    [this](const unsigned int a, const unsigned int b) {
                      for (const unsigned int v : vertices)
                        if (patch.nodes[a][v] != patch.nodes[b][v])
                          return patch.nodes[a][v] < patch.nodes[b][v];
                      return false;
                    });
        return entry->second;
      }

      const VertexSet set;
      std::vector<unsigned int> nodes;

    private:
      const Patch &patch;
      std::vector<unsigned int> vertices;
      std::map<std::vector<unsigned int>, std::vector<unsigned int>> orders;
    };

    std::vector<SurfaceEntity> surface_entities(const Patch &patch)
    {
      std::vector<SurfaceEntity> entities;
      for (VertexSet set = 1; set < 1U << patch.shape.n_vertices; ++set)
        if (SurfaceEntity entity(patch, set); !entity.nodes.empty())
          entities.push_back(entity);
      return entities;
    }
  } // namespace

  Numbering number_nodes(const MacroMesh &mesh, const Patch &patch, const Communicator &ranks)
  {
    const std::size_t n_cells = mesh.cells.size();
    const std::size_t n_batches = (n_cells + n_lanes - 1) / n_lanes;
    std::vector<SurfaceEntity> surface = surface_entities(patch);

    EntityDirectory directory(ranks);
    std::vector<unsigned int> entities;
    std::vector<unsigned int> sizes;
    for (const MacroCell &cell : mesh.cells)
      for (const SurfaceEntity &entity : surface)
        {
          entities.push_back(directory.add(entity_key(cell.vertices, entity.set)));
          sizes.resize(directory.size(), entity.nodes.size());
        }
    directory.settle_owners();

    // Each batch numbers its inner nodes, and then the owned entities that it meets first.
    Numbering result;
    result.indices.resize(n_batches * patch.n_nodes() * n_lanes);
    const auto index = [&](const std::size_t slot, const unsigned int node) -> unsigned int & {
      return result.indices[(slot / n_lanes * patch.n_nodes() + node) * n_lanes + slot % n_lanes];
    };
    std::vector<GlobalIndex> first_node(directory.size());
    unsigned int n_owned = 0;
    unsigned int n_met = 0;
    for (std::size_t begin = 0; begin < n_cells; begin += n_lanes)
      {
        const std::size_t end = std::min(begin + n_lanes, n_cells);
        for (unsigned int node = patch.n_surface_nodes; node < patch.n_nodes(); ++node)
          for (std::size_t c = begin; c < end; ++c)
            index(c, node) = n_owned++;
        for (std::size_t i = begin * surface.size(); i < end * surface.size(); ++i)
          if (entities[i] == n_met)
            {
              first_node[n_met] = n_owned;
              n_owned += directory.is_owned(n_met) ? sizes[n_met] : 0;
              ++n_met;
            }
        result.batch_start.push_back(n_owned);
      }

    const GlobalIndex offset = ranks.sum_before(n_owned);
    for (GlobalIndex &first : first_node)
      first += offset;
    directory.copy_from_owners(first_node);
    std::vector<GlobalIndex> ghosts;
    for (unsigned int e = 0; e < directory.size(); ++e)
      for (unsigned int i = 0; !directory.is_owned(e) && i < sizes[e]; ++i)
        ghosts.push_back(first_node[e] + i);
    result.exchange = std::make_unique<NodeExchange>(ranks, n_owned, std::move(ghosts));

    const auto first_local = [&](const unsigned int entity) {
      return result.exchange->to_local(first_node[entity]);
    };
    for (std::size_t c = 0; c < n_cells; ++c)
      {
        const MacroCell cell = mesh.cells[c];
        for (std::size_t s = 0; s < surface.size(); ++s)
          {
            unsigned int next = first_local(entities[c * surface.size() + s]);
            for (const unsigned int node : surface[s].agreed_order(cell))
              index(c, node) = next++;
          }
      }
    for (std::size_t spare = n_cells; spare < n_batches * n_lanes; ++spare)
      for (unsigned int node = 0; node < patch.n_nodes(); ++node)
        index(spare, node) = index(n_cells - 1, node);
    return result;
  }
} // namespace mlcontrol::patches
