#pragma once

#include "input/coded_input.h"
#include "input/parameters.h"
#include "mesh/coarse_mesh.h"
#include "problem/problem.h"

namespace mlcontrol
{
  /// Throws InputError.
  Problem make_problem(const internal::Parameters &parameters,
                       CoarseMesh &mesh,
                       const CodedInput &coded,
                       Remarks &remarks);
} // namespace mlcontrol
