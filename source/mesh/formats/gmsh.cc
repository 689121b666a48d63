#include "base/text.h"
#include "mesh/formats/gmsh_elements.h"
#include "mesh/formats/readers.h"

#include <algorithm>
#include <set>
#include <utility>

namespace mlcontrol
{
  namespace
  {
    /// Versions 2, 4.0 and 4.1 of the MSH format, as text or binary.
    class GmshReader
    {
    public:
      explicit GmshReader(Scanner &file)
        : file(file)
        , builder(file)
      {
      }

      RawMesh read()
      {
        bool has_elements = false;
        while (!file.at_end())
          {
            const std::string section(file.word());
            if (section[0] != '$')
              file.fail("expected a section such as $Nodes, but found " + quote(section) + ".");
            file.rest_of_line();
            const std::string end = "$End" + section.substr(1);
            if (read_section(section))
              file.expect(end);
            else
              file.skip_past(end);
            has_elements = has_elements || section == "$Elements";
          }
        if (!has_elements)
          file.fail("the file is truncated: it has no $Elements section.");
        name_groups_of_any_dimension();
        if (static_cast<std::int64_t>(partitions_here.size()) < n_partitions)
          builder.mesh.remarks.warn(partition_warning);
        return std::move(builder.mesh);
      }

    private:
      /// False for a section that does not matter.
      bool read_section(const std::string &section)
      {
        if (section == "$MeshFormat")
          read_format();
        else if (version == 0 && section != "$Comments")
          file.fail("a Gmsh file of version 2 or 4 starts with $MeshFormat. For other formats, try "
                    "mlcontrol-convert.");
        else if (section == "$PhysicalNames")
          read_names();
        else if (section == "$Entities")
          read_entities(false);
        else if (section == "$PartitionedEntities")
          read_partitions();
        else if (section == "$Nodes" || section == "$ParametricNodes")
          version < 4 ? read_node_list(section != "$Nodes") : read_node_blocks();
        else if (section == "$Elements")
          version < 4 ? read_element_list() : read_element_blocks();
        else if (section == "$NodeData" || section == "$ElementData")
          read_view(section == "$NodeData");
        else
          {
            if (section == "$ElementNodeData")
              builder.mesh.remarks.notice("its views on the nodes of each element are ignored; "
                                          "those on nodes or on elements can be used.");
            if (section == "$Periodic")
              builder.mesh.remarks.notice(
                "its periodic links are ignored: those faces take ordinary conditions.");
            return false;
          }
        return true;
      }

      void read_format()
      {
        version = file.real();
        if (!(version >= 2 && version < 3) && version != 4 && version != 4.1)
          file.fail("version " + format_number(version) +
                    " of Gmsh's format is not supported: save the mesh as 2.2 or 4.1.");
        is_binary = file.integer() != 0;
        const std::int64_t word_size = file.integer();
        file.rest_of_line();
        if (is_binary && (word_size != 8 || version == 4))
          file.fail("this binary variant is not supported: save the mesh as version 2.2 or 4.1, or "
                    "as text.");
        if (is_binary)
          swap_bytes = file.binary<std::int32_t>(false) != 1;
      }

      void read_names()
      {
        for (std::size_t n = file.count(); n > 0; --n)
          {
            // Before version 2.2 a name may come without a dimension.
            const std::int64_t first = file.integer();
            const bool has_dimension = version >= 2.2 || to_number(file.next_word());
            const int id = file.checked_id(has_dimension ? file.integer() : first);
            const std::string name = quoted_line();
            if (!has_dimension)
              names_of_any_dimension[id] = name;
            else if (first >= 0 && first <= 3)
              builder.mesh.group_names[{first, id}] = name;
          }
      }

      void name_groups_of_any_dimension()
      {
        for (const RawElement &element : builder.mesh.elements)
          for (const int id : element.groups)
            if (const auto name = names_of_any_dimension.find(id);
                name != names_of_any_dimension.end())
              builder.mesh.group_names[{dimension_of(element.kind), id}] = name->second;
      }

      std::string quoted_line()
      {
        std::string text = file.rest_of_line();
        text.erase(std::remove(text.begin(), text.end(), '"'), text.end());
        return as_utf8(text);
      }

