#include "base/text.h"
#include "mesh/formats/abaqus_cards.h"
#include "mesh/formats/abaqus_elements.h"
#include "mesh/formats/abaqus_model.h"
#include "mesh/formats/readers.h"

#include <mlcontrol/input_error.h>

namespace mlcontrol
{
  namespace
  {
    using namespace abaqus;
    using Fields = AbaqusCards::Fields;

    constexpr double degree = M_PI / 180;

    /// The keywords that define nodes, elements and their sets, by scope.
    class AbaqusReader
    {
    public:
      explicit AbaqusReader(AbaqusCards &cards)
        : cards(cards)
      {
        while (cards.next_keyword())
          read_card(cards.keyword());
        if (open)
          cards.fail("the file is truncated: " + quote(open->name) + " has no end.");
        instantiate_lone_parts();
      }

      std::vector<Scope> scopes{1};
      std::set<std::string> ignored_types;

    private:
      Scope &scope() { return open ? *open : scopes[0]; }

      void read_card(const std::string &keyword)
      {
        static const std::set<std::string> generators = {
          "ngen",  "nfill",  "ncopy",  "nmap",
          "elgen", "elcopy", "import", "symmetricmodelgeneration"};
        if (generators.count(keyword) > 0)
          cards.fail(
            "the keyword " + quote("*" + keyword) +
            " generates or moves nodes or elements, which is not supported. Import the deck "
            "into a preprocessor, and write it again.");
        else if (keyword == "part" || keyword == "instance")
          begin_scope(keyword == "instance");
        else if (keyword == "endpart" || keyword == "endinstance")
          end_scope(keyword == "endinstance");
        else if (keyword == "system")
          read_system();
        else if (keyword == "node")
          read_nodes();
        else if (keyword == "element")
          read_elements();
        else if (keyword == "elset" || keyword == "nset")
          read_set(keyword == "elset" ? SetKind::elements : SetKind::nodes, cards.value(keyword));
        else if (keyword == "surface")
          read_surface();
        else if (contains(keyword, "section") && cards.has("material") && cards.has("elset"))
          set(SetKind::material, cards.value("material"))
            .members.merge(
              find_set(SetKind::elements, cards.value("elset")).value_or(std::set<Members>()));
      }

      void begin_scope(const bool is_instance)
      {
        const std::string part = lower_case(cards.value(is_instance ? "part" : "name"));
        if (open)
          cards.fail(quote(open->name) + " has no end.");
        if (is_instance && parts.count(part) == 0)
          cards.fail("there is no part " + quote(cards.value("part")) + ".");
        open = is_instance ? parts[part] : Scope();
        if ((n_copied += open->nodes.size() + open->elements.size()) > most_copies)
          cards.fail("the instances have more than " + std::to_string(most_copies) +
                     " nodes and elements.");
        open->name = cards.value("name");
        open->part = part;
        frame = {};
        translation = cards.data_line().value_or(Fields());
        rotation = cards.data_line().value_or(Fields());
      }

      void end_scope(const bool is_instance)
      {
        if (!open)
          cards.fail("this end closes no part or instance.");
        if (is_instance)
          move(scopes.emplace_back(std::move(*open)));
        else
          parts[open->part] = *open;
        open.reset();
        frame = {};
      }

      /// First the translation, then the rotation about the axis through two points.
      void move(Scope &instance) const
      {
        const Coordinates shift = cards.point(translation, 0);
        const Coordinates base = cards.point(rotation, 0);
        const Coordinates axis = cards.point(rotation, 3) - base;
        const double angle = degree * cards.real(rotation, 6);
        const Coordinates n = angle != 0 ? unit(axis) : axis;
        for (auto &[label, x] : instance.nodes)
          {
            x = x + shift;
            if (const Coordinates r = x - base; angle != 0)
              x = base + std::cos(angle) * r + std::sin(angle) * cross(n, r) +
                  (1 - std::cos(angle)) * dot(n, r) * n;
          }
      }

      /// Without an assembly, each part counts once.
      void instantiate_lone_parts()
      {
        if (scopes.size() == 1)
          for (const auto &[name, part] : parts)
            scopes.push_back(part);
      }

      Coordinates unit(const Coordinates &direction) const
      {
        if (!(length(direction) > 0))
          cards.fail("the points of this coordinate system or axis give no direction.");
        return 1 / length(direction) * direction;
      }

