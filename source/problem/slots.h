#pragma once

#include "problem/expression.h"

namespace mlcontrol
{
  /// A term of a bilinear form: a slot of the test function times one of the trial function.
  struct Coupling
  {
    unsigned int row;
    unsigned int column;

    bool operator==(const Coupling &other) const
    {
      return row == other.row && column == other.column;
    }
  };

  /// Numbers what a law can know of a function at a point: its components, and then their
  /// gradients.
  struct Slots
  {
    unsigned int n_components = 1;
    unsigned int dim = 2;

    /// The last components may be pressures. Their elements have one degree less, and they have no
    /// data, no conditions and no control. The others are the primary ones.
    unsigned int n_pressures = 0;

    unsigned int n_primary() const { return n_components - n_pressures; }
    bool is_pressure(const unsigned int component) const { return component >= n_primary(); }

    unsigned int size() const { return n_components * (1 + dim); }
    unsigned int gradient(const unsigned int component, const unsigned int d) const
    {
      return n_components + component * dim + d;
    }

    bool is_value(const unsigned int slot) const { return slot < n_components; }
    unsigned int component(const unsigned int slot) const
    {
      return is_value(slot) ? slot : (slot - n_components) / dim;
    }
    /// 0 for a value, and 1 + d for the derivative in direction d.
    unsigned int kind(const unsigned int slot) const
    {
      return is_value(slot) ? 0 : 1 + (slot - n_components) % dim;
    }

    /// Each component's value with itself.
    std::vector<Coupling> mass_couplings() const
    {
      std::vector<Coupling> couplings(n_components);
      for (unsigned int c = 0; c < n_components; ++c)
        couplings[c] = {c, c};
      return couplings;
    }

    bool knows_gradient(const Expression &law) const
    {
      return law.node().variables >> static_cast<unsigned int>(state_variable(n_components)) != 0;
    }
  };
} // namespace mlcontrol
