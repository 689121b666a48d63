#pragma once

#include "base/remarks.h"
#include "base/transcript.h"
#include "mesh/curves.h"

#include <cstdint>
#include <map>
#include <unordered_map>

namespace mlcontrol
{
  enum class ElementKind
  {
    point,
    line,
    triangle,
    quadrilateral,
    tetrahedron,
    pyramid,
    prism,
    hexahedron
  };

  unsigned int dimension_of(ElementKind kind);
  unsigned int n_corners_of(ElementKind kind);
  /// Throws std::out_of_range if there is none.
  ElementKind kind_with(unsigned int dim, std::size_t n_corners);

  /// Positions in an element's nodes, each face in cyclic order.
  const std::vector<std::vector<unsigned int>> &faces_of(ElementKind kind);

  struct RawElement
  {
    ElementKind kind;
    /// Its number in the file, for messages.
    std::int64_t label;
    /// Indices of the corners, in the cyclic order that Gmsh, VTK, UCD and Abaqus share.
    std::vector<std::size_t> nodes;
    std::vector<int> groups;
  };

  /// Values on the nodes or the cells, row by row; NaN where there is none.
  struct Field
  {
    unsigned int n_components = 1;
    std::vector<double> values;

    double at(const std::size_t row, const unsigned int c) const
    {
      return values[row * n_components + c];
    }
    void transcribe(Transcript &pass) { pass(n_components, values); }
  };

  /// An edge or a face that is curved. Its nodes are in the order of its reference cell.
  struct RawCurve
  {
    std::vector<std::size_t> nodes;
    Placement placement;

    /// See Curves::fit().
    unsigned int degree;

    /// Of a face that adds nothing to them, and matters only if it is split.
    bool follows_edges = false;
  };

  enum class NodeOrder
  {
    gmsh,
    vtk,
    abaqus
  };

  /// How an element lists the nodes after its corners: those on its edges, and perhaps on its
  /// faces.
  struct FurtherNodes
  {
    unsigned int degree = 1;
    NodeOrder order = NodeOrder::gmsh;
  };

  /// Of an element with all the nodes of a degree, and the reverse. That also knows the kinds of
  /// second order with fewer or more nodes, and is 1 for any other count.
  std::size_t n_all_nodes(ElementKind kind, unsigned int degree);
  unsigned int degree_with(ElementKind kind, std::size_t n_nodes);

  /// What a file or a generator gives, before any check.
  struct RawMesh
  {
    std::vector<Coordinates> points;
    std::vector<RawElement> elements;
    /// By dimension and number.
    std::map<std::pair<unsigned int, int>, std::string> group_names;

    /// Boundary groups by their number: each has the faces whose corners are all among its nodes.
    std::map<int, std::vector<std::size_t>> node_sets;

    std::map<std::string, Field> node_fields;

    /// An element's label tells its row.
    std::map<std::string, Field> cell_fields;
    std::unordered_map<std::int64_t, std::size_t> cell_rows;

    /// The two ends of an edge, and a node on it.
    std::vector<std::array<std::size_t, 3>> edge_nodes;

    /// By their sorted nodes. If the source could give curves, what has none is meant to be
    /// straight.
    std::map<std::vector<std::size_t>, RawCurve> curves;
    bool gives_curves = false;

    bool is_axisymmetric = false;
    Remarks remarks;

    /// In place of a node that an element leaves out.
    static constexpr std::size_t absent = ~std::size_t(0);

    /// Keeps the corners, which all formats list first, and the curves through the other nodes.
    void add_element(ElementKind kind,
                     std::int64_t label,
                     std::vector<std::size_t> nodes,
                     std::vector<int> groups,
                     const FurtherNodes &further);
  };

  /// Position v of deal.II's lexicographic order is this one in the cyclic order, and the reverse.
  constexpr PerVertex<unsigned int> cyclic_order = {0, 1, 3, 2, 4, 5, 7, 6};

  /// The face with this position in faces_of(), in no group.
  RawElement face_of(const RawElement &element, unsigned int face);

  bool repeats_a_node(const RawElement &element);

  /**
   * Simplices that fill an element. Each is cut from its lowest node, and so is each face, which
   * makes the pieces of neighbours fit together. A collapsed element, which repeats nodes, has
   * fewer.
   */
  std::vector<RawElement> split_into_simplices(const RawElement &element);
} // namespace mlcontrol
