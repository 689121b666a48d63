#pragma once

namespace mlcontrol
{
  /// Before MPI starts: settings for a run without mpirun. Those that the user made stay.
  void prepare_mpi_environment();
} // namespace mlcontrol
