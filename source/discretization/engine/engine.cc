#include "discretization/engine/engine.h"

#include "discretization/pointwise/nodal_fields.h"
#include "discretization/pointwise/sampled_problem.h"

namespace mlcontrol
{
  unsigned int Engine::last_within(const double n_dofs) const
  {
    unsigned int index = top();
    while (index > 0 && static_cast<double>(space(index).n_dofs()) > n_dofs)
      --index;
    return index;
  }

  Engine::Engine(const Problem &problem,
                 const CoarseMesh &mesh,
                 const DiscretizationSettings &settings,
                 const Communicator &ranks)
    : NodeAccess(problem, mesh, settings.degree)
    , ranks(ranks)
    , costs(settings.costs)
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

  Vector Engine::carry_up(Vector function, const unsigned int n_refinements) const
  {
    return prolongate(std::move(function), top() - n_refinements);
  }

  Vector Engine::surplus(const Vector &function, const unsigned int n_refinements) const
  {
    return difference(function,
                      carry_up(interpolate(function, top() - n_refinements), n_refinements));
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

  DiscreteSystem Engine::system(const Approximation &approximation) const
  {
    return DiscreteSystem(std::make_shared<SampledProblem>(
      problem, *this, integrator(approximation.solution), approximation));
  }

  std::unique_ptr<StageSystem>
  Engine::system(const Problem &part, const Clock &now, const Approximation &approximation) const
  {
    *problem.time->clock = now;
    return std::make_unique<StageSystem>(
      std::make_shared<SampledProblem>(part, *this, integrator(nullptr), approximation));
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
    return peak_of(*this, function).place;
  }

  std::vector<double> Engine::sums_by_region(const Vector &entries) const
  {
    const Bounds &box = mesh.bounding_box();
    std::vector<double> sums(std::size_t(1) << 3 * mesh.dim());
    std::vector<bool> is_counted(finest().layout().n_owned);
    visit_nodes(Where::in_cells, [&](const NodeGroup &cell) {
      for (std::size_t n = 0; n < cell.indices.size(); ++n)
        if (const unsigned int i = cell.indices[n]; i < is_counted.size() && !is_counted[i])
          {
            // The boxes' faces miss those of a regular mesh, where rounding would decide.
            const Coordinates x = cell.positions[n % cell.positions.size()] - box[0];
            unsigned int region = 0;
            for (unsigned int d = 0; d < mesh.dim(); ++d)
              region = 8 * region + static_cast<unsigned int>(
                                      7.9 * std::clamp(x[d] / (box[1][d] - box[0][d]), 0., 1.));
            sums[region] += entries[i];
            is_counted[i] = true;
          }
    });
    ranks.sum(sums.data(), sums.size());
    return sums;
  }

  NodalValues Engine::nodal_values(const Terms &formulas, const Purpose purpose) const
  {
    return values_at(*this, formulas, purpose == Purpose::guess ? 1 : 1e-6);
  }

  ProbeValues Engine::probe(const Optimum &solution, const MeshPoint &point) const
  {
    // A cell in which the control acts comes first, and then the one that holds the point best.
    const unsigned int n = problem.slots.n_components;
    constexpr std::array members = {&ProbeValues::state,       &ProbeValues::adjoint,
                                    &ProbeValues::control,     &ProbeValues::desired_state,
                                    &ProbeValues::least_state, &ProbeValues::most_state,
                                    &ProbeValues::lower_bound, &ProbeValues::upper_bound};
    PointwiseFields fields(problem, solution);
    std::vector<std::array<double, 2>> ranking;
    std::vector<double> values;
    std::vector<Sighting> sightings = locate(solution, point.straightened);
    const std::vector<Sighting> of_argument =
      solution.other_argument.empty() ?
        sightings :
        locate({solution.state, solution.other_argument}, point.straightened);
    for (std::size_t s = 0; s < sightings.size(); ++s)
      {
        Sighting &seen = sightings[s];
        const std::vector<double> none(n, std::nan(""));
        ProbeValues found{seen.state, seen.adjoint, std::vector<double>(n), none, none, none,
                          none,       none};
        bool acts = false;
        seen.parts.push_back(Points::cells);
        for (const int part : seen.parts)
          acts |=
            fields.set_values(part, point.position, seen.material, of_argument[s].adjoint, found);
        ranking.push_back({acts ? 1. : 0., seen.depth});
        for (unsigned int c = 0; c < n; ++c)
          {
            found.state[c] *= problem.units.state[c];
            found.adjoint[c] *= problem.units.adjoint[c];
          }
        for (const auto member : members)
          values.insert(values.end(), (found.*member).begin(), (found.*member).end());
      }

    ranking = ranks.all_gather(ranking);
    values = ranks.all_gather(values);
    const double *best = &values.at(
      members.size() * n * (std::max_element(ranking.begin(), ranking.end()) - ranking.begin()));
    ProbeValues result;
    for (std::size_t m = 0; m < members.size(); ++m)
      (result.*members[m]).assign(best + m * n, best + (m + 1) * n);
    return result;
  }
} // namespace mlcontrol
