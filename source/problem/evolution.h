#pragma once

#include "problem/term.h"

namespace mlcontrol
{
  /// What a sensor showed at one moment.
  struct TimedReading
  {
    /// Its place among all observations, and the sensor's among Problem::sensors.
    std::size_t number;
    std::size_t sensor;
    double time;

    /// By component. The weight is 0 where one is not observed.
    std::vector<double> values;
    std::vector<double> weights;
  };

  /// A step of the first level. Its halves, quarters and so on get shorter towards a rough end.
  struct FirstStep
  {
    double end;
    bool starts_roughly = false;
    bool ends_roughly = false;
  };

  /**
   * What a problem in time has beyond a stationary one: the term c ∂y/∂t, the initial state, and
   * the cost ∫ w/2 (y(T) - y_T)². Every other integral is taken over the time too.
   */
  struct Evolution
  {
    std::shared_ptr<Clock> clock;
    double end = 0;
    std::vector<FirstStep> first_steps = {};

    /// By component.
    Terms capacity = {};

    /// The initial state enters the first step through the capacity's matrix at the time 0. So
    /// all that is in that matrix keeps its value until then, or a constant state would not stay.
    double first_step_end = 0;
    Expression held_at_first(const Expression &formula) const
    {
      return formula.rewritten(
        [this](const Expression &part) {
          return part.node().operation == Operation::variable ?
                   select(call(Operation::less, part, first_step_end), 0., part) :
                   part;
        },
        bit_of(Variable::time));
    }
    Terms initial_state = {};
    Terms final_weight = {};
    Terms final_state = {};

    /// By time. Their sensors come after those whose misfit is integrated.
    std::vector<TimedReading> readings = {};
    std::size_t n_lasting_sensors = 0;
  };
} // namespace mlcontrol
