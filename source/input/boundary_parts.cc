#include "input/boundary_parts.h"

#include "base/text.h"

#include <mlcontrol/input_error.h>

#include <algorithm>

namespace mlcontrol
{
  namespace
  {
    std::string name_of(const CoarseMesh &mesh, const int id)
    {
      const auto name = mesh.boundary_names.find(id);
      return name == mesh.boundary_names.end() ? "" : name->second;
    }

    std::string describe_id(const CoarseMesh &mesh, const int id)
    {
      const std::string name = name_of(mesh, id);
      return !name.empty() ? name + " (" + std::to_string(id) + ")" :
             id == 0       ? "0 (the faces in no group)" :
                             std::to_string(id);
    }

    /// The ids on the boundary that a word stands for; an exact name comes before one in another
    /// case.
    std::set<int> ids_of(const std::string &word, const CoarseMesh &mesh)
    {
      std::set<int> all;
      for (const std::vector<int> &ids : mesh.parts)
        all.insert(ids.begin(), ids.end());

      std::set<int> exact;
      std::set<int> alike;
      std::vector<std::string> names = {"all", "others"};
      std::vector<std::string> descriptions;
      for (const int id : all)
        {
          const std::string name = name_of(mesh, id);
          if (!name.empty() && name == word)
            exact.insert(id);
          if (to_number(word) == id || (!name.empty() && canonical(name) == canonical(word)))
            alike.insert(id);
          names.push_back(name.empty() ? std::to_string(id) : name);
          descriptions.push_back(describe_id(mesh, id));
        }
      if (to_number(word) && !exact.empty() && alike.size() > exact.size())
        throw InputError(
          quote(word) +
          " is ambiguous: it is the name of one boundary part and the id of another.");
      if (exact.empty() && alike.size() > 1)
        throw InputError(
          quote(word) +
          " is ambiguous: several boundary parts have this name but for the letter case.");
      if (!alike.empty())
        return exact.empty() ? alike : exact;

      std::string cause = "the boundary has no part " + quote(word) + ". Did you mean " +
                          quote(nearest(word, names)) + "?";
      for (const auto &[id, why] : mesh.void_groups)
        if (canonical(name_of(mesh, id)) == canonical(word))
          cause = quote(word) + " " + why;
      throw InputError(cause + " Its parts are " + join(descriptions) + ".");
    }
  } // namespace

  PartSelection::PartSelection(const std::string &list, const CoarseMesh &mesh)
  {
    for (std::string word : split(list, ','))
      {
        word.erase(std::remove(word.begin(), word.end(), '"'), word.end());
        const bool is_all = lower_case(word) == "all";
        if (lower_case(word) == "others")
          {
            has_others = true;
            continue;
          }
        const std::set<int> ids = is_all ? std::set<int>() : ids_of(word, mesh);
        bool is_axis = !is_all;
        for (unsigned int part = 0; part < mesh.parts.size(); ++part)
          if ((is_all && mesh.axis_parts.count(part) == 0) ||
              std::any_of(mesh.parts[part].begin(), mesh.parts[part].end(),
                          [&](const int id) { return ids.count(id) > 0; }))
            {
              parts.insert(part);
              is_axis &= mesh.axis_parts.count(part) > 0;
            }
        names_axis |= is_axis;
      }
  }

  std::string idle_on_axis(const std::string &place)
  {
    return place + ": it has no effect on the axis, which is a line inside the body. For a wire or "
                   "a bore there, let the mesh begin at its radius.";
  }

  std::string describe_part(const CoarseMesh &mesh, const unsigned int part)
  {
    std::vector<std::string> groups;
    for (const int id : mesh.parts[part])
      groups.push_back(describe_id(mesh, id));
    return join(groups, " and ");
  }
} // namespace mlcontrol
