#include "optimize/discrete/conditioning.h"

#include <algorithm>
#include <random>

namespace mlcontrol
{
  Conditioning::Conditioning(const Matrix &k, const Space &space)
    : space(space)
    , usual(std::pow(static_cast<double>(space.n_nodes()), 2. / space.dim()))
    , row_sizes(space.zero_vector())
  {
    // A rough function meets the largest entries.
    Vector function = space.zero_vector();
    std::minstd_rand random;
    std::generate(function.begin(), function.end(), [&] { return random() % 2 == 0 ? 1. : -1.; });
    space.layout().update_ghosts(function.data());
    space.clear_dirichlet_nodes(function);
    k.vmult(row_sizes, function);
    for (double &entry : row_sizes)
      entry = std::abs(entry);

    std::fill(function.begin(), function.end(), 1.);
    space.clear_dirichlet_nodes(function);
    Vector hold = space.zero_vector();
    k.vmult(hold, function);
    constants = space.dot(function, row_sizes) / std::abs(space.dot(function, hold)) / usual;
  }
} // namespace mlcontrol
