#pragma once

#include "discretization/deal_ii/mesh_level.h"
#include "discretization/quadrature/cut_rule.h"

#include <deal.II/fe/fe_values.h>

namespace mlcontrol::deal_ii
{
  /// The shape functions at the points of a piece. Kind 0 is their values, and kind 1 + d their
  /// derivatives along the axis d of the reference cell.
  struct ShapeTables
  {
    /// With the point running fastest, or the node.
    std::vector<std::vector<double>> by_node;
    std::vector<std::vector<double>> by_point;
  };

  /// As many loose points as the standard rule has, or one sensor, with the tables that Rules makes
  /// for them.
  struct OwnRule
  {
    LoosePoints points;
    std::optional<int> material = std::nullopt;
    ShapeTables tables = {};
  };

  /// What one quadrature covers: a cell, one of its faces, or a descendant of either.
  struct Piece
  {
    /// A position in Mesh::cells.
    unsigned int cell;
    std::uint16_t face = 0;
    /// 0 for the whole. The children of piece n are 2^d n + 1, ..., 2^d n + 2^d, in dimension d.
    std::uint16_t number = 0;

    /// If not null, it takes the place of the standard rule. A cut cell has several such pieces.
    OwnRule *own = nullptr;
  };

  /// The pieces of the cells, or of one part of the boundary.
  struct Region
  {
    int part;
    std::vector<Piece> pieces;

    /// What they point to.
    std::vector<std::shared_ptr<OwnRule>> own_rules = {};
  };

  using PartFilter = std::function<bool(const BoundaryPart &)>;

  /// This rank's whole cells, and then its faces on each part of the boundary that is wanted.
  template <int dim>
  std::vector<Region>
  whole_regions(const Mesh<dim> &mesh, const PartFilter &is_wanted, const Problem &problem);

  /// The first of those.
  template <int dim>
  Region whole_cells(const Mesh<dim> &mesh);

  /// FEValues or FEFaceValues for each piece, all with the same quadrature shrunk to fit.
  template <int dim>
  class Rules
  {
  public:
    Rules(const MeshLevel<dim> &level, Accuracy accuracy);
    Rules(const MeshLevel<dim> &level,
          dealii::Quadrature<dim> in_cells,
          dealii::Quadrature<dim - 1> on_faces);

    const MeshLevel<dim> &level;
    const dealii::Quadrature<dim> in_cells;
    const dealii::Quadrature<dim - 1> on_faces;

    unsigned int n_points(const int part) const
    {
      return part == Points::cells ? in_cells.size() : on_faces.size();
    }

    unsigned int n_points(const int part, const Piece &piece) const
    {
      return piece.own != nullptr ? piece.own->points.size() : n_points(part);
    }

    /// With the points, JxW and in cells the inverse Jacobians of a piece without a rule of its
    /// own, until the next call.
    const dealii::FEValuesBase<dim> &reinit(int part, const Piece &piece);

    /// Valid until the next call. Only cells have gradients.
    const ShapeTables &tables(int part, const Piece &piece, bool with_gradients);

    /// For rules that always sweep the same regions: each block's inverse Jacobians, once they are
    /// known.
    std::optional<std::vector<Array<Pack>>> kept_jacobians;

  private:
    std::vector<std::unique_ptr<dealii::FEValues<dim>>> cell_values;
    std::vector<std::unique_ptr<dealii::FEFaceValues<dim>>> face_values;
    std::vector<ShapeTables> cell_tables;
    ShapeTables face_tables;
  };
} // namespace mlcontrol::deal_ii
