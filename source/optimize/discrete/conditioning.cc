#include "optimize/discrete/conditioning.h"

#include <algorithm>
#include <random>

namespace mlcontrol
{
  Vector rough_function(const Space &space)
  {
    Vector function = space.zero_vector();
    std::minstd_rand random;
    std::generate(function.begin(), function.end(), [&] { return random() % 2 == 0 ? 1. : -1.; });
    space.layout().update_ghosts(function.data());
    space.clear_dirichlet_nodes(function);
    return function;
  }

  Conditioning::Conditioning(const Matrix &k, const Space &space)
    : space(space)
    , usual(std::pow(static_cast<double>(space.n_nodes()), 2. / space.dim()))
    , row_sizes(space.zero_vector())
  {
    k.vmult(row_sizes, rough_function(space));
    for (double &entry : row_sizes)
      entry = std::abs(entry);

    Vector function(space.n_local(), 1.);
    space.clear_dirichlet_nodes(function);
    Vector hold = space.zero_vector();
    k.vmult(hold, function);
    constants = space.dot(function, row_sizes) / std::abs(space.dot(function, hold)) / usual;
  }
} // namespace mlcontrol
