#include "base/communicator.h"

#include <mlcontrol/input_error.h>

#include <deal.II/base/mpi.h>
#include <deal.II/base/utilities.h>

#include <cstdint>
#include <numeric>

namespace mlcontrol
{
  namespace
  {
    /// An MPI type for items of a given size, so that counts are items and not bytes.
    struct ItemType
    {
      explicit ItemType(const int size)
      {
        MPI_Type_contiguous(size, MPI_BYTE, &handle);
        MPI_Type_commit(&handle);
      }
      ItemType(const ItemType &) = delete;
      ItemType &operator=(const ItemType &) = delete;
      ~ItemType() { MPI_Type_free(&handle); }

      MPI_Datatype handle = MPI_DATATYPE_NULL;
    };
  } // namespace

  Communicator::Communicator(MPI_Comm handle)
    : handle(handle)
  {
    int value = 0;
    MPI_Comm_rank(handle, &value);
    my_rank = value;
    MPI_Comm_size(handle, &value);
    n_ranks = value;
  }

  double Communicator::sum(double value) const
  {
    sum(&value, 1);
    return value;
  }

  void Communicator::sum(double *values, const std::size_t n) const
  {
    MPI_Allreduce(MPI_IN_PLACE, values, static_cast<int>(n), MPI_DOUBLE, MPI_SUM, handle);
  }

  double Communicator::max(double value) const
  {
    MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, handle);
    return value;
  }

  std::size_t Communicator::sum_before(const std::size_t value) const
  {
    std::uint64_t sum = value;
    MPI_Scan(MPI_IN_PLACE, &sum, 1, MPI_UINT64_T, MPI_SUM, handle);
    return sum - value;
  }

  Communicator::Part Communicator::on_host() const
  {
    MPI_Comm host = MPI_COMM_NULL;
    MPI_Comm_split_type(handle, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &host);
    return Part(host);
  }

  Communicator::Part Communicator::with_same(const bool answer) const
  {
    MPI_Comm part = MPI_COMM_NULL;
    MPI_Comm_split(handle, answer ? 1 : 0, 0, &part);
    return Part(part);
  }

  void Communicator::broadcast(std::string &text, const unsigned int root) const
  {
    std::size_t size = text.size();
    broadcast(&size, sizeof(size), root);
    text.resize(size);
    broadcast(text.data(), size, root);
  }

  void Communicator::broadcast(void *data, const std::size_t bytes, const unsigned int root) const
  {
    // MPI counts in an int.
    constexpr std::size_t most = 1 << 30;
    for (std::size_t done = 0; done < bytes; done += most)
      MPI_Bcast(static_cast<char *>(data) + done, static_cast<int>(std::min(most, bytes - done)),
                MPI_BYTE, static_cast<int>(root), handle);
  }

  std::string Communicator::first_message(std::string message) const
  {
    unsigned int first = message.empty() ? n_ranks : my_rank;
    MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_UNSIGNED, MPI_MIN, handle);
    if (first < n_ranks)
      broadcast(message, first);
    return message;
  }

  void Communicator::refuse_if_any(const std::string &message) const
  {
    const std::string first = first_message(message);
    if (!first.empty())
      throw InputError(first);
  }

  std::size_t Communicator::total(const std::vector<int> &counts)
  {
    return std::accumulate(counts.begin(), counts.end(), std::size_t(0));
  }

  std::vector<int> Communicator::gather_counts(const std::size_t count) const
  {
    const int mine = static_cast<int>(count);
    std::vector<int> counts(n_ranks);
    MPI_Allgather(&mine, 1, MPI_INT, counts.data(), 1, MPI_INT, handle);
    return counts;
  }

  std::vector<int> Communicator::exchange_counts(const std::vector<int> &sent) const
  {
    std::map<unsigned int, int> outgoing;
    for (unsigned int r = 0; r < n_ranks; ++r)
      if (sent[r] > 0 && r != my_rank)
        outgoing[r] = sent[r];
    std::vector<int> received(n_ranks);
    received[my_rank] = sent[my_rank];
    if (n_ranks > 1)
      for (const auto &[r, count] : dealii::Utilities::MPI::some_to_some(handle, outgoing))
        received[r] = count;
    return received;
  }

  void Communicator::gather_bytes(const void *mine,
                                  void *all,
                                  const std::vector<int> &counts,
                                  const int item_size) const
  {
    const ItemType item(item_size);
    std::vector<int> offsets(n_ranks);
    std::exclusive_scan(counts.begin(), counts.end(), offsets.begin(), 0);
    MPI_Allgatherv(mine, counts[my_rank], item.handle, all, counts.data(), offsets.data(),
                   item.handle, handle);
  }

  void Communicator::exchange_bytes(const std::vector<const void *> &sources,
                                    const std::vector<int> &sent,
                                    const std::vector<void *> &targets,
                                    const std::vector<int> &received,
                                    const int item_size) const
  {
    constexpr int tag = 1410;
    const ItemType item(item_size);
    std::vector<MPI_Request> requests(2 * std::size_t(n_ranks), MPI_REQUEST_NULL);
    for (int r = 0; r < static_cast<int>(n_ranks); ++r)
      {
        if (received[r] > 0)
          MPI_Irecv(targets[r], received[r], item.handle, r, tag, handle, &requests[r]);
        if (sent[r] > 0)
          MPI_Isend(sources[r], sent[r], item.handle, r, tag, handle, &requests[n_ranks + r]);
      }
    MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  }
} // namespace mlcontrol
