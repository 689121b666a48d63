#include "base/text.h"
#include "mesh/formats/readers.h"

#include <algorithm>
#include <regex>
#include <set>

namespace mlcontrol
{
  namespace
  {
    /// From names such as CPS4R, S3, DC3D10 or T3D2: the kind, and the number of nodes.
    std::optional<std::pair<ElementKind, std::size_t>> element_type(const std::string &name)
    {
      static const std::regex pattern("([a-z]+(?:[23]d)?)([0-9]{1,2})[a-z]*[0-9]?");
      std::smatch match;
      if (name.size() > 20 || !std::regex_match(name, match, pattern))
        return std::nullopt;
      const std::string family = match[1];
      const std::size_t n = std::stoul(match[2]);

      using K = ElementKind;
      if (family == "b")
        return std::pair(K::line, n % 10 == 2 ? 3 : 2);
      if (family == "t2d" || family == "t3d")
        return std::pair(K::line, n);
      static const std::map<std::size_t, K> solids = {
        {4, K::tetrahedron}, {10, K::tetrahedron}, {5, K::pyramid},     {6, K::prism},
        {15, K::prism},      {8, K::hexahedron},   {20, K::hexahedron}, {27, K::hexahedron}};
      static const std::map<std::size_t, K> planes = {{3, K::triangle},
                                                      {6, K::triangle},
                                                      {4, K::quadrilateral},
                                                      {8, K::quadrilateral},
                                                      {9, K::quadrilateral}};
      const auto &kinds = family.find("c3d") != std::string::npos ? solids : planes;
      return kinds.count(n) > 0 ? std::optional(std::pair(kinds.at(n), n)) : std::nullopt;
    }

    /// The nodes and elements of one part. Element sets become materials, and surfaces boundary
    /// parts.
    class AbaqusReader
    {
    public:
      explicit AbaqusReader(Scanner &file)
        : file(file)
        , builder(file)
      {
      }

      RawMesh read()
      {
        while (!file.at_end())
          if (const std::vector<std::string> fields = next_line();
              !fields.empty() && starts_with(fields[0], "*"))
            read_section(fields);

        std::map<std::string, int> ids = numbered(listed_sets);
        for (const std::string &name : listed_sets)
          for (const std::size_t e : sets[lower_case(name)])
            tag(builder.mesh.elements[e], name, ids[name]);

        std::vector<std::string> surface_names;
        for (const auto &face : surface_faces)
          if (surface_names.empty() || surface_names.back() != face.first)
            surface_names.push_back(face.first);
        ids = numbered(surface_names);
        for (auto &[name, face] : surface_faces)
          {
            tag(face, name, ids[name]);
            builder.mesh.elements.push_back(face);
          }
        return std::move(builder.mesh);
      }

    private:
      void read_section(const std::vector<std::string> &fields)
      {
        options.clear();
        for (const std::string &field : fields)
          {
            const std::vector<std::string> sides = split(field, '=');
            options[lower_case(sides[0])] = sides.back();
          }

        const std::string keyword = canonical(fields[0]);
        if (keyword == "*include" || options.count("input") > 0)
          file.fail("a mesh cannot include other files: save it as one file.");
        else if (keyword == "*instance" && (++n_instances > 1 || !data_line().empty()))
          file.fail("assemblies of several or of moved instances are not supported: save the mesh "
                    "without parts.");
        else if (keyword == "*node")
          read_nodes();
        else if (keyword == "*element")
          read_elements();
        else if (keyword == "*elset")
          read_set();
        else if (keyword == "*surface" && lower_case(options["type"]) != "node")
          read_surface();
      }

      void read_nodes()
      {
        for (auto fields = data_line(); !fields.empty(); fields = data_line())
          {
            if (fields.size() < 3)
              file.fail(
                "the file is truncated or damaged: a node needs a number and its coordinates.");
            builder.add_node(file.integer(fields[0]),
                             {file.real(fields[1]), file.real(fields[2]),
                              fields.size() > 3 ? file.real(fields[3]) : 0});
          }
      }

      void read_elements()
      {
        const auto type = element_type(lower_case(options["type"]));
        if (!type)
          file.fail("Abaqus's element type " + quote(options["type"]) + " is not supported.");
        std::vector<std::int64_t> numbers;
        for (auto fields = data_line(); !fields.empty(); fields = data_line())
          {
            for (const std::string &field : fields)
              numbers.push_back(file.integer(field));
            if (numbers.size() != type->second + 1)
              continue;
            element_index[numbers[0]] = builder.mesh.elements.size();
            if (options.count("elset") > 0)
              current_set().insert(builder.mesh.elements.size());
            builder.add_element(type->first, numbers[0], {numbers.begin() + 1, numbers.end()}, {});
            numbers.clear();
          }
        if (!numbers.empty())
          file.fail("the file is truncated or damaged: element " + std::to_string(numbers[0]) +
                    " has the wrong number of nodes.");
      }

