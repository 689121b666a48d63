#pragma once

#include "base/array.h"
#include "mesh/macro_mesh.h"

#include <unordered_map>

namespace mlcontrol
{
  /// Names a vertex, an edge, a face or a cell in the same way from all sides: its sorted vertices.
  using EntityKey = PerVertex<GlobalIndex>;

  /// A shorter array serves for edges and faces. The entries that are left over have all bits set.
  template <typename Key = EntityKey, typename Vertices>
  Key entity_key(const Vertices &vertices, VertexSet set)
  {
    using Index = typename Key::value_type;
    Key key;
    key.fill(~Index(0));
    for (unsigned int n = 0; set != 0; set &= set - 1)
      {
        unsigned int i = n++;
        const Index vertex = vertices[__builtin_ctz(set)];
        for (; i > 0 && key[i - 1] > vertex; --i)
          key[i] = key[i - 1];
        key[i] = vertex;
      }
    return key;
  }

  struct EntityHash
  {
    std::size_t operator()(const EntityKey &key) const;
  };

  /// Numbers keys in the order in which they first come, without unordered_map's allocation for
  /// each.
  class EntityIndex
  {
  public:
    unsigned int insert(const EntityKey &key);
    const Array<EntityKey> &keys() const { return known; }

  private:
    unsigned int &slot_of(const EntityKey &key);

    static constexpr unsigned int vacant = ~0U;
    Array<EntityKey> known;
    Array<unsigned int> slots;
  };

  /**
   * Lets ranks agree on the entities that they share, without knowing their neighbours: its
   * key sends each entity to one rank, which hears from all that have it.
   */
  class EntityDirectory
  {
  public:
    explicit EntityDirectory(const Communicator &ranks);

    /// The entity's local index, new or known.
    unsigned int add(const EntityKey &key);

    unsigned int size() const { return owned.size(); }

    /// Collective, after the last add(): the lowest rank that has an entity owns it.
    void settle_owners();

    bool is_owned(const unsigned int entity) const { return owned[entity]; }

    /// Collective: gives every entity the value that its owner has for it.
    void copy_from_owners(std::vector<GlobalIndex> &values) const;

  private:
    using Lists = std::vector<std::vector<unsigned int>>;

    /// The least value that any rank gives for each entity.
    std::vector<GlobalIndex> least(const std::vector<GlobalIndex> &values) const;

    Communicator ranks;
    std::vector<bool> owned;
    EntityIndex index;

    /// For each rank: the entities that this one asks it about, and the entries that it asks about
    /// here.
    Lists asked;
    Lists answered;
    std::size_t n_entries = 0;
  };
} // namespace mlcontrol
