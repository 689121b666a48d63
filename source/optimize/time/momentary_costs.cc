#include "optimize/time/momentary_costs.h"

#include <numeric>

namespace mlcontrol
{
  MomentaryCosts::MomentaryCosts(const Stages &stages, const Subspace *space)
    : stages(stages)
    , space(space)
    , readings(stages.run.problem.time->readings)
    , sensors(readings.empty() ? LoadList() : stages.system->sensor_loads(space))
    , firsts(stages.grid.n_steps() + 1)
  {
    for (const TimedReading &reading : readings)
      ++firsts[stages.grid.at(reading.time).step + 1];
    std::partial_sum(firsts.begin(), firsts.end(), firsts.begin());
  }

  template <typename Visitor>
  void MomentaryCosts::for_each_reading(const unsigned int step,
                                        const Vector &states,
                                        const Visitor &visit) const
  {
    if (firsts[step] == firsts[step + 1])
      return;
    const TimeGrid &grid = stages.grid;
    const std::array<Vector, 2> seen = {sensors.moments(grid.stage(states, 2 * step)),
                                        sensors.moments(grid.stage(states, 2 * step + 1))};
    for (std::size_t r = firsts[step]; r < firsts[step + 1]; ++r)
      {
        const TimedReading &reading = readings[r];
        const TimeGrid::Blend moment = grid.at(reading.time);
        for (std::size_t c = 0, i = reading.sensor * reading.weights.size();
             c < reading.weights.size(); ++c, ++i)
          if (reading.weights[c] != 0)
            visit(reading, moment, c,
                  moment.shares[0] * seen[0][i] + moment.shares[1] * seen[1][i]);
      }
  }

  double MomentaryCosts::value(const Vector &states) const
  {
    double sum = 0;
    for (unsigned int step = 0; step < stages.grid.n_steps(); ++step)
      for_each_reading(step, states,
                       [&](const TimedReading &reading, const TimeGrid::Blend & /*moment*/,
                           const std::size_t c, const double state) {
                         sum += reading.weights[c] / 2 * std::pow(state - reading.values[c], 2);
                       });
    if (!stages.has_final_cost())
      return sum;
    const Iterate end{stages.grid.value(states, stages.last_moment()),
                      stages.system->space.zero_vector()};
    return sum + stages.end().functionals(end, end).misfit;
  }

  void MomentaryCosts::add_readings(Vector &load,
                                    const unsigned int stage,
                                    const Vector &states,
                                    const double share_of_values) const
  {
    Vector pulses;
    for_each_reading(stage / 2, states,
                     [&](const TimedReading &reading, const TimeGrid::Blend &moment,
                         const std::size_t c, const double state) {
                       const std::size_t n = reading.weights.size();
                       pulses.resize(stages.run.problem.sensors.size() * n);
                       pulses[reading.sensor * n + c] +=
                         stages.pulse(moment, stage) * reading.weights[c] *
                         (state - share_of_values * reading.values[c]);
                     });
    if (!pulses.empty())
      add(load, 1., sensors.load(pulses));
  }

  void MomentaryCosts::add_slope(Vector &load, const unsigned int stage, const Vector &states) const
  {
    add_readings(load, stage, states, 1);
    if (const double pulse = stages.pulse(stages.last_moment(), stage);
        pulse != 0 && stages.has_final_cost())
      add(load, -pulse,
          stages.end().adjoint_residual(stages.grid.value(states, stages.last_moment()),
                                        Vector(load.size()), {}));
  }

  void MomentaryCosts::add_bend(Vector &load, const unsigned int stage, const Vector &states) const
  {
    add_readings(load, stage, states, 0);
    const double pulse = stages.pulse(stages.last_moment(), stage);
    if (pulse == 0 || !stages.has_final_cost())
      return;
    if (const Vector zero = stages.system->space.zero_vector(); !final_weights)
      final_weights = stages.end().block(StageSystem::Block::w, {zero, zero}, {},
                                         stages.run.problem.control.law(), space);
    Vector product(load.size());
    final_weights->vmult(product, stages.grid.value(states, stages.last_moment()));
    add(load, pulse, product);
  }
} // namespace mlcontrol
