#pragma once

#include "base/remarks.h"
#include "base/search_tree.h"
#include "mesh/cell_shape.h"

#include <cstdint>
#include <set>

namespace mlcontrol
{
  struct CoarseMesh;

  /// A point in the mesh.
  struct MeshPoint
  {
    Coordinates position;

    /// The point of the straight cells that the curves move there.
    Coordinates straightened;

    /// A coarse cell that holds that one, and where it lies on the reference cell.
    std::uint32_t root;
    Coordinates unit;
  };

  /// Finds points in a coarse mesh, which must outlive it.
  class PointFinder
  {
  public:
    explicit PointFinder(const CoarseMesh &mesh);

    /// One just outside is moved to the wall, with a notice: see nearest_wall(). Throws InputError
    /// for any other outside the mesh.
    MeshPoint find(const Coordinates &point, Remarks &remarks) const;

    /// The parts of the boundary that it lies on.
    std::set<int> parts_holding(const MeshPoint &point) const;

  private:
    std::vector<std::size_t> candidates(const Coordinates &point) const;

    const CoarseMesh &mesh;
    const SearchTree runs;
    mutable bool has_moved_a_point = false;
  };

  /// The parts of those faces of a cell that hold a point, given its linear shape functions there.
  std::vector<int> parts_at(const CellShape &shape,
                            const std::array<int, most_faces> &parts,
                            const PerVertex<double> &weights,
                            double tolerance);

  /// A box around a coarse cell, with its curves.
  Bounds box_around(const CoarseMesh &mesh, std::size_t cell);

  /// The same for a run of cells. A search among those needs a fraction of the time and memory.
  constexpr std::size_t cells_per_run = 16;
  Bounds box_of_run(const CoarseMesh &mesh, std::size_t first);
} // namespace mlcontrol
