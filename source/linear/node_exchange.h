#pragma once

#include "base/communicator.h"

#include <memory>

namespace mlcontrol
{
  /**
   * The layout of a distributed vector, owned entries first and ghosts after them, and deal.II's
   * Partitioner to exchange the ghosts.
   */
  class NodeExchange
  {
  public:
    /// The most nodes that deal.II's indices can count.
    static double most_nodes();

    /// The ghosts may come in any order, and more than once.
    NodeExchange(const Communicator &ranks, unsigned int n_owned, std::vector<GlobalIndex> ghosts);
    NodeExchange(const NodeExchange &) = delete;
    NodeExchange &operator=(const NodeExchange &) = delete;
    ~NodeExchange();

    const Communicator ranks;
    const unsigned int n_owned;
    const GlobalIndex first_owned;
    const GlobalIndex n_global;

    unsigned int n_local() const { return n_owned + ghosts.size(); }
    GlobalIndex to_global(const unsigned int i) const
    {
      return i < n_owned ? first_owned + i : ghosts[i - n_owned];
    }
    bool is_local(GlobalIndex i) const;
    unsigned int to_local(const GlobalIndex i) const
    {
      return i - first_owned < n_owned ? i - first_owned : ghost_position(i);
    }

    /// The rank that owns each ghost. Collective.
    std::vector<unsigned int> owners_of_ghosts() const;

    template <typename Number>
    void update_ghosts(Number *vector) const;

    /// Adds the ghosts to their owners' entries, and leaves them zero.
    template <typename Number>
    void add_to_owners(Number *vector) const;

  private:
    unsigned int ghost_position(GlobalIndex i) const;

    std::vector<GlobalIndex> ghosts;
    struct Partitioner;
    std::unique_ptr<Partitioner> partitioner;
  };
} // namespace mlcontrol
