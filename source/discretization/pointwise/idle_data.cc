#include "discretization/pointwise/idle_data.h"

#include "problem/support.h"

namespace mlcontrol
{
  IdleData::IdleData(const Problem &problem)
    : dim(problem.slots.dim)
  {
    for (int part = Points::cells; part < problem.sensor_part(); ++part)
      {
        const Integrands &data = problem.integrands(part);
        Terms terms = {data.state_cost};
        for (const Terms *more :
             {&data.source, &data.laws, &data.weight, &data.desired_state, &data.control_factors})
          terms.insert(terms.end(), more->begin(), more->end());
        if (const Terms &region = problem.state_bounds.region; part == Points::cells)
          terms.insert(terms.end(), region.begin(), region.end());

        // A smooth formula may well vanish on a wall, and so may a table or a law in C++ anywhere.
        for (const Term &term : terms)
          if (const Expression support = support_of(term.expression);
              is_formula_of_place(support) &&
              (part == Points::cells || compares_positions(support)))
            suspects.push_back({part, &acts[term.name], Evaluator({support})});
          else if (!support.is(0))
            excuse(term);
      }
  }

  void IdleData::look_at(Points &points, const Samples &dx)
  {
    for (Suspect &suspect : suspects)
      if (suspect.part == points.part && !*suspect.acts)
        {
          points.evaluate(suspect.support, nullptr);
          Pack size{};
          for (unsigned int q = 0; q < points.n_packs; ++q)
            size += suspect.support.output(0)[q] != 0. ? absolute(dx[q]) : Pack{};
          *suspect.acts = sum_lanes(size) > 0;
        }
  }

  std::vector<std::string> IdleData::warnings(const Communicator &ranks) const
  {
    std::vector<double> counts;
    for (const auto &entry : acts)
      counts.push_back(entry.second ? 1 : 0);
    ranks.sum(counts.data(), counts.size());

    std::vector<std::string> found;
    auto count = counts.begin();
    for (const auto &entry : acts)
      if (*count++ == 0)
        found.push_back(entry.first +
                        ": it has no effect, since it is zero on the whole mesh, or on all but a "
                        "set without " +
                        (dim == 2 ? "area" : "volume") +
                        ". Check the units of its coordinates. For a wall there are Boundary "
                        "conditions/Flux and Objective/Boundary term.");
    return found;
  }
} // namespace mlcontrol