      void read_system()
      {
        const Fields first = cards.data_line().value_or(Fields());
        const std::optional<Fields> second = cards.data_line();
        frame = {cards.point(first, 0)};
        if (first.size() <= 3)
          return;
        const Coordinates along = cards.point(first, 3) - frame.origin;
        auto &[x, y, z] = frame.axes;
        if (second)
          z = unit(cross(along, cards.point(*second, 0) - frame.origin));
        y = unit(cross(z, along));
        x = cross(y, z);
      }

      Coordinates cartesian(const Coordinates &given) const
      {
        const std::string system = lower_case(cards.value("system"));
        Coordinates x = given;
        if (system == "c" || system == "s")
          {
            const double r = given[0] * (system == "s" ? std::cos(degree * given[2]) : 1);
            x = {r * std::cos(degree * given[1]), r * std::sin(degree * given[1]),
                 system == "s" ? given[0] * std::sin(degree * given[2]) : given[2]};
          }
        else if (!system.empty() && system != "r")
          cards.fail("the coordinate system " + quote(system) + " is unknown.");
        return frame.origin + x[0] * frame.axes[0] + x[1] * frame.axes[1] + x[2] * frame.axes[2];
      }

      void read_nodes()
      {
        Set *named = cards.has("nset") ? &set(SetKind::nodes, cards.value("nset")) : nullptr;
        while (const std::optional<Fields> fields = cards.data_line())
          if (!fields->empty())
            {
              const std::int64_t label = cards.label(fields->front());
              if (!scope().nodes.emplace(label, cartesian(cards.point(*fields, 1))).second)
                cards.fail("node " + std::to_string(label) + " is defined twice.");
              add_label(named, label);
            }
      }

      void read_elements()
      {
        const auto type = abaqus_element_type(lower_case(cards.value("type")));
        if (!type)
          cards.fail("Abaqus's element type " + quote(cards.value("type")) + " is not supported.");
        if (!type->kind)
          ignored_types.insert(cards.value("type"));
        Set *named = cards.has("elset") ? &set(SetKind::elements, cards.value("elset")) : nullptr;

        // A beam may have one more node, which gives its orientation.
        const std::size_t most_numbers = type->n_nodes + (type->kind == ElementKind::line ? 2 : 1);
        std::vector<std::int64_t> numbers;
        while (const std::optional<Fields> fields = cards.data_line())
          {
            for (std::size_t i = 0; i < fields->size() && (type->kind || i == 0); ++i)
              if (!(*fields)[i].empty())
                numbers.push_back(cards.label((*fields)[i]));
            if (numbers.size() > most_numbers)
              break;
            if (numbers.size() <= type->n_nodes)
              continue;
            numbers.resize(type->n_nodes + 1);
            const Element element{type->kind,
                                  {numbers.begin() + 1, numbers.end()},
                                  type->is_axisymmetric,
                                  type->is_shell};
            const auto [entry, is_new] = scope().elements.emplace(numbers[0], element);
            if (!is_new && type->kind && entry->second.nodes != element.nodes)
              cards.fail("element " + std::to_string(numbers[0]) + " is defined twice.");
            add_label(named, numbers[0]);
            numbers.clear();
          }
        if (!numbers.empty())
          cards.fail("element " + std::to_string(numbers[0]) + " does not have the " +
                     std::to_string(type->n_nodes) + " nodes of its type.");
      }

      void read_set(const SetKind kind, const std::string &name)
      {
        std::set<Members> &members = set(kind, name).members;
        const std::string instance = lower_case(cards.value("instance"));
        if (kind == SetKind::nodes && cards.has("elset"))
          for (Members range : members_named(SetKind::elements, cards.value("elset"), instance))
            {
              range.are_elements = true;
              members.insert(range);
            }
        while (const std::optional<Fields> fields = cards.data_line())
          if (cards.has("generate") && fields->size() >= 2)
            members.insert(
              {instance, cards.label((*fields)[0]), cards.label((*fields)[1]),
               std::max<std::int64_t>(fields->size() > 2 ? cards.label((*fields)[2]) : 1, 1)});
          else
            for (const std::string &field : *fields)
              if (!field.empty())
                members.merge(members_named(kind, field, instance));
      }

      void read_surface()
      {
        const std::string type = lower_case(cards.value("type"));
        const std::string combination = lower_case(cards.value("combine"));
        if (!type.empty() && type != "element" && type != "node")
          return;
        const SetKind kind = type == "node" ? SetKind::nodes : SetKind::surface;
        std::set<Members> &members = set(kind, cards.value("name")).members;

        // Surfaces that are cropped or intersected stay empty, which is warned of.
        if (cards.has("crop") || (cards.has("combine") && combination != "union"))
          return;
        while (std::optional<Fields> fields = cards.data_line())
          {
            fields->resize(std::max<std::size_t>(fields->size(), 2));
            if (cards.has("combine"))
              for (const std::string &field : *fields)
                members.merge(find_set(kind, field).value_or(std::set<Members>()));
            else if (kind == SetKind::nodes)
              members.merge(members_named(kind, (*fields)[0], ""));
            else
              for (Members range : (*fields)[0].empty() ?
                                     all_elements() :
                                     members_named(SetKind::elements, (*fields)[0], ""))
                {
                  range.side = lower_case((*fields)[1]);
                  members.insert(range);
                }
          }
      }

