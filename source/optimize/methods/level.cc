#include "optimize/methods/level.h"

#include <utility>

namespace mlcontrol
{
  Assessment Level::assess(Iterate x, const bool tries_roughly)
  {
    std::optional<Iterate> response = x;
    const auto improve = [&](const double accuracy) {
      if (response && !respond(x, *response, accuracy, Reaction::linearized))
        response.reset();
    };
    if (tries_roughly)
      {
        improve(rough_bound_accuracy);
        Assessment rough = bound(std::move(x), std::move(response), rough_bound_margin);
        if (rough.verdict.holds())
          return rough;
        x = std::move(rough.iterate);
        response = std::move(rough.response);
      }
    improve(tries_roughly ? rough_bound_accuracy : bound_accuracy);
    return bound(std::move(x), std::move(response), bound_margin);
  }

  void Level::complete(Assessment &point)
  {
    if (!std::exchange(point.is_brief, false))
      return;
    Vector moments = std::move(point.response->moments);
    point.response = point.iterate;
    respond(point.iterate, *point.response, bound_accuracy, Reaction::linearized);
    point.response->moments = std::move(moments);
  }
} // namespace mlcontrol
