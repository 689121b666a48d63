#include "optimize/time/control_in_time.h"

#include "base/text.h"
#include "problem/actuators.h"

#include <mlcontrol/input_error.h>

namespace mlcontrol
{
  namespace
  {
    void check_bounds(const ControlData<double> &at, const Actuator &actuator, const double time)
    {
      if (!(at.lower_bound <= at.upper_bound) || !std::isfinite(at.nominal))
        throw InputError("Control: for " + quote(actuator.name) + " at the time " +
                         format_number(time) +
                         (at.lower_bound > at.upper_bound ?
                            " the bounds cross: the lower bound is above the upper bound." :
                            " a bound or the nominal value is not finite."));
    }
  } // namespace

  std::vector<double> shares_in_argument(const Control &control, const TimeGrid &grid)
  {
    std::vector<double> shares(grid.n_stages(), 1.);
    for (unsigned int s = 0; control.is_constant && s < shares.size(); ++s)
      shares[s] = control.place != Control::Place::initial_state ?
                    grid.weight(s) / grid.start(grid.n_steps()) :
                  s < 2 ? TimeGrid::within(0, 0).shares[s] :
                          0;
    return shares;
  }

  ControlInTime::ControlInTime(const Stages &stages, const double expected_multiplier)
    : control(stages.run.problem.control)
    , stages(stages)
    , shares(shares_in_argument(control, stages.grid))
  {
    measure();
    shifts.last = expected_multiplier / control.gain;

    if (control.budget)
      stages.system->space.ranks.refuse_if_any(
        control.budget->find_shortfall(range, Budget::Verdict::early));
  }

  void ControlInTime::measure()
  {
    const std::size_t n = control.actuators.size();
    const bool moves =
      stages.motion.of_control_loads || (control.budget && stages.motion.of_control_data);
    ActuatorData data(control.actuators);
    std::vector<AmplitudeLaw::Entry> entries(n_slots() * n);
    sizes.resize(std::max<std::size_t>(n, 1));
    Vector own_sizes;
    Vector masses;
    Budget::Range own_range{};
    for (unsigned int s = 0; s < stages.grid.n_stages(); ++s)
      {
        if (s == 0 || moves)
          {
            const StageSystem &acting = system(s);
            own_sizes = acting.control_sizes();
            masses = n > 0 ? acting.masses() : Vector();
            own_range = n == 0 && control.budget ? acting.control_range() : own_range;
          }
        const double span = share(s) * weight(slot_of(s));
        add(sizes, span, own_sizes);
        for (unsigned int side = 0; span > 0 && side < range.size(); ++side)
          range[side] = control.is_constant ? weight(0) * own_range[side] :
                                              range[side] + span * own_range[side];

        *stages.run.problem.time->clock = stages.grid.clock(s);
        const std::vector<ActuatorData::Values> values = data.now();
        for (std::size_t k = 0; k < n; ++k)
          {
            check_bounds(values[k], control.actuators[k], stages.grid.time(s));
            AmplitudeLaw::Entry &entry = entries[slot_of(s) * n + k];
            entry = {values[k], entry.mass + share(s) * masses[k], weight(slot_of(s))};
          }
      }
    volume = n == 0 ? sizes[0] :
                      static_cast<double>(n) *
                        (control.is_constant ? weight(0) : stages.run.problem.time->end);
    if (n > 0)
      range = amplitude_law.emplace(control, std::move(entries), stages.system->space.ranks).range;
  }

  double ControlInTime::weight(const unsigned int slot) const
  {
    return !control.is_constant                           ? stages.grid.weight(slot) :
           control.place == Control::Place::initial_state ? 1 :
                                                            stages.run.problem.time->end;
  }

  StageSystem &ControlInTime::system(const unsigned int stage) const
  {
    return control.place == Control::Place::initial_state ? stages.start() : stages.at(stage);
  }

  Vector ControlInTime::of_slot(const Vector &all, const unsigned int slot) const
  {
    return control.is_constant ? all : stages.grid.stage(all, slot);
  }

