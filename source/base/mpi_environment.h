#pragma once

#include <string>

namespace mlcontrol
{
  /// Before MPI starts: settings for a run without a launcher, and one thread for the BLAS. Those
  /// that the user made stay.
  void prepare_mpi_environment();

  /// A complaint if a launcher has started several processes, of which MPI knows fewer. Else empty.
  std::string find_foreign_launcher(unsigned int n_ranks);
} // namespace mlcontrol
