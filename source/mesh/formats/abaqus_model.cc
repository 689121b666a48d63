#include "mesh/formats/abaqus_model.h"

#include "base/text.h"

#include <mlcontrol/input_error.h>

#include <regex>

namespace mlcontrol::abaqus
{
  namespace
  {
    /// A name for users, and the sets behind it with the positions of their scopes.
    struct Group
    {
      SetKind kind;
      std::string name;
      std::vector<std::pair<std::size_t, const Set *>> sets;
    };

    /// A set of an instance goes by its own name unless the assembly or another part has that too.
    /// With several instances or such a clash, it goes by "instance.name".
    std::vector<Group> name_groups(const std::vector<Scope> &scopes, Remarks &remarks)
    {
      std::map<std::pair<SetKind, std::string>, Group> by_name;
      for (std::size_t s = 0; s < scopes.size(); ++s)
        for (const auto &[key, set] : scopes[s].sets)
          if (!set.is_hidden)
            by_name.try_emplace(key, Group{key.first, set.name, {}})
              .first->second.sets.emplace_back(s, &set);

      std::vector<Group> groups;
      for (const auto &[key, group] : by_name)
        {
          const std::size_t first = group.sets[0].first;
          const bool is_material = group.kind == SetKind::material;
          const bool clashes =
            !is_material && std::any_of(group.sets.begin(), group.sets.end(), [&](const auto &set) {
              return scopes[set.first].part != scopes[first].part;
            });
          if (!clashes || first == 0)
            groups.push_back(
              {group.kind, group.name, clashes ? std::vector{group.sets[0]} : group.sets});
          for (const auto &set : group.sets)
            if (set.first > 0 && !is_material && (clashes || scopes.size() > 2))
              groups.push_back({group.kind, scopes[set.first].name + "." + group.name, {set}});
          if (clashes)
            remarks.notice("several sets are named " + quote(group.name) +
                           "; those of instances go by names such as " + quote(groups.back().name) +
                           ".");
        }
      std::stable_sort(groups.begin(), groups.end(), [](const Group &a, const Group &b) {
        return std::pair(a.kind, a.sets[0].second->position) <
               std::pair(b.kind, b.sets[0].second->position);
      });
      return groups;
    }

    /// Cubit's EB3 and SS3 stand for the number 3.
    std::optional<int> own_number(const std::string &name)
    {
      static const std::regex cubit("(EB|SS)[0-9]{1,6}");
      return name.size() < 10 && std::regex_match(name, cubit) ?
               std::optional(std::stoi(name.substr(2))) :
               std::nullopt;
    }

    class Flattener
    {
    public:
      explicit Flattener(const std::vector<Scope> &scopes)
        : scopes(scopes)
        , indices(scopes.size())
      {
        for (std::size_t s = 0; s < scopes.size(); ++s)
          add_scope(scopes[s], indices[s]);
        const std::vector<Group> groups = name_groups(scopes, mesh.remarks);

        // The sets of elements and the surfaces are numbered apart, and the others after both.
        std::array<int, 2> highest{};
        for (const Group &group : groups)
          if (group.kind <= SetKind::surface)
            {
              int &of_kind = highest[group.kind == SetKind::surface ? 1 : 0];
              of_kind = std::max(of_kind, own_number(group.name).value_or(0));
            }
        for (const Group &group : groups)
          {
            if (group.kind > SetKind::surface ||
                (group.kind == SetKind::surface && has_sets_of_faces))
              highest.fill(std::max(highest[0], highest[1]));
            const std::optional<int> own =
              group.kind <= SetKind::surface ? own_number(group.name) : std::nullopt;
            add_group(group, own ? *own : ++highest[group.kind == SetKind::surface ? 1 : 0]);
          }
      }

      RawMesh mesh;

    private:
      static constexpr std::size_t no_cell = ~std::size_t(0);

      /// From a scope's numbers to positions in the mesh.
      struct Indices
      {
        std::map<std::int64_t, std::size_t> nodes;
        std::map<std::int64_t, std::size_t> elements;
      };

      void add_scope(const Scope &scope, Indices &index)
      {
        for (const auto &[label, point] : scope.nodes)
          {
            index.nodes.emplace_hint(index.nodes.end(), label, mesh.points.size());
            mesh.points.push_back(point);
          }
        for (const auto &[label, element] : scope.elements)
          {
            index.elements.emplace_hint(index.elements.end(), label,
                                        element.kind ? mesh.elements.size() : no_cell);
            if (element.kind)
              add_element(label, element, index);
          }
      }

      void add_element(const std::int64_t label, const Element &element, const Indices &index)
      {
        std::vector<std::size_t> nodes;
        for (const std::int64_t node : element.nodes)
          if (const auto found = index.nodes.find(node); found != index.nodes.end())
            nodes.push_back(found->second);
          else if (node == 0 && nodes.size() >= n_corners_of(*element.kind))
            nodes.push_back(RawMesh::absent);
          else
            throw InputError("element " + std::to_string(label) + " uses node " +
                             std::to_string(node) + ", which is not defined.");

        // A line's middle node comes second, but some programs write it last.
        const auto span = [&](const std::size_t v) {
          return length(mesh.points[nodes[v]] - mesh.points[nodes[0]]);
        };
        if (element.kind == ElementKind::line && nodes.size() == 3 && nodes[2] != RawMesh::absent &&
            span(2) > span(1))
          std::swap(nodes[1], nodes[2]);
        const FurtherNodes further{degree_with(*element.kind, nodes.size()), NodeOrder::abaqus};
        is_shell.push_back(element.is_shell);
        mesh.add_element(*element.kind, label, std::move(nodes), {}, further);
        mesh.is_axisymmetric |= element.is_axisymmetric;
        dim = std::max(dim, dimension_of(*element.kind));
      }

