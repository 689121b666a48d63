#include "discretization/engine/streamed_vtu.h"

#include "discretization/pointwise/nodal_bounds.h"
#include "discretization/pointwise/nodal_fields.h"

#include <cstring>
#include <ostream>

namespace mlcontrol
{
  namespace
  {
    class Base64Writer
    {
    public:
      explicit Base64Writer(std::ostream &out)
        : out(out)
      {
      }

      template <typename T>
      void put(const T value)
      {
        std::memcpy(&bytes[n_bytes], &value, sizeof(T));
        n_bytes += sizeof(T);
        if (n_bytes >= block_size)
          encode(block_size);
      }

      void finish() { encode(n_bytes); }

    private:
      void encode(const std::size_t n)
      {
        constexpr std::string_view digits =
          "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
        std::string text((n + 2) / 3 * 4, '=');
        for (std::size_t i = 0; i < n; i += 3)
          {
            const unsigned int group =
              bytes[i] << 16 | (i + 1 < n ? bytes[i + 1] << 8 : 0) | (i + 2 < n ? bytes[i + 2] : 0);
            for (std::size_t k = 0; k < 4 && i + k <= n; ++k)
              text[i / 3 * 4 + k] = digits[group >> (18 - 6 * k) & 63];
          }
        out << text;
        n_bytes -= n;
        std::memmove(bytes.data(), &bytes[n], n_bytes);
      }

      static constexpr std::size_t block_size = 3 << 12;
      std::ostream &out;
      std::array<unsigned char, block_size + 8> bytes{};
      std::size_t n_bytes = 0;
    };

    template <typename T>
    std::string attributes(const std::string &name, const unsigned int n_components = 1)
    {
      const std::string type = std::is_floating_point_v<T> ? "Float" :
                               std::is_signed_v<T>         ? "Int" :
                                                             "UInt";
      return " type=\"" + type + std::to_string(8 * sizeof(T)) + "\" Name=\"" + name + "\"" +
             (n_components > 1 ? " NumberOfComponents=\"" + std::to_string(n_components) + "\"" :
                                 "");
    }

    /// An array of value(0), value(1), ...
    template <typename T, typename Value>
    void write_array(std::ostream &out,
                     const std::string &name,
                     const std::size_t n,
                     const Value &value,
                     const unsigned int n_components = 1)
    {
      out << "<DataArray" << attributes<T>(name, n_components) << " format=\"binary\">\n";
      Base64Writer writer(out);
      writer.put<std::uint64_t>(n * sizeof(T));
      for (std::size_t i = 0; i < n; ++i)
        writer.put(static_cast<T>(value(i)));
      writer.finish();
      out << "\n</DataArray>\n";
    }

    std::string file_header(const std::string &type)
    {
      const std::string byte_order =
        __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? "LittleEndian" : "BigEndian";
      return "<?xml version=\"1.0\"?>\n<VTKFile type=\"" + type +
             R"(" version="1.0" header_type="UInt64" byte_order=")" + byte_order + "\">\n<" + type +
             ">\n";
    }

    constexpr std::array<const char *, 4> field_names = {"state", "adjoint", "control",
                                                         "desired_state"};

    void write_points(std::ostream &out, const Engine &engine)
    {
      Array<Coordinates> points(engine.finest().n_local());
      engine.visit_nodes(Where::in_cells, [&](const NodeGroup &group) {
        for (std::size_t n = 0; n < group.indices.size(); ++n)
          points[group.indices[n]] = group.positions[n];
      });
      out << "<Points>\n";
      write_array<double>(
        out, "points", 3 * points.size(), [&](const std::size_t i) { return points[i / 3][i % 3]; },
        3);
      out << "</Points>\n";
    }

    /// One that does not depend on the state.
    void write_field(std::ostream &out, const Engine &engine, const Term &field)
    {
      Vector values(engine.finest().n_local());
      Evaluator formula({field.expression});
      engine.visit_nodes(Where::in_cells, [&](const NodeGroup &group) {
        for (std::size_t n = 0; n < group.indices.size(); ++n)
          values[group.indices[n]] = formula.at(group.positions[n], group.material)[0];
      });
      write_array<double>(out, field.name, values.size(),
                          [&](const std::size_t i) { return values[i]; });
    }

