#include "optimize/time/stages.h"

namespace mlcontrol
{
  TimeGrid time_grid(const Run &run, const unsigned int n_halvings_below)
  {
    const unsigned int first = run.settings.refinement.initial_halvings;
    return {*run.problem.time,
            std::max(run.levels.ladder().n_refinements() - n_halvings_below, first) - first};
  }

  Stages::Stages(const Run &run, const Approximation &approximation)
    : run(run)
    , grid(time_grid(run))
    , of_stage(stage_problem(run.problem, grid))
    , approximation(approximation)
    , system(run.levels.system(of_stage, grid.clock(0), approximation))
    , motion(system->problem)
    , initial(run.levels.system(initial_problem(run.problem), {}, {}))
    , final(are_zero(run.problem.time->final_weight) ?
              nullptr :
              run.levels.system(final_problem(run.problem), {run.problem.time->end}, {}))
  {
  }

  StageSystem &Stages::at(const unsigned int stage) const
  {
    system->move_to(grid.clock(stage));
    return *system;
  }

  StageSystem &Stages::start() const
  {
    initial->move_to({});
    return *initial;
  }

  StageSystem &Stages::end() const
  {
    final->move_to({run.problem.time->end});
    return *final;
  }

  Iterate Stages::slice(const Iterate &x, const unsigned int stage) const
  {
    return {grid.stage(x.state, stage), grid.stage(x.adjoint, stage)};
  }

  const Matrix &Stages::capacity(const unsigned int stage) const
  {
    if (!known_capacity || (motion.of_capacity && stage != stage_of_capacity))
      known_capacity =
        at(stage).block(StageSystem::Block::capacity, {}, {}, run.problem.control.law(), nullptr);
    stage_of_capacity = stage;
    return *known_capacity;
  }

  double Stages::pulse(const TimeGrid::Blend &moment, const unsigned int stage) const
  {
    return stage / 2 == moment.step ? moment.shares[stage % 2] / grid.weight(stage) : 0;
  }

  Vector Stages::past(const Vector &states, const unsigned int stage, const Matrix &m) const
  {
    // The initial state is a pulse.
    const unsigned int step = stage / 2;
    const std::array<double, 2> ends = TimeGrid::within(0, 1).shares;
    const double of_start = stage % 2 == 0 ? 1 : 1 - M_SQRT2;
    const double rate = grid.clock(stage).rate;
    Vector base(states.size() / grid.n_stages());
    for (unsigned int i = 0; step > 0 && i < ends.size(); ++i)
      grid.add_stage(base, rate * of_start * ends[i], states, 2 * step - 2 + i);
    if (stage % 2 == 1)
      grid.add_stage(base, rate * M_SQRT2, states, stage - 1);
    Vector load(base.size());
    m.vmult(load, base);
    return load;
  }

  void Stages::check_data(const unsigned int stage) const
  {
    run.levels.system(of_stage, grid.clock(stage), approximation);
  }

  std::vector<std::string> Stages::idle_data() const
  {
    std::vector<std::string> warnings;
    for (const StageSystem *part : {initial.get(), system.get(), final.get()})
      if (part != nullptr)
        warnings.insert(warnings.end(), part->idle_data().begin(), part->idle_data().end());
    return warnings;
  }

  Future::Future(const TimeGrid &grid, const std::size_t size)
    : grid(grid)
    , at_end(size)
    , at_second(size)
  {
  }

  Vector Future::load(const unsigned int stage) const
  {
    const double rate = grid.clock(stage).rate;
    if (stage % 2 == 1)
      return scaled(at_end, rate);
    Vector sum = scaled(at_end, rate * (1 - M_SQRT2));
    add(sum, rate * M_SQRT2, at_second);
    return sum;
  }

  void Future::record(const unsigned int stage, const Matrix &m, const Vector &adjoint)
  {
    m.transposed_vmult(stage % 2 == 1 ? at_second : at_end, adjoint);
    if (stage % 2 == 1)
      return;
    const std::array<double, 2> shares = TimeGrid::within(0, 0).shares;
    scale(at_end, shares[0]);
    add(at_end, shares[1], at_second);
  }
} // namespace mlcontrol
