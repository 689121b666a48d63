#include "mesh/formats/vtk_arrays.h"

#include "base/text.h"

#include <utility>

namespace mlcontrol
{
  namespace
  {
    constexpr bool swap = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__;

    template <typename T>
    double next(Scanner &file)
    {
      return static_cast<double>(file.binary<T>(swap));
    }

    using BinaryReader = double (*)(Scanner &);

    BinaryReader reader_of(const std::string &type, const Scanner &file)
    {
      const auto is = [&](const char *part) { return contains(type, part); };
      const bool is_signed = !is("unsigned") && !is("uint");
      if (is("double") || is("float64"))
        return next<double>;
      if (is("float"))
        return next<float>;
      if (is("long") || is("int64"))
        return is_signed ? next<std::int64_t> : next<std::uint64_t>;
      if (is("short") || is("int16"))
        return is_signed ? next<std::int16_t> : next<std::uint16_t>;
      if (is("char") || is("int8"))
        return is_signed ? next<std::int8_t> : next<std::uint8_t>;
      if (!is("int") && !is("idtype"))
        file.fail("VTK's data type " + quote(type) + " is not supported.");
      return is_signed ? next<std::int32_t> : next<std::uint32_t>;
    }

    /// As text, each has a line. Otherwise two bits tell how many bytes its length has.
    void skip_string(Scanner &file, const bool is_binary)
    {
      if (!is_binary)
        {
          file.rest_of_line();
          return;
        }
      const unsigned int first = file.binary<std::uint8_t>(false);
      std::size_t size = first & 0x3FU;
      for (unsigned int n = 8U >> (first >> 6); n > 1; --n)
        size = size << 8 | file.binary<std::uint8_t>(false);
      file.take(size);
    }

    bool has_any(const std::string &name, const std::vector<const char *> &parts)
    {
      return std::any_of(parts.begin(), parts.end(),
                         [&](const char *part) { return contains(lower_case(name), part); });
    }

    bool holds_labels(const VtkArray &array)
    {
      return array.n_components == 1 && !array.values.empty() &&
             std::all_of(array.values.begin(), array.values.end(), [](const double value) {
               return value == std::floor(value) && std::abs(value) < 1e9;
             });
    }

    /// 0 for an array that cannot have the materials, and more the likelier it does.
    unsigned int likelihood(const VtkArray &array)
    {
      const std::string name = lower_case(array.name);
      if (!holds_labels(array))
        return 0;
      for (const char *known : {"material", "materialid", "materialids", "material_id",
                                "cellentityids", "gmsh:physical"})
        if (name == known)
          return 4;
      if (has_any(name,
                  {"vtk", "global", "pedigree", "cellid", "cell_id", "elementid", "element_id",
                   "geometrical", "manifold", "partition", "proc", "rank", "level"}))
        return 0;
      if (starts_with(name, "mat") || has_any(name, {"material", "physical"}))
        return 3;
      if (has_any(name, {"region", "domain", "attribute", "zone", "block", "tag", "marker", "label",
                         ":ref"}))
        return 2;
      return array.has_integer_type ? 1 : 0;
    }
  } // namespace

  std::vector<double>
  read_vtk_values(Scanner &file, const bool is_binary, const std::size_t n, const std::string &type)
  {
    const bool has_lines = contains(type, "string") || type == "variant";
    if (is_binary || has_lines)
      file.rest_of_line();
    std::vector<double> values;
    if (is_binary && type == "bit")
      {
        const std::string_view bytes = file.take((n + 7) / 8);
        for (std::size_t i = 0; i < n; ++i)
          values.push_back(static_cast<unsigned char>(bytes[i / 8]) >> (7 - i % 8) & 1U);
        return values;
      }
    const BinaryReader read_binary = is_binary && !has_lines ? reader_of(type, file) : nullptr;
    for (std::size_t i = file.checked_count(static_cast<std::int64_t>(n)); i > 0; --i)
      if (has_lines)
        skip_string(file, is_binary && type != "variant");
      else
        values.push_back(read_binary != nullptr ? read_binary(file) :
                                                  to_number(file.word()).value_or(std::nan("")));
    return values;
  }

  const VtkArray *choose_materials(const std::vector<VtkArray> &cell_arrays, Remarks &remarks)
  {
    const VtkArray *chosen = nullptr;
    unsigned int best = 0;
    for (const VtkArray &array : cell_arrays)
      if (const unsigned int score = likelihood(array); score > 0 && score >= best)
        chosen = std::exchange(best, score) < score || score == 4 ? &array : nullptr;

    if (chosen != nullptr && (best < 4 || cell_arrays.size() > 1))
      remarks.notice("the materials are taken from the cell array " + quote(chosen->name) + ".");
    std::vector<std::string> whole;
    for (const VtkArray &array : cell_arrays)
      if (holds_labels(array))
        whole.push_back(array.name);
    if (chosen == nullptr && !whole.empty())
      remarks.notice("if one of the cell arrays " + quote_some(whole) +
                     " has the materials, name it 'material'.");
    return chosen;
  }
} // namespace mlcontrol
