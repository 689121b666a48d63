#pragma once

#include "discretization/patches/patch.h"
#include "discretization/patches/quadrature.h"

namespace mlcontrol::patches
{
  /// The coordinates of a patch's nodes, one array for each direction.
  using NodalCoordinates = std::array<const Pack *, 3>;

  /**
   * A quadrature on a run of a patch's cells, or of their faces, with the kernels that go between
   * its points and the patch's nodes. It is short enough for its values to stay in the cache.
   */
  class Rule
  {
  public:
    /// Together they cover the patch's cells, or one face of the macro cell.
    static const std::vector<Rule> &
    covering(const Patch &patch, std::optional<unsigned int> face, Accuracy accuracy);

    unsigned int n_points() const { return n_elements * quadrature->weights.size(); }

    /// Zeroes the values in one lane, at the points in one of the patch's cells or on its face.
    void leave_out(unsigned int cell, unsigned int lane, Pack *values) const;
    bool covers(unsigned int cell) const;

    void interpolate(const Pack *nodal, Pack *values) const;

    /// nodal_i += Σ_q values_q φ_i(x_q)
    void integrate(const Pack *values, Pack *nodal) const;

    /// matrix_ij += Σ_q values_q φ_i(x_q) φ_j(x_q)
    void add_mass(const Pack *values, Pack *matrix) const;

    /// The quadrature weights in space: JxW. In affine macro cells all elements have the same size.
    void weights(const NodalCoordinates &x, bool is_affine, Pack *dx) const;

    /// On cells: matrix_ij += ∫ κ ∇φ_i·∇φ_j
    void add_stiffness(const NodalCoordinates &x, const Pack *diffusion, Pack *matrix) const;

  private:
    Rule(const Patch &patch, Shape shape, Accuracy accuracy);
    void
    add_element(const Patch &patch, unsigned int cell, const std::vector<Patch::Node> &vertices);

    Shape shape;
    bool on_faces;
    bool is_standard;
    const Quadrature *quadrature;
    unsigned int n_elements = 0;
    /// By element: its cell, its nodes, and the matrix entries of its pairs v > w of them.
    std::vector<unsigned int> cells;
    std::vector<Patch::Node> nodes;
    std::vector<Patch::Node> entries;
  };
} // namespace mlcontrol::patches
