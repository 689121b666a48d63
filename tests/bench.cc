#include "bench.h"

namespace mlcontrol::testing
{
  namespace
  {
    const Settings all_terms = {{"Mesh/Subdivisions", "3"},
                                {"State equation/Diffusion", "1 + x*y"},
                                {"State equation/Reaction", "(1 + x)*state^3"},
                                {"State equation/Source", "sin(3*x)"},
                                {"Boundary conditions/Dirichlet", "left: y"},
                                {"Boundary conditions/Flux", "right: y - exp(state); others: x"},
                                {"Objective/Desired state", "x - y"},
                                {"Objective/Weight", "2 + y"},
                                {"Objective/Boundary term", "right: state^4"},
                                {"Objective/Control cost", "0.5"},
                                {"Objective/Sparsity cost", "0.1"},
                                {"Control/Lower bound", "-0.6 - x"},
                                {"Control/Upper bound", "0.7"},
                                {"Control/Region", "x + y > 0.4321"}};
  } // namespace

  Bench::Bench(const Settings &cell_type,
               const unsigned int n_halvings,
               const Settings &changes,
               MPI_Comm communicator)
    : study(make_study(all_terms + cell_type + changes, communicator))
    , hierarchy(study->problem, study->ranks)
  {
    for (MacroCell &cell : study->mesh.cells)
      for (Coordinates &x : cell.corners)
        x = x + 0.06 * Coordinates{std::sin(5 * x[1] + 3 * x[2]), std::sin(7 * x[0] * x[1]),
                                   study->mesh.dim() == 3 ? std::sin(4 * x[0] + x[2]) : 0};
    const auto source = LevelSource::create(study->mesh, study->settings.refinement, study->ranks);
    source->add_uniform_level(hierarchy);
    for (unsigned int i = 0; i < n_halvings; ++i)
      {
        // An adaptive source refines around a point; a uniform one takes no notice.
        ErrorEstimate estimate{1, 1, 1, {}};
        for (const MacroCell &cell : level().mesh.cells)
          estimate.indicators.push_back(
            std::pow(length(cell.corners[1] - cell.corners[0]) /
                       length(level().patch.shape.center(cell.corners) - Coordinates{0.1, 0.4, 0}),
                     4));
        if (!source->add_next_level(hierarchy, estimate))
          throw std::logic_error("the mesh has outgrown Maximum nodes");
      }
    system.emplace(study->problem, level(), hierarchy[hierarchy.top()].stiffness);
  }

  Vector Bench::interpolate(const std::function<double(const Coordinates &)> &function,
                            const unsigned int index) const
  {
    const Level &space = hierarchy[index].level;
    Vector values = space.zero_vector();
    for (std::size_t cell = 0; cell < space.mesh.cells.size(); ++cell)
      for (unsigned int node = 0; node < space.patch.n_nodes(); ++node)
        values[space.index(cell, node)] = function(space.position(cell, node));
    space.layout().update_ghosts(values.data());
    space.interpolate_hanging_nodes(values.data());
    return values;
  }

  Vector Bench::rough(const double size, const unsigned int seed) const
  {
    Random random(seed);
    const Coordinates waves = {random.between(20, 90), random.between(20, 90),
                               random.between(20, 90)};
    Vector values = interpolate(
      [&](const Coordinates &x) {
        return size * (0.5 * std::sin(dot(waves, x) * x[0]) + 0.5 * std::cos(3 * x[1] + seed));
      },
      hierarchy.top());
    level().clear_dirichlet_nodes(values);
    return values;
  }
} // namespace mlcontrol::testing
