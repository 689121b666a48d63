// Prints the tables of docs/performance.md, or with --accuracy that of docs/accuracy.md.

#include "base/mpi_environment.h"
#include "runs.h"

#include <deal.II/base/mpi.h>

#include <iostream>

namespace
{
  using namespace mlcontrol;

  std::string timings(const bool is_quick)
  {
    const std::string tables = speed_tables(is_quick);
    return tables + "\nSeconds to reach an error of the control:\n\n" + degree_table(is_quick);
  }

  const std::map<std::string, std::function<std::string()>> actions = {
    {"", [] { return timings(false); }},
    {"--quick", [] { return timings(true).append("\n").append(message_row(true)); }},
    {"--accuracy", accuracy_table},
    {"--degrees", [] { return degree_table(false); }},
    {"--messages", [] { return message_row(false); }}};
} // namespace

int main(int argc, char **argv)
{
  const auto action = actions.find(argc == 2 ? argv[1] : "");
  if (argc > 2 || action == actions.end())
    {
      std::cerr << "Usage: mlcontrol_benchmark [--quick | --accuracy | --degrees | --messages]\n";
      return 2;
    }

  prepare_mpi_environment();
  int n_shown = 1;
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(n_shown, argv, 1);
  try
    {
      const std::string tables = action->second();
      if (Communicator().is_root())
        std::cout << tables;
    }
  catch (const std::exception &error)
    {
      std::cerr << "Error: " << error.what() << '\n';
      return 1;
    }
}