      /// The tags are text in all files. A later time step replaces an earlier one.
      void read_view(const bool is_on_nodes)
      {
        std::vector<std::string> names(count_line());
        std::generate(names.begin(), names.end(), [this] { return quoted_line(); });
        for (std::size_t n = file.count(); n > 0; --n)
          file.word();
        std::vector<std::int64_t> tags(file.count());
        std::generate(tags.begin(), tags.end(), [this] { return file.integer(); });
        file.rest_of_line();
        if (tags.size() < 3 || tags[1] < 1 || tags[1] > 9)
          file.fail("a view needs a time step, from 1 to 9 components, and a number of values.");

        const std::string name = names.empty() ? "" : names[0];
        const auto n_components = static_cast<unsigned int>(tags[1]);
        Field &field = (is_on_nodes ? builder.mesh.node_fields : builder.mesh.cell_fields)[name];
        const auto [step, is_first] = time_steps.try_emplace(&field, tags[0]);
        if (step->second != tags[0])
          builder.mesh.remarks.notice("of the view " + quote(name) +
                                      ", the last time step is taken.");
        if (std::exchange(step->second, tags[0]) != tags[0] || field.n_components != n_components)
          field = {n_components, {}};
        auto &rows = builder.mesh.cell_rows;
        for (std::size_t n = file.checked_count(tags[2]); n > 0; --n)
          {
            const std::int64_t label = integer();
            const std::optional<std::size_t> row =
              is_on_nodes ? builder.find_node(label) :
                            rows.try_emplace(label, rows.size()).first->second;
            field.values.resize(std::max(field.values.size(), (row.value_or(0) + 1) * n_components),
                                std::nan(""));
            for (unsigned int c = 0; c < n_components; ++c)
              if (const double value =
                    is_binary ? real() : to_number(file.word()).value_or(std::nan(""));
                  row)
                field.values[*row * n_components + c] = value;
          }
      }

      /// In version 2 an element's tags list its partition, and with a minus those that have it as
      /// a ghost.
      void read_partition_tags(const std::size_t n_tags)
      {
        for (std::size_t t = 1; t < n_tags; ++t)
          if (const int tag = file.checked_id(integer()); t >= 3 && tag != 0)
            {
              n_partitions = std::max<std::int64_t>({n_partitions, std::abs(tag), 2});
              if (tag > 0)
                partitions_here.insert(tag);
            }
      }

      void read_partitions()
      {
        n_partitions = size();
        skip_integers(2 * count());
        read_entities(true);
      }

      void read_entities(const bool partitioned)
      {
        const std::array<std::size_t, 4> counts = {count(), count(), count(), count()};
        for (unsigned int dim = 0; dim < counts.size(); ++dim)
          for (std::size_t n = counts[dim]; n > 0; --n)
            {
              std::vector<int> &groups = entity_groups[{dim, integer()}];
              if (partitioned)
                {
                  skip_integers(2);
                  const std::size_t n_owners = count();
                  for (std::size_t i = 0; i < n_owners; ++i)
                    if (const std::int64_t partition = integer(); n_owners == 1)
                      partitions_here.insert(partition);
                }
              skip_reals(dim == 0 && version > 4 ? 3 : 6);
              for (std::size_t g = count(); g > 0; --g)
                groups.push_back(std::abs(file.checked_id(integer())));
              if (dim > 0)
                skip_integers(count());
            }
      }

      void read_node_list(const bool parametric)
      {
        for (std::size_t n = count_line(); n > 0; --n)
          {
            const std::int64_t label = integer();
            builder.add_node(label, point());
            if (parametric)
              {
                const std::int64_t dim = integer();
                integer();
                skip_reals(dim < 3 ? dim : 0);
              }
          }
      }

      void read_node_blocks()
      {
        for (std::size_t n_blocks = block_count(); n_blocks > 0; --n_blocks)
          {
            const std::int64_t dim = entity().first;
            const bool parametric = integer() != 0;
            std::vector<std::int64_t> labels(count());
            if (version > 4)
              std::generate(labels.begin(), labels.end(), [this] { return size(); });
            for (const std::int64_t listed : labels)
              {
                const std::int64_t label = version > 4 ? listed : integer();
                builder.add_node(label, point());
                skip_reals(parametric ? dim : 0);
              }
          }
      }