      void read_set()
      {
        std::set<std::size_t> &set = current_set();
        for (auto fields = data_line(); !fields.empty(); fields = data_line())
          if (options.count("generate") > 0 && fields.size() >= 2)
            {
              const std::int64_t first = file.checked_id(file.integer(fields[0]));
              const std::int64_t last = file.integer(fields[1]);
              const std::int64_t step =
                std::max<std::int64_t>(fields.size() > 2 ? file.integer(fields[2]) : 1, 1);
              for (auto e = element_index.lower_bound(first);
                   e != element_index.end() && e->first <= last; ++e)
                if ((e->first - first) % step == 0)
                  set.insert(e->second);
            }
          else
            for (const std::string &field : fields)
              set.merge(elements_named(field));
      }

      void read_surface()
      {
        for (auto fields = data_line(); !fields.empty(); fields = data_line())
          {
            const std::string side = fields.size() == 2 ? lower_case(fields[1]) : "";
            if (side.size() != 2 || (side[0] != 's' && side[0] != 'e'))
              continue;
            for (const std::size_t e : elements_named(fields[0]))
              {
                const RawElement &cell = builder.mesh.elements[e];
                const std::size_t number = side[1] - '1';
                if (number >= faces_of(cell.kind).size() || dimension_of(cell.kind) < 2)
                  file.fail("element " + std::to_string(cell.label) + " has no face " +
                            quote(fields[1]) + ".");
                RawElement face{ElementKind::line, cell.label, {}, {}};
                for (const unsigned int position : faces_of(cell.kind)[number])
                  face.nodes.push_back(cell.nodes[position]);
                if (face.nodes.size() > 2)
                  face.kind =
                    face.nodes.size() == 3 ? ElementKind::triangle : ElementKind::quadrilateral;
                surface_faces.emplace_back(options["name"], face);
              }
          }
      }

      /// An element's number or a set's name, perhaps behind that of the instance.
      std::set<std::size_t> elements_named(const std::string &field)
      {
        const std::string name =
          lower_case(sets.count(lower_case(field)) > 0 ? field : split(field, '.').back());
        if (sets.count(name) > 0)
          return sets[name];
        const auto found =
          to_number(name) ? element_index.find(file.integer(name)) : element_index.end();
        if (found == element_index.end())
          file.fail("there is no element or element set " + quote(field) + ".");
        return {found->second};
      }

      std::set<std::size_t> &current_set()
      {
        const std::string &name = options["elset"];
        if (sets.count(lower_case(name)) == 0 && options.count("internal") == 0)
          listed_sets.push_back(name);
        return sets[lower_case(name)];
      }

      /// Cubit's EB3 and SS3 stand for the number 3. Other groups are numbered in order after
      /// those.
      static std::map<std::string, int> numbered(const std::vector<std::string> &names)
      {
        static const std::regex cubit("(EB|SS)[0-9]{1,6}");
        std::map<std::string, int> ids;
        int highest = 0;
        for (const std::string &name : names)
          if (name.size() < 10 && std::regex_match(name, cubit))
            highest = std::max(highest, ids[name] = std::stoi(name.substr(2)));
        for (const std::string &name : names)
          if (ids.count(name) == 0)
            ids[name] = ++highest;
        return ids;
      }

      void tag(RawElement &element, const std::string &name, const int id)
      {
        // Sets such as SS1_E1 only serve to define the surface SS1.
        if (starts_with(name, "SS") && name.find('_') != std::string::npos)
          return;
        element.groups.push_back(id);
        builder.mesh.group_names[{dimension_of(element.kind), id}] = name;
      }

      std::vector<std::string> next_line()
      {
        std::string line = file.rest_of_line();
        line.erase(std::remove(line.begin(), line.end(), '"'), line.end());
        std::vector<std::string> fields =
          starts_with(line, "**") ? std::vector<std::string>() : split(line, ',');
        while (!fields.empty() && fields.back().empty())
          fields.pop_back();
        return fields;
      }

      /// Empty at the end of the section.
      std::vector<std::string> data_line()
      {
        while (!file.at_end() &&
               (!starts_with(file.next_word(), "*") || starts_with(file.next_word(), "**")))
          if (std::vector<std::string> fields = next_line(); !fields.empty())
            return fields;
        return {};
      }

      Scanner &file;
      MeshBuilder builder;
      std::map<std::string, std::string> options;
      unsigned int n_instances = 0;
      std::map<std::int64_t, std::size_t> element_index;
      std::map<std::string, std::set<std::size_t>> sets;
      std::vector<std::string> listed_sets;
      std::vector<std::pair<std::string, RawElement>> surface_faces;
    };
  } // namespace

  RawMesh parse_abaqus(Scanner &file)
  {
    return AbaqusReader(file).read();
  }
} // namespace mlcontrol
