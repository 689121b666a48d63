#include "mesh/formats/scanner.h"

#include "base/text.h"

#include <mlcontrol/input_error.h>

#include <algorithm>
#include <charconv>
#include <limits>

namespace mlcontrol
{
  namespace
  {
    constexpr auto is_white = [](const char c) {
      return c == ' ' || c == '\n' || c == '\t' || c == '\r';
    };
    constexpr const char *truncated = "the file is truncated: it ends before its data does.";
  } // namespace

  Scanner::Scanner(const std::string_view bytes, std::string file_name)
    : bytes(bytes)
    , file_name(std::move(file_name))
  {
  }

  void Scanner::fail(const std::string &cause) const
  {
    const std::string_view before = bytes.substr(0, std::max<std::size_t>(position, 1) - 1);
    const bool is_binary = before.find('\0') != std::string_view::npos;
    throw InputError(
      file_name +
      (is_binary ? ", byte " + std::to_string(position) :
                   ", line " + std::to_string(1 + std::count(before.begin(), before.end(), '\n'))) +
      ": " + cause);
  }

  bool Scanner::at_end() const
  {
    return next_word().empty();
  }

  std::string_view Scanner::next_word() const
  {
    const char *const last = bytes.data() + bytes.size();
    const char *const start = std::find_if_not(bytes.data() + position, last, is_white);
    return {start, static_cast<std::size_t>(std::find_if(start, last, is_white) - start)};
  }

  std::string_view Scanner::word()
  {
    const std::string_view next = next_word();
    if (next.empty())
      fail(truncated);
    position = next.data() + next.size() - bytes.data();
    return next;
  }

  std::string Scanner::rest_of_line()
  {
    const std::size_t end = std::min(bytes.find('\n', position), bytes.size() - 1);
    return trim(take(end + 1 - position));
  }

  void Scanner::expect(const std::string_view wanted)
  {
    if (const std::string_view found = word(); lower_case(found) != lower_case(wanted))
      fail(at_end() ? truncated :
                      "expected " + quote(wanted) + ", but found " + quote(found) + ".");
  }

  void Scanner::skip_past(const std::string_view marker)
  {
    const std::size_t found = bytes.find(marker, position);
    if (found == std::string_view::npos)
      fail("the file is truncated: " + quote(marker) + " is missing.");
    position = found + marker.size();
  }

  double Scanner::real(const std::string_view text) const
  {
    const std::optional<double> value = to_fortran_number(text);
    if (!value)
      fail(at_end() ? truncated : "expected a finite number, but found " + quote(text) + ".");
    return *value;
  }

  std::int64_t Scanner::integer(const std::string_view text) const
  {
    std::int64_t value = 0;
    const auto result = std::from_chars(text.data(), text.data() + text.size(), value);
    if (result.ec != std::errc() || result.ptr != text.data() + text.size())
      fail("expected an integer, but found " + quote(text) + ".");
    return value;
  }

  std::size_t Scanner::checked_count(const std::int64_t count) const
  {
    if (count < 0 || static_cast<std::size_t>(count) > bytes.size() - position)
      fail("the file is truncated or damaged: it has no room for " + std::to_string(count) +
           " items.");
    return count;
  }

  int Scanner::checked_id(const std::int64_t id) const
  {
    constexpr std::int64_t largest = std::numeric_limits<int>::max();
    if (id > largest || id < -largest / 2)
      fail("the group number " + std::to_string(id) + " is too large.");
    return static_cast<int>(id);
  }

  std::string_view Scanner::take(const std::size_t n)
  {
    if (n > bytes.size() - position)
      fail(truncated);
    position += n;
    return bytes.substr(position - n, n);
  }

  void MeshBuilder::add_node(const std::int64_t label, const Coordinates &point)
  {
    if (!std::isfinite(length(point)))
      file.fail("node " + std::to_string(label) + " has a coordinate that is not finite.");
    if (find_node(label))
      file.fail("node " + std::to_string(label) + " is defined twice.");
    first_label = mesh.points.empty() ? label : first_label;
    if (node_index.empty() && distance_from_first(label) == n_consecutive)
      ++n_consecutive;
    else
      node_index.emplace(label, mesh.points.size());
    mesh.points.push_back(point);
  }

  std::optional<std::size_t> MeshBuilder::find_node(const std::int64_t label) const
  {
    if (distance_from_first(label) < n_consecutive)
      return distance_from_first(label);
    const auto found = node_index.find(label);
    return found == node_index.end() ? std::nullopt : std::optional(found->second);
  }

  void MeshBuilder::add_element(const ElementKind kind,
                                const std::int64_t label,
                                const std::vector<std::int64_t> &nodes,
                                std::vector<int> groups,
                                const FurtherNodes &further)
  {
    if (nodes.size() < n_corners_of(kind))
      file.fail("element " + std::to_string(label) + " has too few nodes.");
    std::vector<std::size_t> indices;
    indices.reserve(nodes.size());
    for (const std::int64_t node : nodes)
      {
        const std::optional<std::size_t> found = find_node(node);
        if (!found)
          file.fail("element " + std::to_string(label) + " uses node " + std::to_string(node) +
                    ", which is not defined.");
        indices.push_back(*found);
      }
    mesh.add_element(kind, label, std::move(indices), std::move(groups), further);
  }
} // namespace mlcontrol
