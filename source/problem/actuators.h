#pragma once

#include "problem/control.h"

#include <deque>

/// Most shapes of actuators vanish in most places, so each is evaluated only near its support.
namespace mlcontrol
{
  struct CoarseMesh;

  /// Sets Actuator::support by interval arithmetic. Throws InputError for a shape that is zero
  /// everywhere.
  void find_supports(std::vector<Actuator> &actuators, const CoarseMesh &mesh);

  std::vector<Bounds> supports_of(const std::vector<Actuator> &actuators);

  class ActuatorShapes
  {
  public:
    explicit ActuatorShapes(const std::vector<Actuator> &actuators);

    /// For arrays of x, y, z and the material, calls visit(k, shape) with each actuator that may
    /// act there. The evaluator has an output for each component.
    void evaluate(const double *const *arguments,
                  std::size_t n_points,
                  const std::function<void(std::size_t, const Evaluator &)> &visit);

  private:
    std::deque<Evaluator> shapes;
    const SearchTree supports;
  };

  /// The actuators' bounds, nominal values and exact values: as formulas, and at the clock's time.
  std::vector<Expression> formulas_of(const std::vector<Actuator> &actuators);

  class ActuatorData
  {
  public:
    explicit ActuatorData(const std::vector<Actuator> &actuators);

    struct Values : ControlData<double>
    {
      double exact;
    };
    std::vector<Values> now();

  private:
    Evaluator formulas;
  };

  /// Σ valuesₖ shapeₖ, with an output for each component.
  Expression weighted_shapes(const std::vector<Actuator> &actuators,
                             const std::vector<double> &values);
} // namespace mlcontrol