      void read_element_list()
      {
        for (std::size_t n = count_line(); n > 0;)
          {
            // A binary file has one header for a run of elements; as text, each has its own.
            std::int64_t label = is_binary ? 0 : integer();
            const GmshElement type = element_type();
            const std::size_t run = is_binary ? file.checked_count(integer()) : 1;
            const std::size_t n_tags = file.checked_count(integer());
            if (run == 0 || run > n)
              file.fail("the file is damaged: its element counts disagree.");
            for (std::size_t i = 0; i < run; ++i, --n)
              {
                label = is_binary ? integer() : label;
                const int group = n_tags > 0 ? std::abs(file.checked_id(integer())) : 0;
                read_partition_tags(n_tags);

                // 0 stands for no group, unless it has a name.
                const bool is_in_group =
                  group != 0 || builder.mesh.group_names.count({dimension_of(type.kind), 0}) > 0;
                read_element(type, label, is_in_group ? std::vector{group} : std::vector<int>());
              }
          }
      }

      void read_element_blocks()
      {
        for (std::size_t n_blocks = block_count(); n_blocks > 0; --n_blocks)
          {
            const std::vector<int> &groups = entity_groups[entity()];
            const GmshElement type = element_type();
            for (std::size_t n = count(); n > 0; --n)
              read_element(type, size(), groups);
          }
      }

      void read_element(const GmshElement &type,
                        const std::int64_t label,
                        const std::vector<int> &groups)
      {
        nodes.resize(type.n_nodes);
        std::generate(nodes.begin(), nodes.end(),
                      [this] { return version < 4 ? integer() : size(); });
        builder.add_element(type.kind, label, nodes, groups, {type.order, NodeOrder::gmsh});
      }

      GmshElement element_type()
      {
        const std::int64_t number = integer();
        const GmshElement *found = find_gmsh_element(number);
        if (found == nullptr)
          file.fail("Gmsh's element type " + std::to_string(number) +
                    " is not supported: mesh with triangles, quadrilaterals or their solids.");
        return *found;
      }

      /// A dimension and a tag.
      using Entity = std::pair<std::int64_t, std::int64_t>;
      Entity entity()
      {
        const std::int64_t first = integer();
        const std::int64_t second = integer();
        return version > 4 ? Entity(first, second) : Entity(second, first);
      }

      std::size_t block_count()
      {
        const std::size_t n_blocks = count();
        for (unsigned int total = version > 4 ? 3 : 1; total > 0; --total)
          size();
        return n_blocks;
      }

      /// Version 2 gives its counts as text, in binary files too.
      std::size_t count_line()
      {
        const std::size_t n = file.count();
        file.rest_of_line();
        return n;
      }

      std::int64_t integer()
      {
        return is_binary ? file.binary<std::int32_t>(swap_bytes) : file.integer();
      }
      std::int64_t size()
      {
        return is_binary ? file.binary<std::int64_t>(swap_bytes) : file.integer();
      }
      std::size_t count() { return file.checked_count(size()); }
      double real() { return is_binary ? file.binary<double>(swap_bytes) : file.real(); }
      Coordinates point() { return {real(), real(), real()}; }

      void skip_integers(std::size_t n)
      {
        while (n-- > 0)
          integer();
      }

      /// As words, since an empty bounding box is written as an overflow.
      void skip_reals(std::int64_t n)
      {
        for (; n > 0; --n)
          if (is_binary)
            real();
          else
            file.word();
      }

      Scanner &file;
      MeshBuilder builder;
      double version = 0;
      bool is_binary = false;
      bool swap_bytes = false;
      std::map<Entity, std::vector<int>> entity_groups;
      std::map<int, std::string> names_of_any_dimension;
      std::map<const Field *, std::int64_t> time_steps;
      std::int64_t n_partitions = 0;
      std::set<std::int64_t> partitions_here;
      std::vector<std::int64_t> nodes;
    };
  } // namespace

  RawMesh parse_gmsh(Scanner &file)
  {
    return GmshReader(file).read();
  }
} // namespace mlcontrol
