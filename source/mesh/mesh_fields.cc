#include "mesh/mesh_fields.h"

namespace mlcontrol
{
  namespace
  {
    Field with_rows(const Field &field, const std::vector<std::size_t> &rows)
    {
      Field result{field.n_components, {}};
      for (const std::size_t row : rows)
        for (unsigned int c = 0; c < field.n_components; ++c)
          result.values.push_back(row < field.values.size() / field.n_components ?
                                    field.values[row * field.n_components + c] :
                                    std::nan(""));
      return result;
    }
  } // namespace

  void MeshFields::take_node_values(const RawMesh &raw, const std::vector<std::size_t> &old_numbers)
  {
    if (raw.node_fields.empty())
      return;
    std::vector<std::size_t> rows = old_numbers;
    std::vector<std::size_t> numbers(raw.points.size(), RawMesh::absent);
    for (std::size_t v = 0; v < old_numbers.size(); ++v)
      numbers[old_numbers[v]] = v;

    // Each element lists an edge's nodes together, and in their order.
    for (auto first = raw.edge_nodes.begin(), last = first; first != raw.edge_nodes.end();
         first = last)
      {
        const std::size_t a = (*first)[0];
        const std::size_t b = (*first)[1];
        last = std::find_if(first + 1, raw.edge_nodes.end(), [&](const auto &entry) {
          return entry[0] != a || entry[1] != b || entry[2] == (*first)[2];
        });
        const auto [low, high] = std::minmax(numbers[a], numbers[b]);
        if (high == RawMesh::absent || edge_nodes.count({low, high}) > 0)
          continue;

        // On a straight edge, a node may have slid from its place.
        const Coordinates along = raw.points[b] - raw.points[a];
        const bool is_curved = raw.curves.count({std::min(a, b), std::max(a, b)}) > 0;
        for (auto entry = first; entry != last; ++entry)
          if (const double share =
                is_curved ?
                  static_cast<double>(entry - first + 1) / static_cast<double>(last - first + 1) :
                  dot(raw.points[(*entry)[2]] - raw.points[a], along) / dot(along, along);
              share > 0.01 && share < 0.99)
            {
              edge_nodes[{low, high}].push_back(
                {low == numbers[a] ? share : 1 - share, rows.size()});
              rows.push_back((*entry)[2]);
            }
      }
    for (const auto &[name, field] : raw.node_fields)
      on_nodes[name] = with_rows(field, rows);
  }

  void MeshFields::take_cell_values(const RawMesh &raw, const std::vector<std::int64_t> &labels)
  {
    if (raw.cell_fields.empty())
      return;
    std::vector<std::size_t> rows;
    for (const std::int64_t label : labels)
      {
        const auto found = raw.cell_rows.find(label);
        rows.push_back(found == raw.cell_rows.end() ? RawMesh::absent : found->second);
      }
    for (const auto &[name, field] : raw.cell_fields)
      on_cells[name] = with_rows(field, rows);
  }
} // namespace mlcontrol
