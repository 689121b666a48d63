#include "discretization/pointwise/discrete_actuators.h"

#include "discretization/pointwise/equations.h"
#include "discretization/pointwise/sampled_problem.h"

namespace mlcontrol
{
  DiscreteActuators::DiscreteActuators(const SampledProblem &data, ValueChecks &checks)
    : masses(data.problem.control.actuators.size())
    , sizes(masses.size())
    , data(data)
    , shapes(data.problem.control.actuators)
    , place({Expression(Variable::x), Expression(Variable::y), Expression(Variable::z),
             Expression(Variable::material)})
  {
    const auto measure = [&](Points &points, const std::size_t k,
                             const std::vector<PointValues> &shape) {
      for (unsigned int c = 0; c < shape.size(); ++c)
        {
          checks.require_finite(points, data.problem.control.actuators[k].shape[c],
                                shape[c].data());
          std::array<Pack, 2> sums{};
          for (unsigned int q = 0; q < points.n_packs; ++q)
            sums = {sums[0] + shape[c][q], sums[1] + absolute(shape[c][q])};
          masses[k] += sum_lanes(sums[0]);
          sizes[k] += sum_lanes(sums[1]);
        }
    };
    if (data.problem.control.knows_state)
      data.integrate({}, {}, Needs::values, [&](Points &points, const SampledBlock &block) {
        for_each_shape(points, block, true, [&](const auto &...at) { measure(points, at...); });
      });
    else
      kept = assemble(nullptr, measure);
    for (Vector *sums : {&masses, &sizes})
      data.space.ranks.sum(sums->data(), sums->size());
  }

  void DiscreteActuators::for_each_shape(Points &points,
                                         const SampledBlock &block,
                                         const bool with_dx,
                                         const Visitor &visit) const
  {
    if (!data.problem.integrands(points.part).has_control())
      return;
    points.evaluate(place, nullptr);
    const std::array<const double *, 4> arguments = {
      as_doubles(place.output(0)), as_doubles(place.output(1)), as_doubles(place.output(2)),
      as_doubles(place.output(3))};
    values.resize(block.components.size());
    shapes.evaluate(arguments.data(), std::size_t(points.n_packs) * n_lanes,
                    [&](const std::size_t k, const Evaluator &shape) {
                      for (unsigned int c = 0; c < values.size(); ++c)
                        {
                          const Samples &dx = block.components[c].control_dx;
                          for (unsigned int q = 0; q < points.n_packs; ++q)
                            values[c][q] = dx[q] != 0. ?
                                             (with_dx ? dx[q] : Pack{} + 1.) * shape.output(c)[q] :
                                             Pack{};
                        }
                      visit(k, values);
                    });
  }

  AmplitudeLoads DiscreteActuators::assemble(const Iterate *x, const Inspector &inspect) const
  {
    const std::size_t n = masses.size();
    const auto set_loads = [&](Points &points, const SampledBlock &block) {
      const PointLaws &laws = *block.laws;
      points.load_numbers.clear();
      for (const LawTable *table : {&laws.factors, &laws.factor_slopes})
        table->evaluate(points, x != nullptr ? points.function(0) : nullptr,
                        [](const auto &...) {});
      for_each_shape(
        points, block, true, [&](const std::size_t k, const std::vector<PointValues> &shape) {
          if (inspect)
            inspect(points, k, shape);
          PointValues *b = points.add_sparse_load(k);
          if (laws.factors.entries.empty())
            std::copy(shape.begin(), shape.end(), b);
          laws.factors.revisit([&](const LawTable::Entry &entry, const Pack *g) {
            add_to(b[entry.of], points,
                   [&](const unsigned int q) { return shape[entry.component][q] * g[q]; });
          });
          spread_load(block.streamlines, data.problem.slots, points.n_packs, b);
          PointValues *d = x != nullptr ? points.add_sparse_load(n + k) : nullptr;
          laws.factor_slopes.revisit([&](const LawTable::Entry &entry, const Pack *slope) {
            add_to(d[entry.by[0]], points, [&](const unsigned int q) {
              return shape[entry.component][q] * slope[q] * points.function(1)[entry.of][q];
            });
          });
        });
    };
    std::vector<SampledProblem::Function> functions;
    if (x != nullptr)
      {
        functions.push_back({x->state, Side::trial});
        functions.push_back({x->adjoint, Side::test});
      }
    std::vector<SparseLoad> b(x != nullptr ? 2 * n : n);
    data.integrate_sparse(functions, b, x != nullptr ? Needs::laws : Needs::values, set_loads);
    std::vector<SparseLoad> d(std::make_move_iterator(b.begin() + static_cast<std::ptrdiff_t>(n)),
                              std::make_move_iterator(b.end()));
    b.resize(n);
    return {std::make_shared<SparseLoads>(data.space, std::move(b)),
            x != nullptr ? std::make_shared<SparseLoads>(data.space, std::move(d)) : nullptr};
  }

  AmplitudeLoads DiscreteActuators::loads(const Iterate &x) const
  {
    return kept.b ? kept : assemble(&x, nullptr);
  }

  Vector DiscreteActuators::moments(const Iterate &x) const
  {
    if (kept.b)
      return kept.b->moments(x.adjoint);
    Vector sums(masses.size());
    std::vector<PointValues> scratch;
    data.integrate(
      {{x.state, Side::trial}, {x.adjoint, Side::test}}, {}, Needs::laws,
      [&](Points &points, const SampledBlock &block) {
        if (block.laws->factors.entries.empty())
          return;
        const PointValues *arguments = DiscreteControl::arguments(points, block, points.function(0),
                                                                  points.function(1), scratch);
        for_each_shape(points, block, true,
                       [&](const std::size_t k, const std::vector<PointValues> &shape) {
                         Pack sum{};
                         for (unsigned int c = 0; c < shape.size(); ++c)
                           for (unsigned int q = 0; q < points.n_packs; ++q)
                             sum += shape[c][q] * arguments[c][q];
                         sums[k] += sum_lanes(sum);
                       });
      });
    data.space.ranks.sum(sums.data(), sums.size());
    return sums;
  }

  void DiscreteActuators::set_values(Points &points,
                                     const SampledBlock &block,
                                     const Vector &amplitudes) const
  {
    if (kept.b || block.laws->factors.entries.empty())
      return;
    points.control.assign(block.components.size(), PointValues{});
    for_each_shape(points, block, false,
                   [&](const std::size_t k, const std::vector<PointValues> &shape) {
                     for (unsigned int c = 0; c < shape.size(); ++c)
                       add_to(points.control[c], points,
                              [&, value = data.problem.control.gain * amplitudes[k]](
                                const unsigned int q) { return value * shape[c][q]; });
                   });
  }

} // namespace mlcontrol
