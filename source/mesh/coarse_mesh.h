#pragma once

#include "base/search_tree.h"
#include "mesh/macro_mesh.h"
#include "mesh/raw_mesh.h"

#include <set>

namespace mlcontrol
{
  /// The checked mesh that all levels descend from. Every rank has all of it.
  struct CoarseMesh
  {
    /// Throws InputError, with the source's name and the cause.
    CoarseMesh(RawMesh raw, unsigned int dim, const std::string &source, double scale = 1);

    Shape shape = Shape::triangle;
    /// Neighbours in this list are neighbours in space, so that a range of it is a compact
    /// subdomain.
    std::vector<MacroCell> cells;
    std::size_t n_vertices = 0;

    /// The boundary ids of each part: the faces that are in exactly the same groups.
    std::vector<std::vector<int>> parts;
    std::map<int, std::string> boundary_names;

    std::map<int, std::string> material_names;
    /// The groups behind the label of cells that are in several, the smallest group first.
    std::map<int, std::vector<int>> overlaps;

    /// For the boundary groups that have no face on the boundary, why not.
    std::map<int, std::string> void_groups;

    /// By the cells' vertices.
    std::map<std::string, NodeField> node_fields;

    /// The file says that x is a radius.
    bool is_axisymmetric = false;

    Remarks remarks;

    unsigned int dim() const { return CellShape::of(shape).dim; }
    Bounds bounding_box() const;

    /// The groups that cells are in, and 0 if one is in none.
    std::set<int> materials() const;

    bool contains(const Coordinates &point) const;

    /// For each cell, a number that it shares with all cells that it is connected to.
    std::vector<std::size_t> components() const;

    MacroMesh distribute(const Communicator &ranks) const;
  };

  /// The exact size of a mesh after any number of uniform refinements, without refining it.
  class UniformSizes
  {
  public:
    UniformSizes(const CoarseMesh &mesh, unsigned int degree);

    double n_nodes(unsigned int refinements) const;

  private:
    bool is_simplex;
    unsigned int degree;
    /// Vertices, edges, faces and solids.
    std::array<double, 4> n_entities{};
  };
} // namespace mlcontrol
