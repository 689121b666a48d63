#include "discretization/spaces/space.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace mlcontrol
{
  Space::Space(const Slots &slots,
               std::unique_ptr<const NodeExchange> layout,
               std::vector<HangingNode> hanging_nodes,
               const std::vector<unsigned int> &dirichlet_nodes,
               const Communicator &ranks,
               Array<unsigned char> components)
    : ranks(ranks)
    , slots(slots)
    , exchange(std::move(layout))
    , hanging(std::move(hanging_nodes))
    , components(std::move(components))
  {
    // A rank may have a Dirichlet node without any of the faces around it.
    Vector constrained = zero_vector();
    for (const unsigned int i : dirichlet_nodes)
      constrained[i] = 1;
    sum_over_ranks(constrained);
    for (unsigned int i = 0; i < n_local(); ++i)
      if (constrained[i] > 0)
        dirichlet.push_back(i);

    for (const HangingNode &entry : hanging)
      constrained[entry.node] = 1;
    n_free = static_cast<std::size_t>(ranks.sum(static_cast<double>(
      std::count(constrained.begin(), constrained.begin() + exchange->n_owned, 0.))));
  }

  double Space::dot(const Vector &a, const Vector &b) const
  {
    return ranks.sum(mlcontrol::dot(a.data(), b.data(), layout().n_owned));
  }

  double Space::max_norm(const Vector &a) const
  {
    return ranks.max(mlcontrol::max_norm(a));
  }

  Vector Space::pressure_part(Vector function) const
  {
    for (unsigned int i = 0; i < function.size(); ++i)
      function[i] = is_pressure(i) ? function[i] : 0;
    return function;
  }

  double Space::amplitude(const Vector &function) const
  {
    return has_pressure() ? max_norm(difference(function, pressure_part(function))) :
                            max_norm(function);
  }

  std::vector<double> Space::max_norms(const Vector &a) const
  {
    std::vector<double> norms(slots.n_components);
    for (std::size_t i = 0; i < a.size(); ++i)
      {
        double &norm = norms[component(i % n_local())];
        norm = std::max(norm, std::abs(a[i]));
      }
    for (double &norm : norms)
      norm = ranks.max(norm);
    return norms;
  }

  Vector Space::times(const std::vector<double> &factors, Vector a) const
  {
    for (unsigned int i = 0; i < a.size(); ++i)
      a[i] *= factors[component(i)];
    return a;
  }

  double Space::range(const Vector &function) const
  {
    double least = std::numeric_limits<double>::infinity();
    double most = -least;
    for (std::size_t i = 0; i < function.size(); ++i)
      if (!has_pressure() || !is_pressure(i))
        {
          least = std::min(least, function[i]);
          most = std::max(most, function[i]);
        }
    return ranks.max(most) + ranks.max(-least);
  }

  template <typename Number>
  void Space::finish_load(Number *vector) const
  {
    for (const HangingNode &entry : hanging)
      vector[entry.master] += static_cast<Number>(entry.weight) * vector[entry.node];
    for (const HangingNode &entry : hanging)
      vector[entry.node] = 0;
    for (const unsigned int i : dirichlet)
      vector[i] = 0;
    layout().add_to_owners(vector);
    layout().update_ghosts(vector);
  }

  template <typename Number>
  void Space::interpolate_hanging_nodes(Number *vector) const
  {
    for (const HangingNode &entry : hanging)
      vector[entry.node] = 0;
    for (const HangingNode &entry : hanging)
      vector[entry.node] += static_cast<Number>(entry.weight) * vector[entry.master];
  }

  template void Space::finish_load(float *) const;
  template void Space::finish_load(double *) const;
  template void Space::interpolate_hanging_nodes(float *) const;
  template void Space::interpolate_hanging_nodes(double *) const;

  void Space::sum_over_ranks(Vector &vector) const
  {
    layout().add_to_owners(vector.data());
    layout().update_ghosts(vector.data());
  }

  void Space::clear_dirichlet_nodes(Vector &function) const
  {
    for (const unsigned int i : dirichlet)
      function[i] = 0;
    interpolate_hanging_nodes(function.data());
  }

  FreeCombinations Space::free_combinations() const
  {
    std::vector<bool> is_fixed(n_local());
    for (const unsigned int i : dirichlet)
      is_fixed[i] = true;
    Array<unsigned int> first_term(n_local(), hanging.size());
    for (std::size_t h = hanging.size(); h-- > 0;)
      first_term[hanging[h].node] = h;

    FreeCombinations result;
    result.starts.reserve(n_local() + 1);
    result.terms.reserve(n_local() + hanging.size());
    for (unsigned int i = 0; i < n_local(); ++i)
      {
        if (first_term[i] == hanging.size() && !is_fixed[i])
          result.terms.push_back({i, 1});
        for (std::size_t h = first_term[i]; h < hanging.size() && hanging[h].node == i; ++h)
          if (!is_fixed[hanging[h].master])
            result.terms.push_back({hanging[h].master, hanging[h].weight});
        result.starts.push_back(result.terms.size());
      }
    return result;
  }

  void Space::finish_bound(Vector &row_sums) const
  {
    // By Cauchy and Schwarz, (Σ w x)² ≤ Σ |w| × Σ |w| x².
    for (std::size_t first = 0, end = 0; first < hanging.size(); first = end)
      {
        double total = 0;
        for (; end < hanging.size() && hanging[end].node == hanging[first].node; ++end)
          total += std::abs(hanging[end].weight);
        total *= std::exchange(row_sums[hanging[first].node], 0);
        for (std::size_t h = first; h < end; ++h)
          row_sums[hanging[h].master] += total * std::abs(hanging[h].weight);
      }
    finish_load(row_sums.data());
  }

  std::vector<double> Space::gather_all(const Vector &vector) const
  {
    return ranks.all_gather(std::vector<double>(vector.begin(), vector.begin() + layout().n_owned));
  }

} // namespace mlcontrol
