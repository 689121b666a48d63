#pragma once

#include "mesh/raw_mesh.h"
#include "problem/expression.h"

#include <string>

namespace mlcontrol
{
  /// A law that an application wrote in C++.
  struct CodedLaw
  {
    /// The parameter that it stands for, and for a boundary law its parts.
    std::string key;
    std::string parts;

    /// Of x, y, z, the material and the state; if null, the constant.
    std::shared_ptr<const ExternalFunction> function;
    double constant;
  };

  /// An Equation. Its functions take x, y, z, the material and the state's slots; one not given is
  /// null.
  struct CodedEquation
  {
    unsigned int n_components;
    /// With an output for each slot.
    std::shared_ptr<const ExternalFunction> terms;
    std::shared_ptr<const ExternalFunction> cost;
    bool is_linear;
  };

  /// What an application adds to its parameters.
  struct CodedInput
  {
    std::optional<RawMesh> mesh;
    std::vector<CodedLaw> laws;
    std::optional<CodedEquation> equation;
  };
} // namespace mlcontrol
