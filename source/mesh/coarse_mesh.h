#pragma once

#include "base/search_tree.h"
#include "base/transcript.h"
#include "mesh/macro_mesh.h"
#include "mesh/mesh_fields.h"

#include <functional>
#include <set>

namespace mlcontrol
{
  /// A face of the boundary, or one side of a face between materials or in a group.
  struct SurfaceFace
  {
    std::size_t cell;
    unsigned int face;

    /// Of an inner face.
    std::optional<int> other_material;
    std::vector<int> groups;

    /// The same for all faces whose cells are connected.
    std::size_t body = 0;

    void transcribe(Transcript &pass) { pass(cell, face, other_material, groups, body); }
  };

  struct MeshOptions
  {
    double scale = 1;
    bool follows_curves = true;
  };

  /// The checked mesh that all levels descend from. Every rank has all of it, until keep_share().
  struct CoarseMesh
  {
    /// Throws InputError, with the source's name and the cause.
    CoarseMesh(RawMesh raw,
               unsigned int dim,
               const std::string &source,
               const MeshOptions &options = {});

    /// The root alone makes the mesh, and the ranks of a machine share one copy of its cells.
    static CoarseMesh from_root(const std::function<CoarseMesh()> &make, const Communicator &ranks);

    Shape shape = Shape::triangle;
    /// Neighbours in this list are neighbours in space, so that a range of it is a compact
    /// subdomain.
    CellList cells;
    std::size_t n_cells = 0;
    std::size_t n_vertices = 0;
    std::size_t n_edges = 0;

    /// The cells' corners are those of the straight cells.
    Curves curves;
    bool gives_curves = false;
    std::vector<SurfaceFace> surfaces;

    /// The boundary ids of each part: the faces that are in exactly the same groups.
    std::vector<std::vector<int>> parts;

    /// The parts on the axis of an axisymmetric problem, which is no boundary.
    std::set<unsigned int> axis_parts;

    std::map<int, std::string> boundary_names;

    std::map<int, std::string> material_names;
    /// The groups behind the label of cells that are in several, the smallest group first.
    std::map<int, std::vector<int>> overlaps;

    /// For the boundary groups that have no face on the boundary, why not.
    std::map<int, std::string> void_groups;

    MeshFields fields;

    /// The file says that x is a radius.
    bool is_axisymmetric = false;

    Remarks remarks;

    unsigned int dim() const { return CellShape::of(shape).dim; }
    /// Of the corners.
    const Bounds &bounding_box() const { return box; }

    /// The groups that cells are in, and 0 if one is in none.
    std::set<int> materials() const;

    /// This rank's cells.
    std::shared_ptr<const MacroMesh> share(const Communicator &ranks) const;

    /// Drops `cells` and `surfaces`. Only share() and known_cells() have cells from then on.
    void keep_share(const Communicator &ranks);
    const CellList &known_cells() const { return kept ? kept->cells : cells; }

  private:
    friend Transcript;
    CoarseMesh() = default;

    /// All but the cells.
    void transcribe(Transcript &pass);

    Bounds box{};
    std::shared_ptr<const MacroMesh> kept;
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
