#include "input/derivative_check.h"

#include "base/text.h"
#include "problem/evaluator.h"

#include <mlcontrol/input_error.h>

namespace mlcontrol
{
  void check_derivatives(const Term &law, const CoarseMesh &mesh)
  {
    constexpr std::size_t n_points = 200;
    Evaluator evaluator(
      {law.expression, law.expression.derivative(), law.expression.derivative().derivative()});
    for (std::size_t c = 0; c < mesh.cells.size(); c += 1 + mesh.cells.size() / n_points)
      for (const double state : {0.3719, -0.6131, 1.734e-3, 3.217, 412.3})
        for (unsigned int order = 0; order < 2; ++order)
          {
            const Coordinates point = CellShape::of(mesh.shape).center(mesh.cells[c].corners);
            const auto at = [&](const double factor, const unsigned int which) {
              return evaluator.at(point, mesh.cells[c].material, factor * state)[which];
            };
            const auto difference = [&](const double step) {
              return (at(1 + step, order) - at(1 - step, order)) / (2 * step * state);
            };

            // Two steps, and the rounding of the values, tell how far the differences can be
            // trusted.
            const double slope = difference(1e-5);
            const double doubt = 10 * std::abs(slope - difference(1e-4)) + 1e-3 * std::abs(slope) +
                                 1e-8 * std::abs(at(1, order) / state);
            if (slope != 0 && std::abs(at(1, order + 1) - slope) > doubt)
              throw InputError(law.name + ": its " + (order == 0 ? "" : "second ") +
                               "derivative is " + format_number(at(1, order + 1)) +
                               " at the point " + format_point(point, mesh.dim()) +
                               " and the state " + format_number(state) +
                               ", but differences give " + format_number(slope) +
                               ". Compute with the Number itself, not with its value().");
          }
  }
} // namespace mlcontrol
