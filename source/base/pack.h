#pragma once

namespace mlcontrol
{
  /// How many macro cells the kernels treat at once: the doubles in a vector register.
#if defined(__AVX512F__)
  constexpr unsigned int n_lanes = 8;
#elif defined(__AVX__)
  constexpr unsigned int n_lanes = 4;
#else
  constexpr unsigned int n_lanes = 2;
#endif

  template <typename Number>
  struct PackTraits
  {
    using type [[gnu::vector_size(n_lanes * sizeof(Number))]] = Number;
  };

  /// One number for each lane. VectorizedArray has a single lane in distributions' deal.II.
  template <typename Number>
  using PackOf = typename PackTraits<Number>::type;

  using Pack = PackOf<double>;

  /// These serve doubles and packs alike, and pass on a NaN in their first argument.
  template <typename T>
  T minimum(const T a, const T b)
  {
    return b < a ? b : a;
  }

  template <typename T>
  T maximum(const T a, const T b)
  {
    return b > a ? b : a;
  }

  template <typename T>
  T absolute(const T a)
  {
    return maximum(a, -a);
  }

  /// A mask of the lanes, as comparisons give.
  inline auto is_finite(const Pack a)
  {
    return a * 0. == 0.;
  }

  inline Pack square_root(Pack a)
  {
    for (unsigned int lane = 0; lane < n_lanes; ++lane)
      a[lane] = __builtin_sqrt(a[lane]);
    return a;
  }

  inline double sum_lanes(const Pack a)
  {
    double sum = 0;
    for (unsigned int lane = 0; lane < n_lanes; ++lane)
      sum += a[lane];
    return sum;
  }

  /// An array of packs, read as n_lanes times as many doubles, and the reverse.
  inline const double *as_doubles(const Pack *packs)
  {
    return reinterpret_cast<const double *>(packs);
  }

  inline double *as_doubles(Pack *packs)
  {
    return reinterpret_cast<double *>(packs);
  }
} // namespace mlcontrol
