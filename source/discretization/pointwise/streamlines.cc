#include "discretization/pointwise/streamlines.h"

namespace mlcontrol
{
  namespace
  {
    /// bᵀκb for a component.
    Expression diffusion_along_flow(const Problem &problem, const unsigned int c)
    {
      const unsigned int dim = problem.slots.dim;
      const Expression *b = &problem.transport[std::size_t(c) * dim];
      Expression sum;
      for (unsigned int d = 0; d < dim; ++d)
        for (unsigned int e = 0; e < dim; ++e)
          if (const Expression kappa = problem.diffusion_of(c, d, e); !kappa.is(0))
            sum = sum + b[d] * kappa * b[e];
      return sum;
    }
  } // namespace

  StreamlineRule::StreamlineRule(const Problem &problem,
                                 const bool on_simplices,
                                 const unsigned int degree)
    : slots(problem.slots)
    , on_simplices(on_simplices)
    , degree(degree)
  {
    if (problem.transport.empty())
      return;
    std::vector<Expression> expressions = problem.transport;
    for (unsigned int c = 0; c < slots.n_components; ++c)
      expressions.push_back(diffusion_along_flow(problem, c));
    if (problem.time)
      for (Expression &formula : expressions)
        formula = problem.time->held_at_first(formula);
    data.emplace(expressions);
    directions.resize(problem.transport.size());
  }

  Streamlines StreamlineRule::evaluate(Points &points)
  {
    if (!data || points.part != Points::cells)
      return {};
    points.evaluate(*data, points.function(0));
    const unsigned int dim = slots.dim;
    Pack total{};
    for (unsigned int c = 0; c < slots.n_components; ++c)
      for (unsigned int q = 0; q < points.n_packs; ++q)
        {
          const auto b = [&](const unsigned int d) { return data->output(c * dim + d)[q]; };

          // |b|/h is half the sum of |b·∇λ| over the linear shape functions, at the centre of a
          // hypercube.
          Pack squared_speed{};
          Pack largest{};
          Pack sum{};
          Pack sum_of_sizes{};
          for (unsigned int i = 0; i < dim; ++i)
            {
              Pack rate{};
              for (unsigned int d = 0; d < dim; ++d)
                rate += points.inverse_jacobian[i * dim + d][q] * b(d);
              squared_speed += b(i) * b(i);
              largest = maximum(largest, absolute(rate));
              sum += rate;
              sum_of_sizes += absolute(rate);
            }
          const Pack crossings = on_simplices ? 0.5 * (sum_of_sizes + absolute(sum)) : largest;

          const Pack kappa = data->output(directions.size() + c)[q];
          const Pack along = kappa > 0. ? kappa : Pack{};
          const Pack excess = 0.5 / degree / crossings - along / squared_speed / squared_speed;
          const auto is_needed = excess > 0. && is_finite(excess);
          total += is_needed ? excess : Pack{};
          for (unsigned int d = 0; d < dim; ++d)
            directions[c * dim + d][q] = is_needed ? excess * b(d) : Pack{};
        }

    Streamlines result;
    for (std::size_t i = 0; sum_lanes(total) > 0 && i < directions.size(); ++i)
      result.push_back({directions[i].data(), 1});
    return result;
  }

  Streamlines StreamlineRule::evaluate(Points &points, SampleStore &store)
  {
    Streamlines kept = evaluate(points);
    for (Samples &direction : kept)
      direction = store.keep(direction.values, points.n_packs);
    return kept;
  }

  void shift_values(const Streamlines &streamlines,
                    const Slots &slots,
                    const unsigned int n_packs,
                    PointValues *function)
  {
    for (unsigned int i = 0; i < streamlines.size(); ++i)
      for (unsigned int q = 0; q < n_packs; ++q)
        function[i / slots.dim][q] += streamlines[i][q] * function[slots.n_components + i][q];
  }

  void spread_load(const Streamlines &streamlines,
                   const Slots &slots,
                   const unsigned int n_packs,
                   PointValues *load)
  {
    for (unsigned int i = 0; i < streamlines.size(); ++i)
      for (unsigned int q = 0; q < n_packs; ++q)
        load[slots.n_components + i][q] += streamlines[i][q] * load[i / slots.dim][q];
  }

  SpreadCouplings::SpreadCouplings(std::vector<Coupling> couplings,
                                   const Slots &slots,
                                   const bool rows,
                                   const bool columns)
    : all(std::move(couplings))
  {
    if (rows)
      add(slots, &Coupling::row);
    if (columns)
      add(slots, &Coupling::column);
  }

  void SpreadCouplings::add(const Slots &slots, unsigned int Coupling::*side)
  {
    for (std::size_t i = 0, n = all.size(); i < n; ++i)
      for (unsigned int d = 0; slots.is_value(all[i].*side) && d < slots.dim; ++d)
        {
          Coupling gained = all[i];
          gained.*side = slots.gradient(all[i].*side, d);
          all.push_back(gained);
          origins.push_back({i, gained.*side - slots.n_components});
        }
  }

  void SpreadCouplings::spread(const Streamlines &streamlines, Points &points) const
  {
    PointValues *gained = points.integrands.data() + all.size() - origins.size();
    for (std::size_t i = 0; i < origins.size(); ++i)
      for (unsigned int q = 0; q < points.n_packs; ++q)
        gained[i][q] = streamlines.empty() ? Pack{} :
                                             streamlines[origins[i].streamline][q] *
                                               points.integrands[origins[i].coupling][q];
  }
} // namespace mlcontrol
