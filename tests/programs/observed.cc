// Tells what the program has done to its environment.

#include <mlcontrol/application.h>

#include <cstdlib>
#include <iostream>

// NOLINTNEXTLINE(readability-identifier-naming): it stands in for that of MKL.
extern "C" void MKL_Set_Num_Threads(const int n)
{
  std::cout << "MKL has " << n << " threads.\n";
}

int main(int argc, char **argv)
{
  const int code = mlcontrol::main<mlcontrol::Application<2>>(argc, argv);
  const char *folder = std::getenv("OMPI_MCA_orte_top_session_dir");
  std::cout << "Temporary folder: " << (folder != nullptr ? folder : "") << '\n';
  return code;
}