  void ControlInTime::gather(Argument &sum, const unsigned int stage, const Iterate &at_stage) const
  {
    if (share(stage) == 0 || (!amplitude_law && !control.is_constant))
      return;
    const Vector own = amplitude_law ? system(stage).moments(at_stage) : at_stage.adjoint;
    Vector &total = amplitude_law ? sum.moments : sum.adjoint;
    if (!control.is_constant)
      return stages.grid.set_stage(total, stage, own);
    total.resize(own.size());
    add(total, share(stage), own);
  }

  Argument ControlInTime::argument_of(const Iterate &x) const
  {
    Argument sum;
    for (unsigned int s = 0; (amplitude_law || control.is_constant) && s < shares.size(); ++s)
      if (share(s) != 0)
        gather(sum, s, stages.slice(x, s));
    return sum;
  }

  Decision ControlInTime::decide(const Iterate &argument, const ControlLaw &law) const
  {
    Decision decision{
      argument.moments.empty() ? argument_of(argument) : Argument{argument.moments, {}}, law, {}};
    if (amplitude_law)
      decision.amplitudes = amplitude_law->choose(decision.argument.moments, decision.law);
    else if (control.budget)
      decision.law.shift = shift_for(decision, argument);
    return decision;
  }

  double ControlInTime::shift_for(const Decision &decision, const Iterate &argument) const
  {
    const auto spend = [&](const ControlLaw &law) {
      Spending all{};
      for (unsigned int slot = 0; slot < n_slots(); ++slot)
        {
          const Spending own = system(slot).spending(dictate(decision, argument, slot), law);
          const double w = weight(slot);
          all = {all.total + w * own.total, all.slope + w * own.slope, all.size + w * own.size,
                 all.stride + w * own.stride / volume};
        }
      return all;
    };
    return shifts.find(control.budget->within(range), fingerprint(control, argument), decision.law,
                       stages.system->space.ranks, spend);
  }

  Iterate ControlInTime::dictate(const Decision &decision,
                                 const Iterate &argument,
                                 const unsigned int stage) const
  {
    const TimeGrid &grid = stages.grid;
    return {control.knows_state ? grid.stage(argument.state, stage) : Vector(),
            control.is_constant && !amplitude_law ? decision.argument.adjoint :
                                                    grid.stage(argument.adjoint, stage),
            amplitude_law ? of_slot(decision.amplitudes.values, slot_of(stage)) :
                            Vector{decision.law.shift}};
  }

  Vector ControlInTime::initial_load(const Decision &decision, const Iterate &argument) const
  {
    const Vector zero = stages.system->space.zero_vector();
    Iterate own = dictate(decision, argument, 0);
    return scaled(stages.start().residual({zero, own.adjoint}, own, decision.law).state, -1.);
  }

  ControlStep ControlInTime::step(const IteratePair &arguments, const IteratePair &responses) const
  {
    const std::array<Decision, 2> decisions = {decide(*arguments[0], control.law()),
                                               decide(*arguments[1], control.law())};
    std::array<Decision, 2> replies = decisions;
    for (unsigned int i = 0; i < replies.size(); ++i)
      replies[i].argument = responses[i]->moments.empty() ? argument_of(*responses[i]) :
                                                            Argument{responses[i]->moments, {}};
    if (amplitude_law)
      return amplitude_law->step({decisions[0].argument.moments, decisions[1].argument.moments},
                                 {replies[0].argument.moments, replies[1].argument.moments});

    ControlStep all;
    for (unsigned int slot = 0; slot < n_slots(); ++slot)
      {
        const std::array<Iterate, 4> at = {
          dictate(decisions[0], *arguments[0], slot), dictate(decisions[1], *arguments[1], slot),
          dictate(replies[0], *responses[0], slot), dictate(replies[1], *responses[1], slot)};
        const ControlStep own = system(slot).control_step({at.data(), &at[1]}, {&at[2], &at[3]});
        const double w = weight(slot);
        all = {all.squared_length + w * own.squared_length, all.coupling + w * own.coupling,
               all.objective_change + w * own.objective_change};
      }
    return all;
  }

  std::string ControlInTime::find_idle() const
  {
    const std::string idle = stages.run.problem.find_idle_control(sizes);
    return idle.empty() && control.budget ?
             control.budget->find_shortfall(range, Budget::Verdict::final) :
             idle;
  }
} // namespace mlcontrol
