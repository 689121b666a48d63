#include "input/engine_choice.h"

#include "base/deal_ii_versions.h"
#include "discretization/choice/engine_profile.h"

namespace mlcontrol
{
  namespace
  {
    /// Empty if there is none.
    std::string obstacle_to_patches(const Problem &problem,
                                    const unsigned int degree,
                                    const RefinementSettings &refinement)
    {
      for (const auto &[holds, obstacle] :
           {std::pair(degree > 1, "Discretization/Degree is above 1"),
            {refinement.adaptive, "Mesh/Adaptivity is enabled"},
            {problem.diffusion.empty(), "it is a system, or has a flux or an equation of its own"},
            {problem.diffusion.size() > 1, "the Diffusion is a matrix"},
            {problem.traits.has_nonlinear_diffusion, "the Diffusion depends on the state"},
            {any_knows_time(expressions_of({&problem.diffusion})),
             "the Diffusion depends on the time"},
            {problem.control.place == Control::Place::diffusion,
             "the control acts on the diffusion"},
            {!problem.convection.empty() || problem.traits.stabilization_knows_time,
             "there is Convection"},
            {problem.traits.laws_know_gradient,
             "the Reaction or the Domain term depends on the gradient"}})
        if (holds)
          return obstacle;
      return {};
    }
  } // namespace

  DiscretizationSettings choose_discretization(const internal::Parameters &parameters,
                                               const Problem &problem,
                                               const CoarseMesh &mesh,
                                               const RefinementSettings &refinement)
  {
    const unsigned int degree = parameters.count("Discretization/Degree");
    if (CellShape::of(mesh.shape).is_simplex && degree > deal_ii_versions::most_simplex_degree)
      parameters.refuse("Discretization/Degree",
                        "on " + CellShape::of(mesh.shape).plural_name +
                          ", deal.II " DEAL_II_PACKAGE_VERSION " goes up to degree " +
                          std::to_string(deal_ii_versions::most_simplex_degree) + ".");
    if (problem.slots.n_pressures > 0 && degree == 1)
      parameters.refuse("Discretization/Degree", "it must be at least 2, since the pressure's is "
                                                 "one less. Equal degrees would not be stable.");
    if (refinement.adaptive && mesh.shape == Shape::tetrahedron)
      parameters.refuse("Mesh/Adaptivity/Enabled",
                        "adaptivity is not available on tetrahedra, because deal.II cannot "
                        "constrain their hanging nodes. Use hexahedra, or refine uniformly.");

    const std::string asked = parameters.text("Discretization/Engine");
    const std::string obstacle = obstacle_to_patches(problem, degree, refinement);
    if (asked == "patches" && !obstacle.empty())
      parameters.refuse(
        "Discretization/Engine",
        "patches solve one symmetric scalar equation at degree 1 on uniform levels, but " +
          obstacle + ". Choose deal.II or automatic.");
    const EngineName engine =
      asked == "deal.II" || !obstacle.empty() ? EngineName::deal_ii : EngineName::patches;
    return {engine, degree, {mesh.dim(), EngineProfile(engine, mesh.shape, degree).passes}};
  }

  std::string name_of(const EngineName engine)
  {
    return engine == EngineName::patches ? "patches" : "deal.II";
  }

  std::vector<std::string> engine_warnings(const CoarseMesh &mesh, const SolverSettings &settings)
  {
    // The worst edge³/volume is then 10 times that of the coarse mesh, and doubles with each
    // halving.
    constexpr unsigned int harmful_halvings = 3;
    if (deal_ii_versions::degrades_tetrahedra && mesh.shape == Shape::tetrahedron &&
        settings.discretization.engine == EngineName::deal_ii &&
        settings.refinement.n_uniform_halvings() >= harmful_halvings)
      return {"Mesh/Refinement steps: deal.II " DEAL_II_PACKAGE_VERSION
              " flattens tetrahedra with each halving, so errors fall more slowly than the figures "
              "assume. Start from a finer mesh and halve it at most twice, or use hexahedra or "
              "deal.II 9.6."};
    return {};
  }
} // namespace mlcontrol
