#pragma once

#include "mesh/formats/readers.h"
#include "support.h"

#include <gmock/gmock.h>

namespace mlcontrol::testing
{
  inline CoarseMesh read(const std::string &bytes, const unsigned int dim = 2)
  {
    return {parse_mesh(bytes, "sample"), dim, "sample"};
  }

  /// Of affine cells.
  inline double volume(const CellShape &shape, const Corners &corners)
  {
    return std::abs(determinant(shape.jacobian(corners, {}))) / (!shape.is_simplex ? 1 :
                                                                 shape.dim == 2    ? 2 :
                                                                                     6);
  }

  /// The volume, and the area of the boundary.
  inline std::pair<double, double> measure(const CoarseMesh &mesh)
  {
    const CellShape &shape = CellShape::of(mesh.shape);
    std::pair<double, double> sums;
    for (const MacroCell &cell : mesh.cells)
      {
        sums.first += volume(shape, cell.corners);
        for (unsigned int face = 0; face < shape.faces.size(); ++face)
          sums.second += cell.parts[face] == MacroCell::interior ?
                           0 :
                           length(shape.face_normal(cell.corners, face));
      }
    return sums;
  }

  /// By the name or else the number of each material, its volume; and of each boundary group, its
  /// area.
  inline std::map<std::string, double> measure_groups(const CoarseMesh &mesh)
  {
    const CellShape &shape = CellShape::of(mesh.shape);
    std::map<std::string, double> sizes;
    const auto add = [&](const std::map<int, std::string> &names, const int id, const double size,
                         const char *prefix) {
      sizes[prefix + (names.count(id) > 0 ? names.at(id) : std::to_string(id))] += size;
    };
    for (const MacroCell &cell : mesh.cells)
      {
        const auto several = mesh.overlaps.find(cell.material);
        for (const int id :
             several == mesh.overlaps.end() ? std::vector{cell.material} : several->second)
          add(mesh.material_names, id, volume(shape, cell.corners), "");
        for (unsigned int face = 0; face < shape.faces.size(); ++face)
          if (cell.parts[face] != MacroCell::interior)
            for (const int id : mesh.parts[cell.parts[face]])
              add(mesh.boundary_names, id, length(shape.face_normal(cell.corners, face)), "on ");
      }
    for (auto &[name, size] : sizes)
      size = std::round(size * 1e9) / 1e9;
    return sizes;
  }
  using Sizes = std::map<std::string, double>;

  inline void expect_mutations_are_harmless(const std::vector<std::string> &files,
                                            const unsigned int dim,
                                            const unsigned int n)
  {
    for (unsigned int seed = 0; seed < n; ++seed)
      refusal([&] {
        EXPECT_GT(measure(read(Random(seed).mutated(files[seed % files.size()]), dim)).first, 0)
          << seed;
      });
  }
} // namespace mlcontrol::testing
