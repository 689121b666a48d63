#pragma once

#include "input/parameters.h"
#include "mesh/coarse_mesh.h"
#include "optimize/policy/settings.h"
#include "problem/problem.h"

namespace mlcontrol
{
  /// The degree, and an engine that can do what is asked. Throws InputError with the reason if none
  /// can.
  DiscretizationSettings choose_discretization(const internal::Parameters &parameters,
                                               const Problem &problem,
                                               const CoarseMesh &mesh,
                                               const RefinementSettings &refinement);

  /// As in Discretization/Engine.
  std::string name_of(EngineName engine);

  /// What the user should know about the engine's levels on this mesh.
  std::vector<std::string> engine_warnings(const CoarseMesh &mesh, const SolverSettings &settings);
} // namespace mlcontrol
