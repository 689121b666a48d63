#pragma once

#include <deal.II/base/config.h>

#if DEAL_II_VERSION_GTE(9, 7, 0)
#include <deal.II/base/enable_observer_pointer.h>
#else
#include <deal.II/base/subscriptor.h>
#endif

/// All that differs between the versions of deal.II. The names follow the newest.
namespace mlcontrol::deal_ii_versions
{
  /// 9.6 has cubic simplices, but its FESystem gets them wrong, which systems and curves need.
  constexpr unsigned int most_simplex_degree = DEAL_II_VERSION_GTE(9, 7, 0) ? 3 : 2;
  constexpr bool degrades_tetrahedra = !DEAL_II_VERSION_GTE(9, 6, 0);

#if DEAL_II_VERSION_GTE(9, 7, 0)
  using dealii::EnableObserverPointer;
#else
  using EnableObserverPointer = dealii::Subscriptor;
#endif

  template <typename AffineConstraints, typename IndexSet>
  void reinit(AffineConstraints &constraints,
              [[maybe_unused]] const IndexSet &owned,
              const IndexSet &relevant)
  {
#if DEAL_II_VERSION_GTE(9, 6, 0)
    constraints.reinit(owned, relevant);
#else
    constraints.reinit(relevant);
#endif
  }

  template <typename VtkFlags>
  void compress_quickly(VtkFlags &flags)
  {
    using CompressionLevel = decltype(flags.compression_level);
    flags.compression_level = CompressionLevel::best_speed;
  }
} // namespace mlcontrol::deal_ii_versions
