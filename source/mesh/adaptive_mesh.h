#pragma once

#include "mesh/coarse_mesh.h"

#include <memory>

namespace mlcontrol
{
  /**
   * A locally refined deal.II triangulation. Quadrilaterals and hexahedra are distributed by p4est.
   * Of triangles every rank keeps the triangulation, and works on an equal share of the cells.
   */
  class AdaptiveMesh
  {
  public:
    /// Throws InputError for tetrahedra. The coarse mesh must outlive the result.
    static std::unique_ptr<AdaptiveMesh> create(const CoarseMesh &coarse,
                                                const Communicator &ranks);

    virtual ~AdaptiveMesh() = default;

    virtual std::size_t n_nodes() const = 0;

    virtual MacroMesh cells() const = 0;

    /// The interior faces of cells(), each as its pieces.
    virtual std::vector<FacePiece> interior_faces() const = 0;

    /// Splits the marked ones of cells(), and those others that the 2:1 balance requires.
    virtual void refine(const std::vector<char> &marked) = 0;
  };
} // namespace mlcontrol
