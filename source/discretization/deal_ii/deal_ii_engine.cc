#include "discretization/deal_ii/deal_ii_engine.h"

#include "discretization/deal_ii/assembly.h"
#include "discretization/deal_ii/cut_pieces.h"
#include "discretization/deal_ii/estimator.h"
#include "discretization/deal_ii/multigrid.h"
#include "discretization/deal_ii/output.h"
#include "discretization/deal_ii/point_values.h"
#include "discretization/deal_ii/transfer.h"
#include "discretization/deal_ii/wall_forces.h"
#include "discretization/engine/streamed_vtu.h"
#include "discretization/pointwise/nodal_bounds.h"

namespace mlcontrol::deal_ii
{
  template <int dim>
  DealIIEngine<dim>::DealIIEngine(const Problem &problem,
                                  const CoarseMesh &mesh,
                                  const DiscretizationSettings &settings,
                                  const bool adaptive,
                                  const Communicator &ranks)
    : Engine(problem, mesh, settings, ranks)
    , adaptive(adaptive)
  {
    const unsigned int least = problem.slots.n_pressures > 0 ? 2 : 1;
    for (degrees = {degree}; degrees[0] > least;)
      degrees.insert(degrees.begin(), std::max(degrees[0] / 2, least));
  }

  template <int dim>
  Levels DealIIEngine<dim>::levels() const
  {
    Levels all;
    for (const auto &level : hierarchy)
      all.push_back(level.get());
    return all;
  }

  template <int dim>
  void DealIIEngine<dim>::add_level(std::unique_ptr<MeshLevel<dim>> level)
  {
    if (!on_finest_mesh.empty() && finest_level().mesh != level->mesh)
      on_finest_mesh.clear();
    if (!problem.transport.empty())
      expected_state = level->space().zero_vector();
    assemble(*level, expected_state);
    hierarchy.push_back(level->algebra);
    on_finest_mesh.push_back(std::move(level));
  }

  template <int dim>
  void DealIIEngine<dim>::assemble(const MeshLevel<dim> &level, const Vector &state)
  {
    // The old entries go before the new ones take their memory.
    finest_stiffness = {};
    level.algebra->stiffness.reset();
    level.algebra->stiffness_factors.reset();
    level.algebra->stiffness_blocks.reset();
    finest_stiffness = assemble_stiffness(level, problem, *jumps, state);
    const auto &[matrices, is_symmetric, annihilates_constants, transport] = finest_stiffness;
    level.algebra->stiffness =
      transport ? std::make_shared<CellMatrices>(sum(*matrices, 1, *transport)) : matrices;
  }

  template <int dim>
  void DealIIEngine<dim>::reassemble()
  {
    assemble(finest_level(), expected_state);
  }

  template <int dim>
  void DealIIEngine<dim>::stabilize_at(const Vector &state)
  {
    if (problem.transport.empty())
      return;
    expected_state = state;
    if (!problem.traits.stabilization_knows_state)
      return;

    // The lower degrees of the coarse mesh are never solved on their own.
    for (unsigned int index = 0; index + 1 < on_finest_mesh.size(); ++index)
      assemble(*on_finest_mesh[index], interpolate(state, index));
    reassemble();
  }

  template <int dim>
  void DealIIEngine<dim>::visit_cut_cells(const int part, const CutVisitor &visit) const
  {
    const Mesh<dim> &cells = *finest_level().mesh;
    if (jumps->has_any(part))
      find_cut_rules(finest_level(), whole_cells(cells).pieces, *jumps, part, Accuracy::standard,
                     [&](const Piece &piece, const LoosePoints &points) {
                       if (!points.empty())
                         visit(points, cells.material(cells.cells[piece.cell]));
                     });
  }

  template <int dim>
  void DealIIEngine<dim>::add_coarse_mesh()
  {
    const auto first = std::make_shared<Mesh<dim>>(mesh, adaptive, ranks);
    for (const unsigned int k : degrees)
      {
        auto level = std::make_unique<MeshLevel<dim>>(
          first, std::make_shared<Element<dim>>(first->shape, k, problem.slots.n_components),
          problem);
        if (!hierarchy.empty())
          link(finest_level(), *level);
        add_level(std::move(level));
      }
  }

  template <int dim>
  void DealIIEngine<dim>::refine_everywhere()
  {
    if (hierarchy.empty())
      return add_coarse_mesh();
    const std::shared_ptr<const Mesh<dim>> last = finest_level().mesh;
    if (!last->can_refine_in_place())
      {
        refine(std::vector<char>(last->cells.size(), 1), std::numeric_limits<double>::infinity());
        return;
      }
    const std::shared_ptr<const Element<dim>> element = finest_level().element;
    on_finest_mesh.clear();
    auto level = std::make_unique<MeshLevel<dim>>(last->refine_in_place(), element, problem);
    link(last->keys, *hierarchy.back(), *level);
    add_level(std::move(level));
  }

  template <int dim>
  bool DealIIEngine<dim>::refine(const std::vector<char> &marked, const double most_nodes)
  {
    // No mesh has fewer vertices than hypercubes, or than half its triangles.
    const MeshLevel<dim> &last = finest_level();
    const double n_cells = ranks.sum(static_cast<double>(
      marked.size() + ((1U << dim) - 1) * std::count(marked.begin(), marked.end(), 1)));
    if (n_cells * std::pow(degree, dim) / (last.mesh->shape.is_simplex ? 2 : 1) > most_nodes)
      return false;

    auto level = std::make_unique<MeshLevel<dim>>(std::make_shared<Mesh<dim>>(*last.mesh, marked),
                                                  last.element, problem);
    const std::size_t n_nodes = level->space().n_nodes();
    if (n_nodes == finest().n_nodes() || static_cast<double>(n_nodes) > most_nodes)
      return false;
    link(last, *level);
    add_level(std::move(level));
    return true;
  }

