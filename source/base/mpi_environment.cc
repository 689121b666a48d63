#include "base/mpi_environment.h"

#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <random>
#include <string>

namespace mlcontrol
{
  void prepare_mpi_environment()
  {
    // Open MPI would start a daemon that serves only to spawn processes.
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);

    // Without that daemon all runs share one temporary directory, and the first to end removes it.
    std::error_code error;
    const std::filesystem::path own =
      std::filesystem::temp_directory_path(error) /
      ("ompi.mlcontrol." + std::to_string(getpid()) + "." + std::to_string(std::random_device()()));
    if (!error)
      setenv("OMPI_MCA_orte_top_session_dir", own.c_str(), 0);
  }
} // namespace mlcontrol
