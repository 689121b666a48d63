#pragma once

#include "problem/switches.h"

namespace mlcontrol
{
  /// A quadrature point that belongs to one cell alone.
  struct LoosePoint
  {
    /// On the reference cell, and in space.
    Coordinates unit;
    Coordinates position;

    /// JxW
    double dx;
  };

  /// A cell or a face that the data cuts.
  struct Cut
  {
    /// It tells this one from the others of its level. Zero stands for none.
    std::uint32_t number = 0;

    /// Across the interface.
    float width = 0;
  };

  /// The points of one cell or face.
  struct LoosePoints : std::vector<LoosePoint>
  {
    using std::vector<LoosePoint>::vector;

    Cut cut;

    /// Of the interface, or zero if that has none to be found.
    Coordinates normal{};
  };

  /// A cell, or one of its faces.
  struct CellPiece
  {
    const CellShape &shape;
    const Corners &corners;
    int material;
    std::optional<unsigned int> face = std::nullopt;
  };

  /// A switch with the means to enclose its argument.
  struct WatchedSwitch : Switch
  {
    Enclosures enclosure;
  };

  /**
   * A quadrature that follows the switches through a piece; empty if none cuts it after all.
   *
   * The piece is halved until the switches' arguments are nearly linear, which closes in on a
   * feature however small. Each part is then integrated one direction after the other, with Gauss
   * points between the places where a switch acts (R. Saye, SIAM J. Sci. Comput. 37, 2015). That is
   * exact for flat interfaces. `merges` then joins the points that share a side and a nearest
   * vertex.
   */
  LoosePoints cut_rule(const CellPiece &piece,
                       const std::vector<WatchedSwitch *> &switches,
                       unsigned int n_gauss_points,
                       bool merges);
} // namespace mlcontrol
