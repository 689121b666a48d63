#pragma once

#include "optimize/time/earlier_solution.h"
#include "optimize/time/equations_in_time.h"

namespace mlcontrol
{
  /// Adds up the Functionals of an iterate, from the stages of its response in any order.
  class Tally
  {
  public:
    Tally(const EquationsInTime &equations, const Inheritance &inheritance, const Iterate &x);

    /// The iterate's control.
    const Decision decision;

    void add(unsigned int stage, const Iterate &response);

    /// Given the response's states.
    Functionals finish(const Vector &states);

  private:
    void add_control(double weight, const Functionals &own);

    const EquationsInTime &equations;
    const ControlInTime &control;
    const Inheritance &inheritance;
    const Iterate &x;
    std::optional<EarlierSolution> earlier;
    Argument of_response;
    Argument of_earlier;

    /// With the squares of the norms.
    Functionals sums;
    ControlSums<double> of_control{};
  };
} // namespace mlcontrol
