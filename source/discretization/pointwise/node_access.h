#pragma once

#include "discretization/pointwise/integrator.h"
#include "mesh/coarse_mesh.h"

namespace mlcontrol
{
  /// Some nodes in one cell, or on one of its faces in a part of the boundary.
  struct NodeGroup
  {
    int part = Points::cells;
    int material = 0;
    /// One for each position, component by component.
    std::vector<unsigned int> indices;
    std::vector<Coordinates> positions;
    /// Moving so far towards the centre keeps a node near, and takes it off a singularity.
    Coordinates center{};
    double short_way = 0;

    Coordinates just_inside(const std::size_t n, const double share = 1) const
    {
      return (1 - share * short_way) * positions[n] + share * short_way * center;
    }
  };

  using NodeVisitor = std::function<void(const NodeGroup &)>;

  enum class Where
  {
    in_cells,
    on_boundary
  };

  /// What the pointwise laws need of an engine besides its integrals: the finest level's nodes.
  class NodeAccess
  {
  public:
    NodeAccess(const Problem &problem, const CoarseMesh &mesh, const unsigned int degree)
      : problem(problem)
      , mesh(mesh)
      , degree(degree)
    {
    }
    virtual ~NodeAccess() = default;

    const Problem &problem;
    const CoarseMesh &mesh;
    const unsigned int degree;

    /// What the stabilisation takes the state on the finest level to be. Empty without transport.
    Vector expected_state;

    /// For a pass that needs the stabilisation.
    Integrator::Functions expected() const
    {
      return expected_state.empty() ? Integrator::Functions() :
                                      Integrator::Functions{&expected_state};
    }

    virtual const Space &finest() const = 0;
    virtual void visit_nodes(Where where, const NodeVisitor &visit) const = 0;
  };

  /// Of a function's magnitude. Collective.
  Peak peak_of(const NodeAccess &nodes, const Vector &function);

  /// Of one formula for each component, so many short ways inside the cells. Collective.
  NodalValues values_at(const NodeAccess &nodes, const Terms &formulas, double inwards);
} // namespace mlcontrol
