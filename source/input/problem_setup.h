#pragma once

#include "input/parameters.h"
#include "mesh/coarse_mesh.h"
#include "problem/problem.h"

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

  /// Throws InputError.
  Problem make_problem(const internal::Parameters &parameters,
                       const CoarseMesh &mesh,
                       const std::vector<CodedLaw> &coded_laws);
} // namespace mlcontrol
