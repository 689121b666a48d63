#pragma once

#include "mesh/raw_mesh.h"
#include "problem/expression.h"

#include <string>

namespace mlcontrol
{
  /// A law that an application wrote in C++.
  struct CodedLaw
  {
    /// The parameter that it stands for, and for a boundary law its parts or for an actuator its
    /// name.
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
    unsigned int n_pressures;
  };

  struct CodedObservation
  {
    Coordinates point;
    double value;
    double weight;
    unsigned int component;
    std::optional<double> time = std::nullopt;
  };

  /// What an application adds to its parameters.
  struct CodedInput
  {
    std::optional<RawMesh> mesh;
    std::vector<CodedLaw> laws;
    std::optional<CodedEquation> equation;
    std::vector<CodedObservation> observations;
  };
} // namespace mlcontrol
