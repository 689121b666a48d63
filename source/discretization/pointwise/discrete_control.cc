// The members of DiscreteControl but for those of the budget, which are in control_budget.cc.

#include "discretization/pointwise/argument_pass.h"
#include "discretization/pointwise/equations.h"

namespace mlcontrol
{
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
      {
        actuators.emplace(data, checks);
        std::vector<AmplitudeLaw::Entry> entries;
        for (const Actuator &at : control.actuators)
          entries.push_back({at, actuators->masses[entries.size()]});
        amplitude_law.emplace(control, std::move(entries), data.space.ranks);
      }
    if (control.budget)
      range = amplitude_law ? amplitude_law->range : measure_range();
    shifts.last = expected_multiplier / control.gain;
  }

  ChosenControl DiscreteControl::choose(const Iterate &argument, const ControlLaw &law) const
  {
    ChosenControl chosen{argument, law, {}};
    if (control.is_dictated && actuators)
      chosen.amplitudes.values = argument.moments;
    else if (control.is_dictated)
      chosen.law.shift = argument.moments.empty() ? 0 : argument.moments[0];
    else if (actuators)
      chosen.amplitudes = amplitude_law->choose(actuators->given_moments(argument), chosen.law);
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

  void DiscreteControl::add_sums(Points &points,
                                 const SampledBlock &block,
                                 const ControlLaw &law,
                                 const ControlLaw &earlier,
                                 ControlSums<Pack> &sums) const
  {
    if (actuators)
      return;

    // Copies stay in the registers.
    ControlSums<Pack> own = sums;
    ArgumentScratch<3> scratch;
    for_each_argument(points, block, 2, scratch,
                      [&own, law, earlier](const Pack dx, const ControlData<Pack> &at,
                                           const std::array<Pack, 3> &p) {
                        const Pack u = law.value(p[0], at);
                        own.add(dx, at.nominal, u, law.defect(u, p[1], at),
                                earlier.value(p[2], at));
                      });
    sums = own;
  }

  ControlStep DiscreteControl::step(const IteratePair &arguments,
                                    const IteratePair &responses) const
  {
    if (actuators)
      return amplitude_law->step(
        {actuators->given_moments(*arguments[0]), actuators->given_moments(*arguments[1])},
        {actuators->given_moments(*responses[0]), actuators->given_moments(*responses[1])});

    const std::array laws = {choose(*arguments[0], control.law()).law,
                             choose(*arguments[1], control.law()).law};
    const double price = price_of_step(laws[0], laws[1]);
    const StepSums<Pack> sums = sum_over_arguments<StepSums<Pack>, 4>(
      data, {arguments[0], arguments[1], responses[0], responses[1]},
      [&](StepSums<Pack> &own, const Pack dx, const ControlData<Pack> &at,
          const std::array<Pack, 4> &v) {
        own.add(control, dx,
                {laws[0].value(v[0], at) - at.nominal, laws[1].value(v[1], at) - at.nominal},
                {v[2] + price, v[3] + price});
      });
    return {data.total(sums.squared_length), data.total(sums.coupling),
            data.total(sums.objective_change)};
  }

  std::string DiscreteControl::find_idle() const
  {
    return data.problem.find_idle_control(actuators ? actuators->sizes : Vector{volume});
  }
} // namespace mlcontrol
