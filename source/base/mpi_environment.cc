#include "base/mpi_environment.h"

#include "base/text.h"

#include <dlfcn.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <filesystem>
#include <random>

namespace mlcontrol
{
  namespace
  {
    /// In which the launchers of Open MPI, of MPICH and Intel MPI, of MVAPICH and of Slurm say how
    /// many they have started. The nearest comes first, since Slurm may only have started that one.
    constexpr std::array<const char *, 4> size_variables = {
      "OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS"};

    bool is_in_environment(const char *name)
    {
      return std::getenv(name) != nullptr;
    }

    /// These libraries have read the environment before main() begins.
    void use_one_thread()
    {
      for (const auto &[function, variable] :
           {std::pair("openblas_set_num_threads", "OPENBLAS_NUM_THREADS"),
            {"MKL_Set_Num_Threads", "MKL_NUM_THREADS"}})
        if (void *address = dlsym(RTLD_DEFAULT, function);
            address != nullptr && !is_in_environment(variable))
          reinterpret_cast<void (*)(int)>(address)(1);
    }
  } // namespace

  void prepare_mpi_environment()
  {
    use_one_thread();

    // The ranks of a launcher must agree on their temporary directory.
    if (std::any_of(size_variables.begin(), size_variables.end(), is_in_environment) ||
        is_in_environment("PMIX_RANK") || is_in_environment("PMI_RANK") ||
        is_in_environment("SLURM_STEP_ID"))
      return;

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

  std::string find_foreign_launcher(const unsigned int n_ranks)
  {
    const auto *const name =
      std::find_if(size_variables.begin(), size_variables.end(), is_in_environment);
    const char *const size = name == size_variables.end() ? nullptr : std::getenv(*name);
    if (n_ranks > 1 || size == nullptr || !(to_number(size) > 1.))
      return "";
    return "the launcher has started " + std::string(size) +
           " processes, but MPI knows only this one, so each would solve the whole problem and "
           "write the same files. The launcher belongs to another MPI than the one that deal.II "
           "was built with: use that one's mpirun, or srun with a fitting --mpi. For runs that are "
           "meant to be separate, unset " +
           *name + ".";
  }
} // namespace mlcontrol
