#include "mesh/entity_directory.h"

#include <algorithm>
#include <limits>

namespace mlcontrol
{
  namespace
  {
    constexpr GlobalIndex none = std::numeric_limits<GlobalIndex>::max();
  } // namespace

  std::size_t EntityHash::operator()(const EntityKey &key) const
  {
    std::uint64_t hash = 0;
    for (const GlobalIndex vertex : key)
      hash = (hash ^ hash >> 29 ^ vertex) * 0x9E3779B97F4A7C15;
    return hash >> 16;
  }

  unsigned int &EntityIndex::slot_of(const EntityKey &key)
  {
    std::size_t i = EntityHash()(key) % slots.size();
    while (slots[i] != vacant && known[slots[i]] != key)
      i = (i + 1) % slots.size();
    return slots[i];
  }

  unsigned int EntityIndex::insert(const EntityKey &key)
  {
    if (slots.size() <= 2 * known.size())
      {
        slots.assign(8 * known.size() + 64, vacant);
        for (unsigned int i = 0; i < known.size(); ++i)
          slot_of(known[i]) = i;
      }
    unsigned int &slot = slot_of(key);
    if (slot == vacant)
      {
        slot = known.size();
        known.push_back(key);
      }
    return slot;
  }

  EntityDirectory::EntityDirectory(const Communicator &ranks)
    : ranks(ranks)
  {
  }

  unsigned int EntityDirectory::add(const EntityKey &key)
  {
    const unsigned int entity = index.insert(key);
    owned.resize(index.keys().size(), true);
    return entity;
  }

  void EntityDirectory::settle_owners()
  {
    if (ranks.size() == 1)
      return;

    std::vector<std::vector<EntityKey>> questions(ranks.size());
    asked.resize(ranks.size());

    // Vertices are numbered along the cells, so an entity's least one names a rank nearby.
    GlobalIndex n_vertices = 0;
    for (const EntityKey &key : index.keys())
      n_vertices = std::max(n_vertices, key[0] + 1);
    n_vertices = static_cast<GlobalIndex>(ranks.max(static_cast<double>(n_vertices)));
    for (unsigned int e = 0; e < size(); ++e)
      {
        const std::size_t keeper = index.keys()[e][0] * ranks.size() / n_vertices;
        questions[keeper].push_back(index.keys()[e]);
        asked[keeper].push_back(e);
      }

    EntityIndex entries;
    for (const std::vector<EntityKey> &keys : ranks.exchange(questions))
      {
        answered.emplace_back();
        for (const EntityKey &key : keys)
          answered.back().push_back(entries.insert(key));
      }
    n_entries = entries.keys().size();

    const std::vector<GlobalIndex> owners = least(std::vector<GlobalIndex>(size(), ranks.rank()));
    for (unsigned int e = 0; e < size(); ++e)
      owned[e] = owners[e] == ranks.rank();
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
    if (ranks.size() == 1)
      return values;
    const auto send = [&](const std::vector<GlobalIndex> &source, const Lists &from,
                          const Lists &to, const std::size_t n) {
      std::vector<std::vector<GlobalIndex>> messages(from.size());
      for (std::size_t r = 0; r < from.size(); ++r)
        for (const unsigned int i : from[r])
          messages[r].push_back(source[i]);
      messages = ranks.exchange(messages);
      std::vector<GlobalIndex> result(n, none);
      for (std::size_t r = 0; r < to.size(); ++r)
        for (std::size_t i = 0; i < to[r].size(); ++i)
          result[to[r][i]] = std::min(result[to[r][i]], messages[r][i]);
      return result;
    };
    return send(send(values, asked, answered, n_entries), answered, asked, size());
  }
} // namespace mlcontrol
