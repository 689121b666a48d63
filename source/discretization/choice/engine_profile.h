#pragma once

#include "discretization/seam/settings.h"
#include "mesh/cell_shape.h"

namespace mlcontrol
{
  /// What an engine costs for a kind of cell and a degree, as measured with scripts/benchmark.
  struct EngineProfile
  {
    EngineProfile(EngineName engine, Shape shape, unsigned int degree);

    CostModel::Passes passes;

    /// Bytes a node: of a uniform run, and of one more matrix.
    double run = 0;
    double matrix = 0;

    /// More for a varying diffusion or distorted cells, for Trilinos's preconditioners, and for
    /// each further rank.
    double varying_stencil = 0;
    double trilinos = 0;
    double further_rank = 0;

    /// More for smoothing by blocks, for each pair of components.
    double blocks = 0;

    /// At all quadrature points, even if it is a formula.
    bool keeps_desired_state = true;

    /// Each rank needs all coarse cells.
    bool needs_whole_mesh = true;
  };

  /// Of a fine mesh at degree 1.
  double cells_per_vertex(Shape shape);
} // namespace mlcontrol
