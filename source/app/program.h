#pragma once

#include "input/study.h"

namespace mlcontrol
{
  /// An application of either dimension, as the program sees it.
  struct Client
  {
    internal::Parameters &parameters;
    std::function<CodedInput()> coded_input;
    std::function<void(std::shared_ptr<const internal::SolvedStudy>)> postprocess;
  };

  /// Creates the application, for the dimension that the parameters ask for if it has the choice,
  /// and hands it on.
  using Launcher = std::function<int(unsigned int dim, const std::function<int(Client)> &run)>;

  /**
   * The whole program, from starting MPI to the exit code. An application that has a problem of its
   * own needs no parameter file.
   */
  int run_program(int argc, char **argv, const Launcher &launch, bool needs_file);

  /// The program mlcontrol itself.
  int run_plain_program(int argc, char **argv);
} // namespace mlcontrol
