#pragma once

#include "base/communicator.h"
#include "mesh/coarse_mesh.h"
#include "problem/vocabulary.h"

namespace mlcontrol
{
  /// Makes tables and the values on a mesh's nodes names for formulas, and watches how those use
  /// them.
  class MeasuredData
  {
  public:
    /// The mesh must outlive the formulas.
    MeasuredData(const CoarseMesh &mesh, Vocabulary &vocabulary, Remarks &remarks);

    /// Collective. Throws InputError.
    void read_table(const std::string &name, const std::string &file, const Communicator &ranks);

    /// Warns of a table that a formula takes at the mesh's own coordinates, but that may not fit
    /// those.
    void check_use(const Expression &formula, bool is_on_boundary) const;

  private:
    void define_node_fields();

    struct Doubts
    {
      std::string anywhere;
      std::string in_cells;
    };

    const CoarseMesh &mesh;
    Vocabulary &vocabulary;
    Remarks &remarks;

    /// By the table's name as it stands alone.
    std::vector<std::pair<Expression, Doubts>> doubts;
  };
} // namespace mlcontrol