      std::set<Members> all_elements() const
      {
        std::set<Members> all;
        for (std::size_t s = 0; s < (open ? 1 : scopes.size()); ++s)
          all.insert({lower_case(scopes[s].name), 0, std::numeric_limits<std::int64_t>::max()});
        return all;
      }

      Set &set(const SetKind kind, const std::string &name)
      {
        const bool is_hidden = kind == SetKind::elements && cards.has("internal");
        return scope()
          .sets.try_emplace({kind, lower_case(name)}, Set{name, {}, ++n_sets, is_hidden})
          .first->second;
      }

      static void add_label(Set *named, const std::int64_t label)
      {
        if (named == nullptr)
          return;
        Members range{"", label, label};
        if (const auto last = named->members.rbegin();
            last != named->members.rend() && last->last + 1 == label && last->step == 1 &&
            last->instance.empty() && !last->are_elements)
          range.first = named->members.extract(*last).value().first;
        named->members.insert(range);
      }

      /// A set of this scope, or of an instance as in "instance.set".
      std::optional<std::set<Members>> find_set(const SetKind kind, const std::string &name)
      {
        const std::string key = lower_case(name);
        if (const auto own = scope().sets.find({kind, key}); own != scope().sets.end())
          return own->second.members;
        for (std::size_t s = 1; s < scopes.size(); ++s)
          if (const std::string prefix = lower_case(scopes[s].name) + "."; starts_with(key, prefix))
            if (const auto found = scopes[s].sets.find({kind, key.substr(prefix.size())});
                found != scopes[s].sets.end())
              {
                std::set<Members> result;
                for (Members range : found->second.members)
                  {
                    range.instance = lower_case(scopes[s].name);
                    result.insert(range);
                  }
                return result;
              }
        if (const auto only = parts.begin();
            !open && parts.size() == 1 && only->second.sets.count({kind, key}) > 0)
          return only->second.sets.at({kind, key}).members;
        return std::nullopt;
      }

      /// A number or a set's name, perhaps behind that of an instance.
      std::set<Members>
      members_named(const SetKind kind, const std::string &field, const std::string &instance)
      {
        const std::string name =
          instance.empty() ? lower_case(field) : instance + "." + lower_case(field);
        if (to_number(field))
          return {{instance, cards.label(field), cards.label(field)}};
        if (std::optional<std::set<Members>> found = find_set(kind, name))
          return std::move(*found);
        const std::size_t dot = name.rfind('.');
        const auto is_named = [&](const Scope &s) {
          return lower_case(s.name) == name.substr(0, dot);
        };
        if (dot == std::string::npos || !to_number(name.substr(dot + 1)) ||
            std::none_of(scopes.begin(), scopes.end(), is_named))
          cards.fail(std::string("there is no ") + (kind == SetKind::nodes ? "node" : "element") +
                     " or set of them named " + quote(field) + ".");
        const std::int64_t label = cards.label(name.substr(dot + 1));
        return {{name.substr(0, dot), label, label}};
      }

      struct Frame
      {
        Coordinates origin{};
        std::array<Coordinates, 3> axes = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
      };

      /// A small file must not fill the memory.
      static constexpr std::size_t most_copies = 30'000'000;

      AbaqusCards &cards;
      std::map<std::string, Scope> parts;
      std::optional<Scope> open;
      Fields translation;
      Fields rotation;
      Frame frame;
      std::size_t n_sets = 0;
      std::size_t n_copied = 0;
    };
  } // namespace

  RawMesh parse_abaqus(std::string text, const std::string &file_name)
  {
    AbaqusCards cards(std::move(text), file_name);
    const AbaqusReader reader(cards);
    RawMesh mesh;
    try
      {
        mesh = flatten(reader.scopes);
      }
    catch (const InputError &error)
      {
        throw InputError(file_name + ": " + error.what());
      }
    if (!reader.ignored_types.empty())
      mesh.remarks.notice("elements of the types " +
                          quote_some({reader.ignored_types.begin(), reader.ignored_types.end()}) +
                          " are no cells, and are ignored.");
    return mesh;
  }
} // namespace mlcontrol
