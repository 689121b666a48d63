#pragma once

#include <mpi.h>

#include <cstddef>
#include <cstdint>
#include <string>
#include <type_traits>
#include <vector>

namespace mlcontrol
{
  /// Counts things over all ranks.
  using GlobalIndex = std::uint64_t;

  /// The collective operations that the solver needs, on plain data.
  class Communicator
  {
  public:
    explicit Communicator(MPI_Comm handle = MPI_COMM_WORLD);

    MPI_Comm get() const { return handle; }
    unsigned int rank() const { return my_rank; }
    unsigned int size() const { return n_ranks; }
    bool is_root() const { return my_rank == 0; }

    double sum(double value) const;
    double max(double value) const;
    bool any(const bool flag) const { return max(flag ? 1. : 0.) > 0; }
    void sum(double *values, std::size_t n) const;

    /// For what all ranks compute alike. Unlike processors may round differently, and must not part
    /// ways.
    double of_root(const double value) const { return sum(is_root() ? value : 0); }

    /// The sum over the lower ranks.
    std::size_t sum_before(std::size_t value) const;

    /// The ranks that share this one's memory, and those that give the same answer.
    class Part;
    Part on_host() const;
    Part with_same(bool answer) const;

    void broadcast(std::string &text, unsigned int root = 0) const;
    void broadcast(void *data, std::size_t bytes, unsigned int root = 0) const;

    /// The first message that is not empty, on all ranks.
    std::string first_message(std::string message) const;

    /// Throws InputError on all ranks if any has a message, so that none is left waiting.
    void refuse_if_any(const std::string &message) const;

    /// All ranks' values, in the order of the ranks.
    template <typename T>
    std::vector<T> all_gather(const std::vector<T> &mine) const
    {
      static_assert(std::is_trivially_copyable_v<T>);
      const std::vector<int> counts = gather_counts(mine.size());
      std::vector<T> all(total(counts));
      gather_bytes(mine.data(), all.data(), counts, sizeof(T));
      return all;
    }

    /// Sends outgoing[r] to rank r, and returns what each rank sent to this one. Only those with
    /// something to say exchange messages.
    template <typename T>
    std::vector<std::vector<T>> exchange(const std::vector<std::vector<T>> &outgoing) const
    {
      static_assert(std::is_trivially_copyable_v<T>);
      std::vector<int> sent(n_ranks);
      std::vector<const void *> sources(n_ranks);
      for (unsigned int r = 0; r < n_ranks; ++r)
        {
          sent[r] = static_cast<int>(outgoing[r].size());
          sources[r] = outgoing[r].data();
        }
      const std::vector<int> received = exchange_counts(sent);
      std::vector<std::vector<T>> incoming(n_ranks);
      std::vector<void *> targets(n_ranks);
      for (unsigned int r = 0; r < n_ranks; ++r)
        {
          incoming[r].resize(received[r]);
          targets[r] = incoming[r].data();
        }
      exchange_bytes(sources, sent, targets, received, sizeof(T));
      return incoming;
    }

  private:
    static std::size_t total(const std::vector<int> &counts);
    std::vector<int> gather_counts(std::size_t count) const;
    std::vector<int> exchange_counts(const std::vector<int> &sent) const;
    void
    gather_bytes(const void *mine, void *all, const std::vector<int> &counts, int item_size) const;
    void exchange_bytes(const std::vector<const void *> &sources,
                        const std::vector<int> &sent,
                        const std::vector<void *> &targets,
                        const std::vector<int> &received,
                        int item_size) const;

    MPI_Comm handle;
    unsigned int my_rank = 0;
    unsigned int n_ranks = 1;
  };

  /// Some of a communicator's ranks, in their order.
  class Communicator::Part : public Communicator
  {
  public:
    using Communicator::Communicator;
    Part(const Part &) = delete;
    Part &operator=(const Part &) = delete;
    ~Part() { MPI_Comm_free(&handle); }
  };

  template <typename T>
  std::vector<T> concatenate(const std::vector<std::vector<T>> &parts)
  {
    std::vector<T> whole;
    for (const auto &part : parts)
      whole.insert(whole.end(), part.begin(), part.end());
    return whole;
  }
} // namespace mlcontrol
