#include "mesh/formats/abaqus_elements.h"

#include "base/text.h"

#include <regex>

namespace mlcontrol
{
  std::optional<AbaqusElementType> abaqus_element_type(const std::string &name)
  {
    using K = ElementKind;
    static const std::regex no_cell(
      "(mass|rotaryi|heatcap|spring|dashpot|conn|d?gap|dcoup|joint|its|itt|"
      "r[23]d|rb[23]d|rax|cin|acin|pc3d|psi|drag).*|d");
    static const std::regex beam("(b|pipe)[23]([123]).*");
    static const std::regex line("(t[23]d|dcc?1d|ac1d|f2d|fax|asi2d)([23]).*");
    static const std::regex axisymmetric_line("(d?sax|mg?ax|sfmg?ax)([12])[a-z]*");
    static const std::regex solid("([a-z]*c3d|q3d|coh3d|sc|css)([0-9]{1,2})[a-z]*|(f3d)([68])r?");
    static const std::regex plane(
      "(cp[se]g?|[a-z]*c2d|coh2d|warp2d|[a-z]*cg?ax|cohax|d?s|stri|m3d|sfm3d|"
      "asi3d)([34689])[a-z]*5?");
    static const std::map<std::size_t, K> solids = {
      {4, K::tetrahedron}, {10, K::tetrahedron}, {5, K::pyramid},     {6, K::prism},
      {15, K::prism},      {8, K::hexahedron},   {20, K::hexahedron}, {27, K::hexahedron}};

    std::smatch match;
    const auto is = [&](const std::regex &family) {
      return name.size() < 20 && std::regex_match(name, match, family);
    };
    const auto number = [&] { return std::stoul(match[match[2].matched ? 2 : 4]); };
    if (is(no_cell))
      return AbaqusElementType();
    if (is(beam))
      return {{K::line, number() == 2 ? 3U : 2U}};
    if (is(line))
      return {{K::line, number()}};
    if (is(axisymmetric_line))
      return {{K::line, number() + 1}};
    if (is(solid) && solids.count(number()) > 0)
      return {{solids.at(number()), number()}};
    if (is(plane))
      return {{number() == 3 || number() == 6 ? K::triangle : K::quadrilateral, number(),
               contains(name, "ax"), match[1] == "s" || match[1] == "m3d"}};
    return std::nullopt;
  }
} // namespace mlcontrol
