#include "bench.h"

#include "optimize/refinement.h"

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
  {
    for (Coordinates &x : study->mesh.cells.points)
      x = x + 0.06 * Coordinates{std::sin(5 * x[1] + 3 * x[2]), std::sin(7 * x[0] * x[1]),
                                 study->mesh.dim() == 3 ? std::sin(4 * x[0] + x[2]) : 0};
    const SolverSettings &settings = study->settings;
    levels = make_discretization(study->problem, study->mesh, settings.discretization,
                                 settings.refinement.adaptive, study->ranks);
    levels->refine_everywhere();
    note_positions();
    for (unsigned int i = 0; i < n_halvings; ++i)
      {
        // An adaptive step refines around a point; a uniform one takes no notice.
        ErrorEstimate estimate{1, 1, 1, {}};
        engine().visit_nodes(Where::in_cells, [&](const NodeGroup &cell) {
          estimate.indicators.push_back(std::pow(length(cell.positions[1] - cell.positions[0]) /
                                                   length(cell.center - Coordinates{0.1, 0.4, 0}),
                                                 4));
        });
        if (!settings.refinement.adaptive)
          levels->refine_everywhere();
        else if (!refine_adaptively(*levels, settings.refinement, 2, estimate))
          throw std::logic_error("the mesh has outgrown Maximum nodes");
        note_positions();
      }
    system.emplace(levels->system({}));
  }

  void Bench::note_positions()
  {
    std::vector<Coordinates> &nodes = positions[engine().top()];
    nodes.resize(level().n_local());
    engine().visit_nodes(Where::in_cells, [&](const NodeGroup &cell) {
      for (std::size_t n = 0; n < cell.indices.size(); ++n)
        nodes[cell.indices[n]] = cell.positions[n];
    });
  }

  Vector Bench::interpolate(const std::function<double(const Coordinates &)> &function,
                            const unsigned int index) const
  {
    const Space &space = engine().space(index);
    Vector values = space.zero_vector();
    std::transform(positions.at(index).begin(), positions.at(index).end(), values.begin(),
                   function);
    space.layout().update_ghosts(values.data());
    space.interpolate_hanging_nodes(values.data());
    return values;
  }

  Vector Bench::control_load(const Vector &adjoint) const
  {
    const Vector zero = level().zero_vector();
    return difference(system->state_residual(zero, {zero, zero}),
                      system->state_residual(zero, {zero, adjoint}));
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
      engine().top());
    level().clear_dirichlet_nodes(values);
    return values;
  }
} // namespace mlcontrol::testing
