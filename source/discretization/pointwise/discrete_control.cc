// The members of DiscreteControl but for those of the budget, which are in control_budget.cc.

#include "discretization/pointwise/argument_pass.h"
#include "discretization/pointwise/equations.h"

namespace mlcontrol
{
  namespace
  {
    auto adding_to(ControlSums &sums,
                   const Control &control,
                   const ControlLaw &law,
                   const ControlLaw &earlier)
    {
      return [&sums, law, earlier, alpha = control.cost, gamma = control.sparsity_cost](
               const Pack dx, const ControlData<Pack> &at, const std::array<Pack, 3> &p) {
        const Pack u = law.value(p[0], at);
        const Pack distance = u - at.nominal;
        const Pack defect = law.defect(u, p[1], at);
        const Pack change = u - earlier.value(p[2], at);
        sums.cost += dx * (0.5 * alpha * distance * distance + gamma * absolute(distance));
        sums.norm += dx * u * u;
        sums.distance += dx * distance * distance;
        sums.defect += dx * defect * defect;
        sums.change += dx * change * change;
      };
    }
  } // namespace

  DiscreteControl::DiscreteControl(const SampledProblem &data)
    : data(data)
    , control(data.problem.control)
  {
  }

  void DiscreteControl::set_up(const double region_volume,
                               const double expected_multiplier,
                               ValueChecks &checks)
  {
    volume = control.is_pointwise() ? region_volume : static_cast<double>(control.actuators.size());
    if (!control.is_pointwise())
      actuators.emplace(data, checks);
    if (control.budget)
      measure_range();
    last_shift = expected_multiplier / control.gain;
  }

  ChosenControl DiscreteControl::choose(const Iterate &argument, const ControlLaw &law) const
  {
    ChosenControl chosen{argument, law, {}};
    if (actuators)
      chosen.amplitudes = amplitudes(actuators->given_moments(argument), chosen.law);
    else if (control.budget)
      chosen.law.shift = shift_for(argument, law);
    return chosen;
  }

  ChosenControl DiscreteControl::as_given(const Optimum &solution) const
  {
    ChosenControl chosen{solution, control.law(), {}};
    chosen.law.shift = solution.budget_multiplier / control.gain;
    chosen.amplitudes.values.assign(solution.actuator_values.begin(),
                                    solution.actuator_values.end());
    return chosen;
  }

  const PointValues *DiscreteControl::arguments(Points &points,
                                                const SampledBlock &block,
                                                const PointValues *y,
                                                const PointValues *p,
                                                std::vector<PointValues> &scratch)
  {
    if (block.laws->factors.entries.empty())
      return p;
    scratch.resize(block.components.size());
    for (PointValues &sum : scratch)
      std::fill_n(sum.begin(), points.n_packs, Pack{});
    block.laws->factors.evaluate(points, y, [&](const LawTable::Entry &entry, const Pack *g) {
      add_to(scratch[entry.component], points,
             [&](const unsigned int q) { return g[q] * p[entry.of][q]; });
    });
    return scratch.data();
  }

  void DiscreteControl::set_values(Points &points,
                                   const SampledBlock &block,
                                   const PointValues *y,
                                   const PointValues *p,
                                   const ControlLaw law)
  {
    if (arguments(points, block, y, p, points.control) == p)
      return;
    for (unsigned int c = 0; c < block.components.size(); ++c)
      {
        const ControlData<Samples> at = block.components[c].control;
        for (unsigned int q = 0, n_packs = points.n_packs; q < n_packs; ++q)
          points.control[c][q] = law.gain * law.value(points.control[c][q], at[q]);
      }
  }

  void DiscreteControl::set_values(Points &points,
                                   const SampledBlock &block,
                                   const PointValues *y,
                                   const PointValues *p,
                                   const ChosenControl &chosen) const
  {
    if (actuators)
      actuators->set_values(points, block, chosen.amplitudes.values);
    else
      set_values(points, block, y, p, chosen.law);
  }

  void DiscreteControl::add_load(const Points &points,
                                 const SampledBlock &block,
                                 const PointValues *p,
                                 const ControlLaw law,
                                 const Signs signs,
                                 PointValues *load)
  {
    for (unsigned int c = 0; block.laws->factors.entries.empty() && c < block.components.size();
         ++c)
      {
        const SampledComponent b = block.components[c];
        for (unsigned int q = 0, n_packs = points.n_packs; q < n_packs; ++q)
          {
            const Pack term = -law.gain * law.value(p[c][q], b.control[q]);
            load[c][q] += b.control_dx[q] * (signs == Signs::kept ? term : absolute(term));
          }
      }
  }

