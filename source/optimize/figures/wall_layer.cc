#include "optimize/figures/wall_layer.h"

namespace mlcontrol
{
  void WallLayer::add_level(DiscreteLevel &level,
                            const Assessment &found,
                            const Inheritance &inheritance,
                            const double n_halvings)
  {
    // Half of what a layer inside one cell loses with a halving.
    constexpr double notable_fall = 0.35;
    const auto falls = [&] { return effect.last_change() < -notable_fall; };
    const Control &control = level.problem.control;
    const bool has_settled = effect.spans_a_halving() && !falls();
    if (control.place == Control::Place::cells || control.place == Control::Place::initial_state ||
        !inheritance.is_usable || (has_settled && level.inherits_scales()))
      return;

    level.measure_scales(found.iterate, found.values.control_norm);
    effect.add(n_halvings, std::log((control.cost + level.scales().cost) /
                                    (control.cost + inheritance.scales.cost)));
    place.reset();
    if (falls())
      place = level.place_of_change(found.iterate, &Iterate::state);
  }
} // namespace mlcontrol
