#include "base/array.h"

#include <sys/mman.h>

#include <cmath>
#include <limits>
#include <new>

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
  } // namespace

  void *allocate_aligned(const std::size_t bytes)
  {
    if (bytes < huge_page)
      return ::operator new(bytes, cache_line);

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
      munmap(block, whole_pages(bytes));
  }

  double dot(const double *a, const double *b, const std::size_t n)
  {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (std::size_t i = 0; i < n; ++i)
      sum += a[i] * b[i];
    return sum;
  }

  double max_norm(const Vector &x)
  {
    const double *entries = x.data();
    const std::size_t n = x.size();
    double largest = 0;
    double poison = 0;
#pragma omp simd reduction(max : largest) reduction(+ : poison)
    for (std::size_t i = 0; i < n; ++i)
      {
        const double size = std::abs(entries[i]);
        largest = size > largest ? size : largest;
        poison += 0. * size;
      }
    return poison == 0 ? largest : std::numeric_limits<double>::infinity();
  }
} // namespace mlcontrol
