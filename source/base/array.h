#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace mlcontrol
{
  /// Aligned for packs. Large blocks lie on huge pages, which spares most page faults.
  void *allocate_aligned(std::size_t bytes);
  void free_aligned(void *block, std::size_t bytes);

  /// Returns the freed blocks that are kept for reuse to the system.
  void release_spare_memory();

  template <typename T>
  struct AlignedAllocator
  {
    using value_type = T;

    AlignedAllocator() = default;
    template <typename U>
    explicit AlignedAllocator(const AlignedAllocator<U> & /*other*/)
    {
    }

    T *allocate(const std::size_t n) { return static_cast<T *>(allocate_aligned(n * sizeof(T))); }
    void deallocate(T *block, const std::size_t n) { free_aligned(block, n * sizeof(T)); }

    bool operator==(const AlignedAllocator & /*other*/) const { return true; }
    bool operator!=(const AlignedAllocator & /*other*/) const { return false; }
  };

  /// Storage for whatever grows with the fine mesh.
  template <typename T>
  using Array = std::vector<T, AlignedAllocator<T>>;

  using Vector = Array<double>;

  /// x += a v
  inline void add(Vector &x, const double a, const Vector &v)
  {
    for (std::size_t i = 0; i < x.size(); ++i)
      x[i] += a * v[i];
  }

  inline void scale(Vector &x, const double a)
  {
    for (double &entry : x)
      entry *= a;
  }

  inline Vector scaled(Vector x, const double a)
  {
    scale(x, a);
    return x;
  }

  inline Vector difference(Vector a, const Vector &b)
  {
    add(a, -1., b);
    return a;
  }

  /// A list in braces would copy the vectors.
  template <typename... Vectors>
  std::vector<Vector> list_of(Vectors... vectors)
  {
    std::vector<Vector> list;
    (list.push_back(std::move(vectors)), ...);
    return list;
  }

  /// Over the first n entries.
  double dot(const double *a, const double *b, std::size_t n);

  /// The largest magnitude of an entry; infinity if one is not finite.
  double max_norm(const Vector &x);

  /// The same for their difference.
  double max_distance(const Vector &a, const Vector &b);

  /// Tells vectors apart, but for a chance of 2⁻⁶⁴.
  std::uint64_t fingerprint(const Vector &x);
} // namespace mlcontrol
