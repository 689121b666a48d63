#include "linear/cost_model.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace mlcontrol
{
  double CostModel::coarse_mesh() const
  {
    return dim == 2 ? 8000 : 2500;
  }

  double CostModel::correction_space(const double level) const
  {
    return std::max(passes.least_size, passes.factor * std::pow(level, dim == 2 ? 2. / 3 : 0.5));
  }

  double CostModel::robust_cycle(const double level) const
  {
    return std::max(coarse_mesh(), correction_space(level));
  }

  double CostModel::schwarz_method(const double level) const
  {
    // It is factorised once for many iterations, and so may be twice as large as a coarse mesh.
    return std::min(level / 10, dim == 2 ? 20000. : 5000.);
  }

  double CostModel::coupled_cycle(const double level,
                                  const bool is_symmetric,
                                  const unsigned int n_slow_solves) const
  {
    // Each slow solve shows that the coarse level misses the control's layers, and is worth a finer
    // one. In 3D that is so dear that it takes two.
    constexpr std::array<double, 3> in_2d = {2500, 10000, 40000};
    constexpr std::array<double, 3> in_3d = {1000, 1000, 6000};
    const double most = (dim == 2 ? in_2d : in_3d)[std::min(n_slow_solves, 2U)];

    // Each Newton step factorises anew, which should cost less than its few cycles. Convection
    // needs all the resolution that it can get.
    return n_slow_solves == 0 && is_symmetric ? std::clamp(level / 200, cycle, most) : most;
  }
} // namespace mlcontrol