      /// Calls visit(position) for the nodes or the elements in a range.
      template <typename Visitor>
      void for_each(const Members &members,
                    std::size_t scope,
                    const bool of_nodes,
                    const Visitor &visit) const
      {
        // A deck without an assembly names the members of its one part as they are.
        const auto of_scope = [&]() -> const auto &
        {
          return of_nodes ? indices[scope].nodes : indices[scope].elements;
        };
        if (scope == 0 && members.instance.empty() && scopes.size() == 2 &&
            of_scope().count(members.first) == 0)
          scope = of_scope().empty() || members.first == members.last ? 1 : 0;
        for (std::size_t s = 1; s < scopes.size(); ++s)
          if (lower_case(scopes[s].name) == members.instance)
            scope = s;
        if (!of_nodes && members.first == members.last && of_scope().count(members.first) == 0)
          throw InputError("a set names the element " + std::to_string(members.first) +
                           ", which is not defined.");
        for (auto entry = of_scope().lower_bound(members.first);
             entry != of_scope().end() && entry->first <= members.last; ++entry)
          if ((entry->first - members.first) % members.step == 0 && entry->second != no_cell)
            visit(entry->second);
      }

      void add_group(const Group &group, const int id)
      {
        // Sets such as SS1_E1 only serve to define the surface SS1.
        static const std::regex of_a_side("SS[0-9]+_([ES][1-6]|SPOS|SNEG)");
        const unsigned int own_dim = group.kind == SetKind::material ? dim : dim - 1;
        if ((group.kind == SetKind::elements && group.name.size() < 20 &&
             std::regex_match(group.name, of_a_side)) ||
            (group.kind > SetKind::surface && taken.count({own_dim, lower_case(group.name)}) > 0))
          return;
        const auto tag = [&](RawElement &element) {
          element.groups.push_back(id);
          if (mesh.group_names.try_emplace({dimension_of(element.kind), id}, group.name).second)
            taken.emplace(dimension_of(element.kind), lower_case(group.name));
          has_sets_of_faces |=
            group.kind == SetKind::elements && dimension_of(element.kind) + 1 == dim;
        };
        if (group.kind == SetKind::nodes || group.kind == SetKind::surface)
          mesh.group_names[{own_dim, id}] = group.name;
        if (group.kind == SetKind::surface)
          taken.emplace(own_dim, lower_case(group.name));
        for (const auto &[scope, set] : group.sets)
          for (const Members &members : set->members)
            if (group.kind == SetKind::nodes)
              add_nodes(members, scope, mesh.node_sets[id]);
            else
              for_each(members, scope, false, [&](const std::size_t e) {
                if (group.kind == SetKind::surface && dimension_of(mesh.elements[e].kind) == dim)
                  add_faces(e, members.side, id);
                else if (group.kind != SetKind::material ||
                         dimension_of(mesh.elements[e].kind) == dim)
                  tag(mesh.elements[e]);
              });
      }

      void add_nodes(const Members &members,
                     const std::size_t scope,
                     std::vector<std::size_t> &nodes) const
      {
        for_each(members, scope, !members.are_elements, [&](const std::size_t i) {
          if (members.are_elements)
            nodes.insert(nodes.end(), mesh.elements[i].nodes.begin(), mesh.elements[i].nodes.end());
          else
            nodes.push_back(i);
        });
      }

      /// Without a side all faces count, and those on the boundary will remain.
      void add_faces(const std::size_t e, const std::string &side, const int id)
      {
        const RawElement cell = mesh.elements[e];
        const std::size_t n_faces = faces_of(cell.kind).size();

        // Abaqus calls a shell's edges E1, E2 and so on. CalculiX counts on from its bottom and its
        // top.
        const int n_before = is_shell[e] && starts_with(side, "s") ? 2 : 0;
        if (side == "spos" || side == "sneg" || (n_before > 0 && (side == "s1" || side == "s2")))
          return;
        const bool is_whole = side.empty() || side == "edge";
        const std::size_t number = side.size() == 2 && (side[0] == 's' || side[0] == 'e') ?
                                     side[1] - '1' - n_before :
                                     n_faces;
        if (!is_whole && number >= n_faces)
          throw InputError("element " + std::to_string(cell.label) + " has no face " + quote(side) +
                           ".");
        for (unsigned int face = 0; face < n_faces; ++face)
          if (is_whole || face == number)
            mesh.elements.emplace_back(face_of(cell, face)).groups = {id};
      }

      const std::vector<Scope> &scopes;
      std::vector<Indices> indices;
      std::vector<bool> is_shell;
      unsigned int dim = 1;
      bool has_sets_of_faces = false;

      /// The names that groups of each dimension have, in lower case.
      std::set<std::pair<unsigned int, std::string>> taken;
    };
  } // namespace

  RawMesh flatten(const std::vector<Scope> &scopes)
  {
    return std::move(Flattener(scopes).mesh);
  }
} // namespace mlcontrol::abaqus
