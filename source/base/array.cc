#include "base/array.h"

#include <sys/mman.h>
#if __has_include(<malloc.h>)
#include <malloc.h>
#endif

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <limits>
#include <mutex>
#include <new>
#include <numeric>

namespace mlcontrol
{
  namespace
  {
    constexpr std::size_t huge_page = std::size_t(2) << 20;
    constexpr std::align_val_t cache_line{64};

    std::size_t whole_pages(const std::size_t bytes)
    {
      return (bytes + huge_page - 1) / huge_page * huge_page;
    }

    /**
     * Large blocks that were freed, for the next vector of their size: the kernel would clear a new
     * one, which costs as much as several passes over it. They raise the peak by at most a
     * twentieth.
     */
    class SpareBlocks
    {
    public:
      void *take(const std::size_t bytes)
      {
        const std::lock_guard lock(mutex);
        in_use += bytes;
        peak = std::max(peak, in_use);
        for (std::size_t i = n_blocks; i-- > 0;)
          if (blocks[i].bytes == bytes)
            return remove(i).address;
        while (in_use + spare > peak + peak / 20)
          evict_oldest();
        return nullptr;
      }

      void keep(void *address, const std::size_t bytes)
      {
        const std::lock_guard lock(mutex);
        if (n_blocks == blocks.size())
          evict_oldest();
        blocks[n_blocks++] = {address, bytes};
        in_use -= bytes;
        spare += bytes;
      }

      void release()
      {
        const std::lock_guard lock(mutex);
        while (n_blocks > 0)
          evict_oldest();
        peak = in_use;
      }

    private:
      struct Block
      {
        void *address;
        std::size_t bytes;
      };

      Block remove(const std::size_t i)
      {
        spare -= blocks[i].bytes;
        std::rotate(&blocks[i], &blocks[i] + 1, blocks.data() + n_blocks);
        return blocks[--n_blocks];
      }

      void evict_oldest()
      {
        const Block oldest = remove(0);
        munmap(oldest.address, oldest.bytes);
      }

      std::mutex mutex;
      std::array<Block, 32> blocks{};
      std::size_t n_blocks = 0;
      std::size_t in_use = 0;
      std::size_t spare = 0;
      std::size_t peak = 0;
    } spare_blocks;

    /// A reduction that the compiler vectorises has one sum, and waits for each of its additions.
    constexpr std::size_t n_sums = 32;

    /// Calls visit(i, k) for i < n, with the sum k that it goes to.
    template <typename Visitor>
    void for_each_term(const std::size_t n, const Visitor &visit)
    {
      const std::size_t whole = n - n % n_sums;
      for (std::size_t first = 0; first < whole; first += n_sums)
#pragma omp simd
        for (std::size_t k = 0; k < n_sums; ++k)
          visit(first + k, k);
      for (std::size_t i = whole; i < n; ++i)
        visit(i, i - whole);
    }

    template <typename Entry>
    double largest_magnitude(const std::size_t n, const Entry entry)
    {
      std::array<double, n_sums> largest{};
      std::array<double, n_sums> poison{};
      for_each_term(n, [&](const std::size_t i, const std::size_t k) {
        const double size = std::abs(entry(i));
        largest[k] = size > largest[k] ? size : largest[k];
        poison[k] += 0. * size;
      });
      return std::accumulate(poison.begin(), poison.end(), 0.) == 0 ?
               *std::max_element(largest.begin(), largest.end()) :
               std::numeric_limits<double>::infinity();
    }
  } // namespace

  void release_spare_memory()
  {
    spare_blocks.release();
#ifdef __GLIBC__
    malloc_trim(0);
#endif
  }

  void *allocate_aligned(const std::size_t bytes)
  {
    if (bytes < huge_page)
      return ::operator new(bytes, cache_line);

    if (void *spare = spare_blocks.take(whole_pages(bytes)))
      return spare;

    // Linux aligns a mapping of whole huge pages. The last one stays in small pages unless it is
    // used in full.
    void *block =
      mmap(nullptr, whole_pages(bytes), PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (block == MAP_FAILED)
      throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
    madvise(block, bytes, MADV_HUGEPAGE);
#endif
    return block;
  }

  void free_aligned(void *block, const std::size_t bytes)
  {
    if (bytes < huge_page)
      ::operator delete(block, cache_line);
    else
      spare_blocks.keep(block, whole_pages(bytes));
  }

  double dot(const double *a, const double *b, const std::size_t n)
  {
    std::array<double, n_sums> sums{};
    for_each_term(n, [&](const std::size_t i, const std::size_t k) { sums[k] += a[i] * b[i]; });
    return std::accumulate(sums.begin(), sums.end(), 0.);
  }

  double max_norm(const Vector &x)
  {
    return largest_magnitude(x.size(),
                             [entries = x.data()](const std::size_t i) { return entries[i]; });
  }

  double max_distance(const Vector &a, const Vector &b)
  {
    return largest_magnitude(
      a.size(), [x = a.data(), y = b.data()](const std::size_t i) { return x[i] - y[i]; });
  }

  std::uint64_t fingerprint(const Vector &x)
  {
    constexpr std::uint64_t golden_ratio = 0x9e3779b97f4a7c15;
    std::uint64_t sum = x.size();
    for (std::size_t i = 0; i < x.size(); ++i)
      {
        std::uint64_t bits = 0;
        std::memcpy(&bits, &x[i], sizeof(bits));
        bits = ((bits + i * golden_ratio) ^ (bits >> 32)) * golden_ratio;
        sum += bits ^ (bits >> 29);
      }
    return sum;
  }
} // namespace mlcontrol
