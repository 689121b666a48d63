#pragma once

#include "input/coded_input.h"
#include "input/parameters.h"
#include "mesh/coarse_mesh.h"
#include "problem/components.h"
#include "problem/slots.h"

namespace mlcontrol
{
  enum class Model
  {
    diffusion,
    elasticity,
    stokes,
    navier_stokes
  };

  /// What the state is made of.
  struct StateKind
  {
    Model model;
    Slots slots;
    Components components;

    bool is_flow() const { return model == Model::stokes || model == Model::navier_stokes; }
  };

  /// From State equation/Model and Components, or from an equation in C++. Throws InputError.
  StateKind read_state_kind(const internal::Parameters &parameters,
                            const CoarseMesh &mesh,
                            const CodedInput &coded);
} // namespace mlcontrol
