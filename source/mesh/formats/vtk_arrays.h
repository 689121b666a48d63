#pragma once

#include "mesh/formats/scanner.h"

/// The arrays of a legacy VTK file, and what those on the cells mean.
namespace mlcontrol
{
  struct VtkArray
  {
    std::string name;
    unsigned int n_components = 1;
    bool has_integer_type = false;

    /// Empty for strings.
    std::vector<double> values;
  };

  /// Reads n values of a data type, from the end of the line that announces them.
  std::vector<double>
  read_vtk_values(Scanner &file, bool is_binary, std::size_t n, const std::string &type);

  /// The array that has the materials, if the choice is clear. The remarks say which.
  const VtkArray *choose_materials(const std::vector<VtkArray> &cell_arrays, Remarks &remarks);
} // namespace mlcontrol
