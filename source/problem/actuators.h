#pragma once

#include "problem/evaluator.h"
#include "problem/problem.h"

#include <deque>

/// Most shapes of actuators vanish in most places, so each is evaluated only near its support.
namespace mlcontrol
{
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

  /// With both bounds of the pointwise control at Σ valuesₖ shapeₖ, so that its law gives that sum.
  /// A problem without actuators stays as it is.
  Problem with_actuators_at(Problem problem, const std::vector<double> &values);
} // namespace mlcontrol
