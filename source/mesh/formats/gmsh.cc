#include "base/text.h"
#include "mesh/formats/readers.h"

#include <algorithm>

namespace mlcontrol
{
  namespace
  {
    struct ElementType
    {
      ElementKind kind;
      unsigned int n_nodes;
    };

    const std::map<std::int64_t, ElementType> &element_types()
    {
      using K = ElementKind;
      static const std::map<std::int64_t, ElementType> types = {{15, {K::point, 1}},
                                                                {1, {K::line, 2}},
                                                                {8, {K::line, 3}},
                                                                {26, {K::line, 4}},
                                                                {27, {K::line, 5}},
                                                                {2, {K::triangle, 3}},
                                                                {9, {K::triangle, 6}},
                                                                {20, {K::triangle, 9}},
                                                                {21, {K::triangle, 10}},
                                                                {23, {K::triangle, 15}},
                                                                {3, {K::quadrilateral, 4}},
                                                                {16, {K::quadrilateral, 8}},
                                                                {10, {K::quadrilateral, 9}},
                                                                {36, {K::quadrilateral, 16}},
                                                                {37, {K::quadrilateral, 25}},
                                                                {4, {K::tetrahedron, 4}},
                                                                {11, {K::tetrahedron, 10}},
                                                                {29, {K::tetrahedron, 20}},
                                                                {30, {K::tetrahedron, 35}},
                                                                {5, {K::hexahedron, 8}},
                                                                {17, {K::hexahedron, 20}},
                                                                {12, {K::hexahedron, 27}},
                                                                {92, {K::hexahedron, 64}},
                                                                {6, {K::prism, 6}},
                                                                {18, {K::prism, 15}},
                                                                {13, {K::prism, 18}},
                                                                {7, {K::pyramid, 5}},
                                                                {19, {K::pyramid, 13}},
                                                                {14, {K::pyramid, 14}}};
      return types;
    }

    /// Versions 2.2, 4.0 and 4.1 of the MSH format, as text or binary.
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
        return std::move(builder.mesh);
      }

    private:
      /// False for a section that does not matter.
      bool read_section(const std::string &section)
      {
        if (section == "$MeshFormat")
          read_format();
        else if (version == 0 && section != "$Comments")
          file.fail("a Gmsh file of version 2.2 or 4.1 starts with $MeshFormat.");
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
        else
          return false;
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
            const std::int64_t dim = file.integer();
            const int id = file.checked_id(file.integer());
            std::string name = file.rest_of_line();
            name.erase(std::remove(name.begin(), name.end(), '"'), name.end());
            if (dim >= 0 && dim <= 3)
              builder.mesh.group_names[{dim, id}] = name;
          }
      }

      void read_partitions()
      {
        size();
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
                  skip_integers(count());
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
            const ElementType type = element_type();
            const std::size_t run = is_binary ? file.checked_count(integer()) : 1;
            const std::size_t n_tags = file.checked_count(integer());
            if (run == 0 || run > n)
              file.fail("the file is damaged: its element counts disagree.");
            for (std::size_t i = 0; i < run; ++i, --n)
              {
                label = is_binary ? integer() : label;
                const int group = n_tags > 0 ? std::abs(file.checked_id(integer())) : 0;
                skip_integers(std::max<std::size_t>(n_tags, 1) - 1);
                read_element(type, label, group != 0 ? std::vector{group} : std::vector<int>());
              }
          }
      }

      void read_element_blocks()
      {
        for (std::size_t n_blocks = block_count(); n_blocks > 0; --n_blocks)
          {
            const std::vector<int> &groups = entity_groups[entity()];
            const ElementType type = element_type();
            for (std::size_t n = count(); n > 0; --n)
              read_element(type, size(), groups);
          }
      }

      void read_element(const ElementType &type,
                        const std::int64_t label,
                        const std::vector<int> &groups)
      {
        std::vector<std::int64_t> nodes(type.n_nodes);
        std::generate(nodes.begin(), nodes.end(),
                      [this] { return version < 4 ? integer() : size(); });
        builder.add_element(type.kind, label, nodes, groups);
      }

      ElementType element_type()
      {
        const std::int64_t number = integer();
        const auto found = element_types().find(number);
        if (found == element_types().end())
          file.fail("Gmsh's element type " + std::to_string(number) +
                    " is not supported: save the mesh with first-order elements.");
        return found->second;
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
    };
  } // namespace

  RawMesh parse_gmsh(Scanner &file)
  {
    return GmshReader(file).read();
  }
} // namespace mlcontrol
