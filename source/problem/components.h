#pragma once

#include <string>
#include <vector>

namespace mlcontrol
{
  /// What the components of the state are, beside their number.
  struct Components
  {
    /// Empty if the user has not named them.
    std::vector<std::string> names;

    /// The primary ones are those of a vector in space, and so have one unit.
    bool form_a_vector = false;

    /// For messages, such as "component 0", "component x" or "prey".
    std::string describe(const unsigned int c) const
    {
      return !names.empty() ? names[c] :
             form_a_vector  ? std::string("component ") + "xyz"[c] :
                              "component " + std::to_string(c);
    }
  };

  /// By component, what 1 stands for in the state and in the adjoint. See with_units().
  struct ComponentUnits
  {
    explicit ComponentUnits(const unsigned int n_components)
      : state(n_components, 1.)
      , adjoint(n_components, 1.)
    {
    }

    std::vector<double> state;
    std::vector<double> adjoint;
  };
} // namespace mlcontrol
