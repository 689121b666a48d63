#include "discretization/engine.h"

#include "discretization/pointwise/nodal_fields.h"
#include "discretization/pointwise/sampled_problem.h"

namespace mlcontrol
{
  unsigned int Discretization::last_within(const double n_nodes) const
  {
    unsigned int index = top();
    while (index > 0 && static_cast<double>(space(index).n_nodes()) > n_nodes)
      --index;
    return index;
  }

  Engine::Engine(const Problem &problem, const CoarseMesh &mesh, const Communicator &ranks)
    : problem(problem)
    , mesh(mesh)
    , ranks(ranks)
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

  DiscreteSystem Engine::system(const Vector *adjoint_for_kinks) const
  {
    return DiscreteSystem(std::make_shared<SampledProblem>(*this, integrator(adjoint_for_kinks)));
  }

  ProbeValues Engine::probe(const Iterate &solution, const Coordinates &point) const
  {
    struct Candidate
    {
      ProbeValues values;
      bool has_control;
      double depth;
    };
    PointwiseFields fields(problem);
    std::vector<Candidate> candidates;
    for (Sighting &seen : locate(solution, point))
      {
        Candidate here{{seen.state, seen.adjoint, 0}, false, seen.depth};
        seen.parts.push_back(Points::cells);
        for (const int part : seen.parts)
          if (const std::optional<double> control =
                fields.control(part, point, seen.material, seen.adjoint))
            {
              here.values.control = *control;
              here.has_control = true;
            }
        candidates.push_back(here);
      }

    candidates = ranks.all_gather(candidates);
    std::sort(candidates.begin(), candidates.end(), [](const Candidate &a, const Candidate &b) {
      return std::tie(a.has_control, a.depth) > std::tie(b.has_control, b.depth);
    });
    return candidates.at(0).values;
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
