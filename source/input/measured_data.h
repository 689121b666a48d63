#pragma once

#include "base/communicator.h"
#include "data/data_table.h"
#include "mesh/coarse_mesh.h"
#include "problem/vocabulary.h"

namespace mlcontrol
{
  /// Makes tables and the values in a mesh's file names for formulas, and watches how those use
  /// them.
  class MeasuredData
  {
  public:
    /// The mesh must outlive the formulas. A stationary problem has no clock.
    MeasuredData(const CoarseMesh &mesh,
                 std::shared_ptr<const Clock> clock,
                 Vocabulary &vocabulary,
                 Remarks &remarks);

    /// Collective. Throws InputError.
    void read_table(const std::string &name, const std::string &file, const Communicator &ranks);

    /// Warns of a table that a formula takes at the mesh's own coordinates, but that may not fit
    /// those. Throws InputError for one that lacks some of the times at which the formula is
    /// needed.
    void check_use(const Expression &formula,
                   bool is_on_boundary,
                   const std::array<double, 2> &times) const;

  private:
    void define_fields(bool are_on_nodes);

    struct Doubts
    {
      std::string anywhere;
      std::string in_cells;

      /// Of a table with times.
      std::array<double, 2> reach = {-std::numeric_limits<double>::infinity(),
                                     std::numeric_limits<double>::infinity()};
      std::string about_times = {};
    };

    Expression in_space(const TablePoints &points,
                        std::size_t component,
                        const std::string &name,
                        const std::string &file);
    Expression in_time(const TablePoints &points,
                       std::size_t component,
                       const std::string &name,
                       const std::string &file);

    /// Warns of a mark for no data, and returns the doubts about a table in space, which may be
    /// null.
    Doubts review(const TablePoints &points,
                  const DataTable *table,
                  const std::optional<double> &likely_mark,
                  const std::string &name,
                  const std::string &file) const;

    const CoarseMesh &mesh;
    const std::shared_ptr<const Clock> clock;
    Vocabulary &vocabulary;
    Remarks &remarks;

    /// By the table's name as it stands alone.
    std::vector<std::pair<Expression, Doubts>> doubts;
  };
} // namespace mlcontrol
