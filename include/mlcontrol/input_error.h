#pragma once

#include <stdexcept>

namespace mlcontrol
{
  /**
   * A mistake in what the user gave: the program prints the message once and exits with code 2.
   * Throw it on all ranks alike.
   */
  class InputError : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;
  };
} // namespace mlcontrol