    void write_cells(std::ostream &out,
                     const CellShape &shape,
                     const std::size_t n_cells,
                     const VertexNodes &nodes)
    {
      const unsigned int vtk_type =
        shape.dim == 2 ? (shape.is_simplex ? 5 : 9) : (shape.is_simplex ? 10 : 12);

      const auto node = [&](const std::size_t i) {
        const unsigned int v = i % shape.n_vertices;
        return nodes(i / shape.n_vertices, shape.is_simplex ? v : cyclic_order[v]);
      };

      out << "<Cells>\n";
      write_array<std::int32_t>(out, "connectivity", n_cells * shape.n_vertices, node);
      write_array<std::int64_t>(out, "offsets", n_cells,
                                [&](const std::size_t c) { return (c + 1) * shape.n_vertices; });
      write_array<std::uint8_t>(out, "types", n_cells, [&](std::size_t /*c*/) { return vtk_type; });
      out << "</Cells>\n";
    }

    class StreamedFields : public FieldWriter
    {
    public:
      StreamedFields(const Engine &engine,
                     const std::size_t n_cells,
                     VertexNodes nodes,
                     const Optimum &solution,
                     const std::optional<ErrorEstimate> &estimate)
        : engine(engine)
        , n_cells(n_cells)
        , nodes(std::move(nodes))
        , solution(solution)
        , multiplier(state_multiplier(engine, solution))
        , estimate(estimate)
      {
      }

      bool has_cells() const override { return n_cells > 0; }
      void write_vtu(std::ostream &out) const override;
      void write_pvtu(std::ostream &out, const std::vector<std::string> &pieces) const override;

    private:
      const Engine &engine;
      std::size_t n_cells;
      VertexNodes nodes;
      const Optimum &solution;
      const Vector multiplier;
      const std::optional<ErrorEstimate> &estimate;
    };
  } // namespace

  std::unique_ptr<FieldWriter> stream_fields(const Engine &engine,
                                             const std::size_t n_cells,
                                             VertexNodes nodes,
                                             const Optimum &solution,
                                             const std::optional<ErrorEstimate> &estimate)
  {
    return std::make_unique<StreamedFields>(engine, n_cells, std::move(nodes), solution, estimate);
  }

  void StreamedFields::write_vtu(std::ostream &out) const
  {
    const Space &level = engine.finest();
    out << file_header("UnstructuredGrid") << "<Piece NumberOfPoints=\"" << level.n_local()
        << "\" NumberOfCells=\"" << n_cells << "\">\n";
    write_points(out, engine);
    write_cells(out, CellShape::of(engine.mesh.shape), n_cells, nodes);

    const NodalFields nodal(engine, solution);
    const std::array<const Vector *, field_names.size()> fields = {
      &solution.state, &solution.adjoint, &nodal.control, &nodal.desired_state};
    out << "<PointData Scalars=\"control\">\n";
    for (std::size_t f = 0; f < fields.size(); ++f)
      write_array<double>(out, field_names[f], level.n_local(),
                          [&](const std::size_t i) { return (*fields[f])[i]; });
    write_array<std::int32_t>(out, "active_set", level.n_local(),
                              [&](const std::size_t i) { return nodal.active_set[i]; });
    write_array<std::int8_t>(out, "regions", level.n_local(),
                             [&](const std::size_t i) { return nodal.regions[i]; });
    for (const Term &field : engine.problem.derived_fields)
      write_field(out, engine, field);
    if (!engine.problem.state_bounds.empty())
      write_array<double>(out, "multiplier", level.n_local(),
                          [&](const std::size_t i) { return multiplier[i]; });
    out << "</PointData>\n";

    if (estimate)
      {
        out << "<CellData>\n";
        write_array<double>(out, "indicator", n_cells, [&](const std::size_t c) {
          return std::sqrt(estimate->indicators[c]);
        });
        out << "</CellData>\n";
      }
    out << "</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
  }

  void StreamedFields::write_pvtu(std::ostream &out, const std::vector<std::string> &pieces) const
  {
    out << file_header("PUnstructuredGrid") << "<PPoints>\n<PDataArray"
        << attributes<double>("points", 3) << "/>\n</PPoints>\n<PPointData Scalars=\"control\">\n";
    for (const char *name : field_names)
      out << "<PDataArray" << attributes<double>(name) << "/>\n";
    if (!engine.problem.state_bounds.empty())
      out << "<PDataArray" << attributes<double>("multiplier") << "/>\n";
    for (const Term &field : engine.problem.derived_fields)
      out << "<PDataArray" << attributes<double>(field.name) << "/>\n";
    out << "<PDataArray" << attributes<std::int8_t>("regions") << "/>\n";
    out << "<PDataArray" << attributes<std::int32_t>("active_set") << "/>\n</PPointData>\n";
    if (estimate)
      out << "<PCellData>\n<PDataArray" << attributes<double>("indicator") << "/>\n</PCellData>\n";
    for (const std::string &piece : pieces)
      out << "<Piece Source=\"" << piece << "\"/>\n";
    out << "</PUnstructuredGrid>\n</VTKFile>\n";
  }
} // namespace mlcontrol
