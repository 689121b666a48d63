#pragma once

#include "mesh/raw_mesh.h"

#include <cstring>
#include <string_view>
#include <unordered_map>

namespace mlcontrol
{
  /// Reads words and numbers from a mesh file, never past its end. All failures throw InputError.
  class Scanner
  {
  public:
    Scanner(std::string_view bytes, std::string file_name);

    /// Names the file and the line.
    [[noreturn]] void fail(const std::string &cause) const;

    /// True if only white space is left.
    bool at_end() const;

    std::string_view word();
    std::string_view next_word() const;
    std::string rest_of_line();
    void expect(std::string_view wanted);
    void skip_past(std::string_view marker);

    double real() { return real(word()); }
    std::int64_t integer() { return integer(word()); }
    double real(std::string_view text) const;
    std::int64_t integer(std::string_view text) const;

    /// A number of items, which the rest of the file must have room for.
    std::size_t checked_count(std::int64_t count) const;
    std::size_t count() { return checked_count(integer()); }

    int checked_id(std::int64_t id) const;

    std::string_view take(std::size_t n);

    template <typename T>
    T binary(const bool swap_bytes)
    {
      std::array<char, sizeof(T)> raw{};
      const std::string_view taken = take(sizeof(T));
      for (std::size_t i = 0; i < sizeof(T); ++i)
        raw[i] = taken[swap_bytes ? sizeof(T) - 1 - i : i];
      T value;
      std::memcpy(&value, raw.data(), sizeof(T));
      return value;
    }

  private:
    std::string_view bytes;
    std::string file_name;
    std::size_t position = 0;
  };

  /// Fills a RawMesh from nodes and elements that go by the file's own numbers.
  class MeshBuilder
  {
  public:
    explicit MeshBuilder(const Scanner &file)
      : file(file)
    {
    }

    void add_node(std::int64_t label, const Coordinates &point);

    void add_element(ElementKind kind,
                     std::int64_t label,
                     const std::vector<std::int64_t> &nodes,
                     std::vector<int> groups,
                     const FurtherNodes &further = {});

    /// The position in the mesh's points, if the node is defined.
    std::optional<std::size_t> find_node(std::int64_t label) const;

    RawMesh mesh;

  private:
    std::uint64_t distance_from_first(const std::int64_t label) const
    {
      return static_cast<std::uint64_t>(label) - static_cast<std::uint64_t>(first_label);
    }

    const Scanner &file;

    /// Most files count their nodes up. Only those after a gap need the map.
    std::int64_t first_label = 0;
    std::size_t n_consecutive = 0;
    std::unordered_map<std::int64_t, std::size_t> node_index;
  };
} // namespace mlcontrol
