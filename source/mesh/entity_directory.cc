#include "mesh/entity_directory.h"

#include <algorithm>
#include <limits>

namespace mlcontrol
{
  namespace
  {
    constexpr GlobalIndex none = std::numeric_limits<GlobalIndex>::max();
  } // namespace

  EntityKey entity_key(const PerVertex<GlobalIndex> &vertices, const VertexSet set)
  {
    EntityKey key;
    for (unsigned int v = 0; v < most_vertices; ++v)
      key[v] = (set >> v & 1U) != 0 ? vertices[v] : none;
    std::sort(key.begin(), key.end());
    return key;
  }

  std::size_t EntityHash::operator()(const EntityKey &key) const
  {
    std::uint64_t hash = 0;
    for (const GlobalIndex vertex : key)
      hash = (hash ^ hash >> 29 ^ vertex) * 0x9E3779B97F4A7C15;
    return hash >> 16;
  }

  EntityDirectory::EntityDirectory(const Communicator &ranks)
    : ranks(ranks)
  {
  }

  unsigned int EntityDirectory::add(const EntityKey &key, const bool may_own)
  {
    const auto [entry, is_new] = index.try_emplace(key, entities.size());
    if (is_new)
      entities.push_back({key, false, true});
    entities[entry->second].may_own |= may_own;
    return entry->second;
  }

  void EntityDirectory::settle_owners()
  {
    if (ranks.size() == 1)
      return;

    std::vector<std::vector<EntityKey>> questions(ranks.size());
    asked.resize(ranks.size());
    std::vector<GlobalIndex> bids;
    for (unsigned int e = 0; e < size(); ++e)
      {
        const std::size_t keeper = EntityHash()(entities[e].key) % ranks.size();
        questions[keeper].push_back(entities[e].key);
        asked[keeper].push_back(e);
        bids.push_back(entities[e].may_own ? ranks.rank() : none);
      }

    std::unordered_map<EntityKey, unsigned int, EntityHash> entries;
    for (const std::vector<EntityKey> &keys : ranks.exchange(questions))
      {
        answered.emplace_back();
        for (const EntityKey &key : keys)
          answered.back().push_back(entries.try_emplace(key, entries.size()).first->second);
      }
    n_entries = entries.size();

    const std::vector<GlobalIndex> owners = least(bids);
    for (unsigned int e = 0; e < size(); ++e)
      entities[e].owned = owners[e] == ranks.rank();
  }

  void EntityDirectory::copy_from_owners(std::vector<GlobalIndex> &values) const
  {
    for (unsigned int e = 0; e < size(); ++e)
      if (!is_owned(e))
        values[e] = none;
    values = least(values);
  }

  std::vector<GlobalIndex> EntityDirectory::least(const std::vector<GlobalIndex> &values) const
  {
    return reduce(values, none,
                  [](const GlobalIndex a, const GlobalIndex b) { return std::min(a, b); });
  }
} // namespace mlcontrol
