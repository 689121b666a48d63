#pragma once

#include <deal.II/base/config.h>

/// What differs between the versions of deal.II.
namespace mlcontrol::deal_ii_versions
{
#if DEAL_II_VERSION_GTE(9, 6, 0)
  constexpr unsigned int most_simplex_degree = 3;
  constexpr bool degrades_tetrahedra = false;
#else
  constexpr unsigned int most_simplex_degree = 2;
  constexpr bool degrades_tetrahedra = true;
#endif

  template <typename VtkFlags>
  void compress_quickly(VtkFlags &flags)
  {
    using CompressionLevel = decltype(flags.compression_level);
    flags.compression_level = CompressionLevel::best_speed;
  }
} // namespace mlcontrol::deal_ii_versions
