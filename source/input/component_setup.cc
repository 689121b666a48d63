#include "input/component_setup.h"

#include "base/limits.h"
#include "base/text.h"
#include "problem/vocabulary.h"

namespace mlcontrol
{
  namespace
  {
    const std::string components_key = "State equation/Components";

    std::vector<std::string> read_names(const internal::Parameters &parameters,
                                        const CoarseMesh &mesh)
    {
      std::string list = parameters.text(components_key);
      if (list.size() > 1 && list.front() == '[' && list.back() == ']')
        list = list.substr(1, list.size() - 2);
      std::vector<std::string> names = split(list, ',');
      names.erase(std::remove(names.begin(), names.end(), ""), names.end());
      if (names.size() > limits::components)
        parameters.refuse(components_key, "there are " + std::to_string(names.size()) +
                                            ", but at most " + std::to_string(limits::components) +
                                            " are allowed.");
      for (const auto &[id, material] : mesh.material_names)
        if (std::count(names.begin(), names.end(), as_name(material)) > 0)
          parameters.refuse(components_key, quote(as_name(material)) +
                                              " is the name of one of the mesh's materials too.");
      return names;
    }
  } // namespace

  StateKind read_state_kind(const internal::Parameters &parameters,
                            const CoarseMesh &mesh,
                            const CodedInput &coded)
  {
    static const std::map<std::string, Model> models = {{"diffusion", Model::diffusion},
                                                        {"elasticity", Model::elasticity},
                                                        {"Stokes", Model::stokes},
                                                        {"Navier-Stokes", Model::navier_stokes}};
    const Model model = models.at(parameters.text("State equation/Model"));
    const Components components{read_names(parameters, mesh), model != Model::diffusion};
    const auto n_names = static_cast<unsigned int>(components.names.size());
    const unsigned int n = coded.equation ?
                             coded.equation->n_components - coded.equation->n_pressures :
                           components.form_a_vector ? mesh.dim() :
                                                      std::max(n_names, 1U);
    if (n_names > 0 && n_names != n)
      parameters.refuse(components_key,
                        std::string(coded.equation ? "the application's equation" : "this Model") +
                          " has " + std::to_string(n) + " components, but there are names for " +
                          std::to_string(n_names) + ".");
    StateKind kind{model, {n, mesh.dim()}, components};
    kind.slots.n_pressures = coded.equation ? coded.equation->n_pressures : kind.is_flow() ? 1 : 0;
    kind.slots.n_components += kind.slots.n_pressures;
    return kind;
  }
} // namespace mlcontrol