  template <int dim>
  std::vector<unsigned int> DealIIEngine<dim>::cell_depths() const
  {
    std::vector<unsigned int> depths;
    for (const CellKey &key : finest_level().mesh->keys)
      depths.push_back(key.depth);
    return depths;
  }

  template <int dim>
  std::unique_ptr<Integrator> DealIIEngine<dim>::integrator(const Optimum *for_kinks) const
  {
    return make_integrator(*this, for_kinks);
  }

  template <int dim>
  Vector DealIIEngine<dim>::prolongate_to(const unsigned int index, const Vector &function) const
  {
    LevelVector finer;
    hierarchy[index]->initialize(finer);
    hierarchy[index]->from_below->prolongate_and_add(
      finer, hierarchy[index - 1]->to_level_vector(function));
    return hierarchy[index]->to_function(finer);
  }

  template <int dim>
  Vector DealIIEngine<dim>::restrict_from(const unsigned int index, const Vector &load) const
  {
    LevelVector coarser;
    hierarchy[index - 1]->initialize(coarser);
    hierarchy[index]->from_below->restrict_and_add(coarser,
                                                   hierarchy[index]->to_level_vector(load));
    return hierarchy[index - 1]->to_load(coarser);
  }

  template <int dim>
  Vector DealIIEngine<dim>::interpolate_from(const unsigned int index, const Vector &function) const
  {
    const Level &below = *hierarchy[index - 1];
    const CellData<double> values =
      hierarchy[index]->to_below->interpolate(function, hierarchy[index]->nodes);
    Vector coarser = below.space().zero_vector();
    for (std::size_t i = 0; i < values.values.size(); ++i)
      coarser[below.nodes.values[i]] = values.values[i];
    below.space().layout().update_ghosts(coarser.data());
    below.space().interpolate_hanging_nodes(coarser.data());
    return coarser;
  }

  template <int dim>
  CoarseSpace DealIIEngine<dim>::make_coarse_space(const unsigned int index) const
  {
    const Level &level = *hierarchy[index];
    return {level.space(), level.nodes.values, level.nodes.width, problem.has_floating_pressure()};
  }

  template <int dim>
  BorderedMatrix DealIIEngine<dim>::definite_matrix(const Matrix &k, const unsigned int index) const
  {
    return deal_ii::definite_matrix(own(k), index, coarse_space(index));
  }

  template <int dim>
  AssembledMatrix DealIIEngine<dim>::assembled_matrix(const Matrix &k,
                                                      const Orientation orientation) const
  {
    return deal_ii::assembled_matrix(own(k), orientation, problem.slots.n_components);
  }

  template <int dim>
  AssembledMatrix DealIIEngine<dim>::assembled_stiffness(const unsigned int index) const
  {
    const Level &level = *hierarchy[index];
    return {make_matrix(level.assemble(*level.stiffness), level.space().layout().n_owned, ranks)};
  }

  template <int dim>
  std::unique_ptr<LinearOperator> DealIIEngine<dim>::multigrid(const Matrix &k,
                                                               const Orientation orientation,
                                                               CoarseSolver coarse,
                                                               const Smoothing smoothing) const
  {
    return make_multigrid(own(k), orientation, std::move(coarse), smoothing, degree);
  }

  template <int dim>
  Jacobian::Cycle DealIIEngine<dim>::multigrid(const Jacobian &jacobian,
                                               CoarseSolver coarse,
                                               const Smoothing smoothing) const
  {
    return make_multigrid(jacobian, std::move(coarse), smoothing, degree);
  }

  template <int dim>
  ErrorEstimate DealIIEngine<dim>::estimate(const DiscreteSystem &system,
                                            const Optimum &solution) const
  {
    Problem fixed = system.problem;
    fixed.control = fixed.control.fixed_at(solution.actuator_values, solution.budget_multiplier);
    return estimate_error(finest_level(), fixed, *jumps, solution, system.volume);
  }

  template <int dim>
  std::vector<Coordinates> DealIIEngine<dim>::wall_forces(const Vector &state) const
  {
    return integrate_tractions(finest_level(), problem, state);
  }

  template <int dim>
  void DealIIEngine<dim>::visit_nodes(const Where where, const NodeVisitor &visit) const
  {
    deal_ii::visit_nodes(finest_level(), where, visit);
  }

  template <int dim>
  std::vector<Sighting> DealIIEngine<dim>::locate(const Iterate &solution,
                                                  const Coordinates &point) const
  {
    return deal_ii::locate(finest_level(), solution, point);
  }

  template <int dim>
  std::unique_ptr<FieldWriter>
  DealIIEngine<dim>::field_writer(const Optimum &solution,
                                  const std::optional<ErrorEstimate> &estimate) const
  {
    const MeshLevel<dim> &level = finest_level();
    if (degree > 1 || problem.slots.n_components > 1)
      return make_field_writer(level, problem, solution, state_multiplier(*this, solution),
                               estimate);
    return stream_fields(
      *this, level.nodes.n_cells(),
      [&level](const std::size_t cell, const unsigned int v) { return level.nodes[cell][v]; },
      solution, estimate);
  }

  template class DealIIEngine<2>;
  template class DealIIEngine<3>;
} // namespace mlcontrol::deal_ii
