#pragma once

#include "base/array.h"
#include "base/communicator.h"

#include <memory>

namespace mlcontrol
{
  /// A copy of the root's bytes for every rank. The ranks of a machine share its pages until one
  /// of them writes there, unless the machine has no room for shared memory.
  std::shared_ptr<void>
  share_bytes(const void *of_root, std::size_t bytes, const Communicator &ranks);

  /// An array that one rank fills, and that every machine may then hold once for all its ranks.
  template <typename T>
  class SharedArray
  {
  public:
    /// Both only before broadcast().
    void reserve(const std::size_t n) { own.reserve(n); }
    void push_back(const T &value) { own.push_back(value); }

    void broadcast(const Communicator &ranks)
    {
      static_assert(std::is_trivially_copyable_v<T>);
      n_shared =
        static_cast<std::size_t>(ranks.sum(ranks.is_root() ? static_cast<double>(size()) : 0));
      shared = share_bytes(begin(), n_shared * sizeof(T), ranks);
      own = Array<T>();
    }

    std::size_t size() const { return shared ? n_shared : own.size(); }
    T *begin() { return shared ? static_cast<T *>(shared.get()) : own.data(); }
    const T *begin() const { return shared ? static_cast<T *>(shared.get()) : own.data(); }
    T *end() { return begin() + size(); }
    const T *end() const { return begin() + size(); }
    T &operator[](const std::size_t i) { return begin()[i]; }
    const T &operator[](const std::size_t i) const { return begin()[i]; }

  private:
    Array<T> own;
    std::shared_ptr<void> shared;
    std::size_t n_shared = 0;
  };
} // namespace mlcontrol
