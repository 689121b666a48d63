#include "discretization/engine.h"

#include "discretization/peak.h"
#include "discretization/pointwise/nodal_fields.h"
#include "discretization/pointwise/sampled_problem.h"
#include "discretization/pointwise/value_checks.h"

namespace mlcontrol
{
  unsigned int Discretization::last_within(const double n_dofs) const
  {
    unsigned int index = top();
    while (index > 0 && static_cast<double>(space(index).n_dofs()) > n_dofs)
      --index;
    return index;
  }

  Engine::Engine(const Problem &problem,
                 const CoarseMesh &mesh,
                 const unsigned int degree,
                 const Communicator &ranks)
    : problem(problem)
    , mesh(mesh)
    , degree(degree)
    , ranks(ranks)
    , jumps(std::make_unique<Jumps>(problem, mesh, degree))
  {
  }

  const CoarseSpace &Engine::coarse_space(const unsigned int index) const
  {
    const auto known = coarse_spaces.find(index);
    return known != coarse_spaces.end() ?
             known->second :
             coarse_spaces.emplace(index, make_coarse_space(index)).first->second;
  }

  Vector Engine::prolongate(Vector function, const unsigned int index) const
  {
    for (unsigned int i = index + 1; i <= top(); ++i)
      function = prolongate_to(i, function);
    return function;
  }

  Vector Engine::restrict_load(const Vector &load, const unsigned int index) const
  {
    Vector result;
    for (unsigned int i = top(); i > index; --i)
      result = restrict_from(i, i == top() ? load : result);
    return index == top() ? load : result;
  }

  Vector Engine::interpolate(const Vector &function, const unsigned int index) const
  {
    Vector result;
    for (unsigned int i = top(); i > index; --i)
      result = interpolate_from(i, i == top() ? function : result);
    return index == top() ? function : result;
  }

  DiscreteSystem Engine::system(const Kinks &kinks) const
  {
    return DiscreteSystem(
      std::make_shared<SampledProblem>(*this, integrator(kinks.adjoint), kinks));
  }

  std::optional<Coordinates> Engine::sharpest_jump() const
  {
    Peak sharpest;
    visit_cut_cells(jumps->flux_part(), [&](const LoosePoints &points, const int material) {
      if (const DiffusionMeans means = jumps->diffusion_means(points, material); means.differ())
        sharpest.offer(means.contrast(), points[points.size() / 2].position);
    });
    sharpest = sharpest.of_all(ranks);
    return sharpest.value > 0 ? std::optional(sharpest.place) : std::nullopt;
  }

  void Engine::average_diffusion(const Mean mean)
  {
    jumps->mean = mean;
    if (jumps->flux_part() != Jumps::linear_part)
      return;
    reassemble();
    known_algebraic_levels.erase(top());
    if (top() == 0)
      known_aggregates.clear();
  }

  Coordinates Engine::place_of_maximum(const Vector &function) const
  {
    Peak peak;
    visit_nodes(Where::in_cells, [&](const NodeGroup &group) {
      for (std::size_t i = 0; i < group.indices.size(); ++i)
        peak.offer(std::abs(function[group.indices[i]]),
                   group.positions[i % group.positions.size()]);
    });
    return peak.of_all(ranks).place;
  }

  NodalValues Engine::nodal_values(const Terms &formulas) const
  {
    // A node has the mean of what its cells see just inside themselves.
    const Space &level = finest();
    Evaluator evaluator(expressions_of({&formulas}));
    ValueChecks checks(level);
    Vector values = level.zero_vector();
    Vector counts = level.zero_vector();
    visit_nodes(Where::in_cells, [&](const NodeGroup &group) {
      for (std::size_t n = 0; n < group.positions.size(); ++n)
        {
          const std::vector<double> at = evaluator.at(group.just_inside(n), group.material);
          for (std::size_t c = 0; c < formulas.size(); ++c)
            if (const unsigned int i = group.indices[c * group.positions.size() + n];
                std::isfinite(at[c]))
              {
                values[i] += at[c];
                ++counts[i];
              }
            else
              checks.complain(formulas[c], ValueChecks::not_finite, group.positions[n]);
        }
    });
    level.sum_over_ranks(values);
    level.sum_over_ranks(counts);
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] /= std::max(counts[i], 1.);
    return {std::move(values), checks.first_complaint()};
  }

  ProbeValues Engine::probe(const Optimum &solution, const MeshPoint &point) const
  {
    // A cell in which the control acts comes first, and then the one that holds the point best.
    const unsigned int n = problem.slots.n_components;
    PointwiseFields fields(problem, solution.actuator_values);
    std::vector<std::array<double, 2>> ranking;
    std::vector<double> values;
    for (Sighting &seen : locate(solution, point.straightened))
      {
        std::vector<double> control(n);
        bool acts = false;
        seen.parts.push_back(Points::cells);
        for (const int part : seen.parts)
          acts |= fields.set_control(part, point.position, seen.material, seen.adjoint, control);
        ranking.push_back({acts ? 1. : 0., seen.depth});
        for (const std::vector<double> *field : {&seen.state, &seen.adjoint, &control})
          values.insert(values.end(), field->begin(), field->end());
      }

    ranking = ranks.all_gather(ranking);
    values = ranks.all_gather(values);
    const double *best =
      &values.at(3 * n * (std::max_element(ranking.begin(), ranking.end()) - ranking.begin()));
    return {{best, best + n}, {best + n, best + 2 * n}, {best + 2 * n, best + 3 * n}};
  }

  std::vector<int> parts_at(const CellShape &shape,
                            const std::array<int, most_faces> &parts,
                            const PerVertex<double> &weights,
                            const double tolerance)
  {
    const VertexSet support = shape.support(weights, tolerance);
    std::vector<int> result;
    for (unsigned int face = 0; face < shape.faces.size(); ++face)
      if ((support & ~shape.faces[face]) == 0 && parts[face] != MacroCell::interior)
        result.push_back(parts[face]);
    return result;
  }
} // namespace mlcontrol
