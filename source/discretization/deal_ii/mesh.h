#pragma once

#include "mesh/coarse_mesh.h"

#include <deal.II/grid/tria.h>

namespace mlcontrol::deal_ii
{
  /**
   * The triangulation of one level, with the user's material and boundary ids. One rank alone has a
   * serial one, which refines three times as fast. Among several, p4est distributes quadrilaterals
   * and hexahedra. Of simplices every rank keeps all, and owns an equal share.
   */
  template <int dim>
  class Mesh
  {
  public:
    using Cell = typename dealii::Triangulation<dim>::cell_iterator;

    /// The coarse mesh must outlive this one and all that descend from it.
    Mesh(const CoarseMesh &coarse, bool adaptive, const Communicator &ranks);

    /// A copy with the marked ones of `cells` halved, and those that the 2:1 balance requires.
    Mesh(const Mesh &coarser, const std::vector<char> &marked);

    /// Whether the next level may be one more of this same triangulation: then no cell has to
    /// change its owner, and deal.II can number the nodes of each level.
    bool can_refine_in_place() const;

    /// Halves all cells so. Of this mesh, only the keys stay valid.
    std::shared_ptr<const Mesh> refine_in_place() const;

    /// The cells of a serial mesh in the kind of triangulation that several ranks would have.
    bool is_serial() const { return serial; }
    std::shared_ptr<const Mesh> parallel_twin() const;

    const CoarseMesh &coarse;
    const CellShape &shape;
    const Communicator ranks;

    const dealii::Triangulation<dim> &triangulation() const { return *tria; }

    /// This rank's active cells, in the order of their keys; lower ranks have lower keys.
    std::vector<Cell> cells;
    std::vector<CellKey> keys;

    /// Their faces on the boundary.
    struct BoundaryFace
    {
      unsigned int cell;
      unsigned int face;
      int part;
    };
    std::vector<BoundaryFace> boundary;

    /// What laws know as the material: for a cell in several groups, a label of its own.
    int material(const Cell &cell) const { return coarse.cells.materials[root(cell)]; }

    /// The position in CoarseMesh::cells of the cell that this one descends from.
    std::uint32_t root(Cell cell) const;

    /// The triangulation's cell for a position in CoarseMesh::cells.
    Cell coarse_cell(const std::uint32_t root) const
    {
      return {tria.get(), 0, static_cast<int>(root)};
    }

    /// The part of the boundary that a face belongs to, or MacroCell::interior.
    int part(const Cell &cell, const unsigned int face) const
    {
      return face_parts[cell->face_index(face)];
    }
    std::array<int, most_faces> parts(const Cell &cell) const;

  private:
    /// Without a triangulation.
    Mesh(const CoarseMesh &coarse, bool adaptive, bool serial, const Communicator &ranks);

    void create_empty();
    void list_cells();
    void label_faces();

    /// Calls visit(cell, key) for all active cells, in the order of their keys.
    template <typename Visitor>
    void for_each_active_cell(const Visitor &visit) const;

    bool adaptive;
    bool serial;
    std::shared_ptr<dealii::Triangulation<dim>> tria;
    std::vector<int> face_parts;
  };
} // namespace mlcontrol::deal_ii