  void DiscreteControl::add_load(const ChosenControl &chosen, const Signs signs, Vector &load) const
  {
    if (actuators && !control.knows_state)
      add(load, signs == Signs::kept ? -control.gain : control.gain,
          actuators->loads(chosen.argument).b->load(chosen.amplitudes.values, signs));
  }

  template <std::size_t n, typename Visitor>
  void DiscreteControl::for_each_actuator(const std::array<Vector, n> &moments,
                                          const Visitor &visit) const
  {
    for (std::size_t k = 0; data.space.ranks.is_root() && k < control.actuators.size(); ++k)
      {
        std::array<Pack, n> p{};
        for (std::size_t a = 0; a < n; ++a)
          p[a] += moments[a][k];
        const Actuator &at = control.actuators[k];
        visit(
          Pack{1},
          ControlData<Pack>{Pack{} + at.lower_bound, Pack{} + at.upper_bound, Pack{} + at.nominal},
          p);
      }
  }

  void DiscreteControl::add_sums(Points &points,
                                 const SampledBlock &block,
                                 const ChosenControl &chosen,
                                 const ChosenControl &earlier,
                                 ControlSums &sums) const
  {
    if (actuators)
      return;

    // A copy stays in the registers.
    ControlSums own = sums;
    ArgumentScratch<3> scratch;
    for_each_argument(points, block, 2, scratch, adding_to(own, control, chosen.law, earlier.law));
    sums = own;
  }

  void DiscreteControl::add_sums(const ChosenControl &chosen,
                                 const Vector &response_moments,
                                 const ChosenControl &earlier,
                                 ControlSums &sums) const
  {
    Vector of_earlier = earlier.amplitudes.values;
    for (std::size_t k = 0; k < of_earlier.size(); ++k)
      of_earlier[k] = control.law().argument_for(of_earlier[k], control.actuators[k].nominal);
    for_each_actuator<3>(
      {actuators->shifted(actuators->given_moments(chosen.argument), chosen.law.shift),
       actuators->shifted(response_moments, chosen.law.shift), of_earlier},
      adding_to(sums, control, control.law(), control.law()));
  }

  ControlStep DiscreteControl::step(const IteratePair &arguments,
                                    const IteratePair &responses) const
  {
    std::array laws = {choose(*arguments[0], control.law()).law,
                       choose(*arguments[1], control.law()).law};

    // A step along the budget has no integral, so that its price would only add rounding errors.
    double price = laws[0].shift != 0 && laws[1].shift != 0 ? laws[1].shift : 0;
    using Sums = std::array<Pack, 3>;
    const auto add_step = [&](Sums &sums, const Pack dx, const ControlData<Pack> &at,
                              const std::array<Pack, 4> &v) {
      const Pack before = laws[0].value(v[0], at) - at.nominal;
      const Pack after = laws[1].value(v[1], at) - at.nominal;
      const Pack step = dx * (after - before);
      sums[0] += step * (after - before);
      sums[1] += step * control.gain * (v[3] - v[2]);
      sums[2] +=
        0.5 * step * (control.cost * (before + after) + control.gain * (v[2] + v[3] + 2 * price)) +
        control.sparsity_cost * dx * (absolute(after) - absolute(before));
    };
    Sums sums{};
    if (actuators)
      {
        const auto shifted = [&](const Iterate *x, const double shift) {
          return actuators->shifted(actuators->given_moments(*x), shift);
        };
        const std::array moments = {shifted(arguments[0], laws[0].shift),
                                    shifted(arguments[1], laws[1].shift),
                                    shifted(responses[0], price), shifted(responses[1], price)};
        laws[0].shift = laws[1].shift = price = 0;
        for_each_actuator(moments, [&](const auto &...at) { add_step(sums, at...); });
      }
    else
      sums = sum_over_arguments<Sums, 4>(
        data, {arguments[0], arguments[1], responses[0], responses[1]}, add_step);
    return {data.total(sums[0]), data.total(sums[1]), data.total(sums[2])};
  }

  std::string DiscreteControl::find_idle() const
  {
    if (actuators)
      return actuators->find_idle();
    return volume > 0 ? "" :
                        data.problem.cells.control_region[0].name +
                          ": the control acts nowhere, since the region is zero on the whole mesh.";
  }
} // namespace mlcontrol
