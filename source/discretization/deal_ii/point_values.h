#pragma once

#include "discretization/deal_ii/mesh_level.h"
#include "discretization/deal_ii/rules.h"
#include "discretization/engine/engine.h"

/// A level at points other than the quadrature's.
namespace mlcontrol::deal_ii
{
  /// Of the straight cell.
  template <int dim>
  Corners corners_of(const typename Mesh<dim>::Cell &cell);

  /// Of an active cell, where the curves put them.
  template <int dim>
  Corners corners_of(const MeshLevel<dim> &level, const typename Mesh<dim>::Cell &cell);

  /// A group for some points of a cell, without them yet.
  template <int dim>
  NodeGroup empty_group(const MeshLevel<dim> &level, const typename Mesh<dim>::Cell &cell);

  /// A piece for each sensor in this rank's cells. Each is in one cell of one rank.
  template <int dim>
  Region sensor_region(const Mesh<dim> &mesh, const Problem &problem);

  /// See Engine.
  template <int dim>
  void visit_nodes(const MeshLevel<dim> &level, Where where, const NodeVisitor &visit);

  template <int dim>
  std::vector<Sighting>
  locate(const MeshLevel<dim> &level, const Iterate &solution, const Coordinates &point);
} // namespace mlcontrol::deal_ii
