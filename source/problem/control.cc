#include "problem/control.h"

#include "problem/actuators.h"

#include <algorithm>
#include <limits>

namespace mlcontrol
{
  namespace
  {
    std::vector<Expression> region_and_data(const Control &control, const Terms &region)
    {
      std::vector<Expression> all = expressions_of({&region});
      for (const Expression &datum : control.data_in(region))
        all.push_back(datum);
      return all;
    }
  } // namespace

  Control::Control(const unsigned int n_components)
    : lower_bound(n_components, {-std::numeric_limits<double>::infinity(), ""})
    , upper_bound(n_components, {std::numeric_limits<double>::infinity(), ""})
    , nominal(n_components)
  {
  }

  ControlLaw Control::law(const double other_cost) const
  {
    ControlLaw result(other_cost, sparsity_cost, gain);
    result.shift = multiplier / gain;
    return result;
  }

  bool Control::has_shape_in(const unsigned int component) const
  {
    return is_pointwise() ||
           std::any_of(actuators.begin(), actuators.end(),
                       [&](const Actuator &at) { return !at.shape[component].expression.is(0); });
  }

  bool Control::has_kinks() const
  {
    const auto is_given = [](const Term &bound) { return !bound.name.empty(); };
    return is_pointwise() &&
           (sparsity_cost > 0 || std::any_of(lower_bound.begin(), lower_bound.end(), is_given) ||
            std::any_of(upper_bound.begin(), upper_bound.end(), is_given));
  }

  std::vector<Expression> Control::data_in(const Terms &region) const
  {
    std::vector<Expression> data;
    for (std::size_t c = 0; c < region.size(); ++c)
      for (const Terms *datum : {&lower_bound, &upper_bound, &nominal})
        data.push_back(select(region[c].expression, (*datum)[c].expression, 0.));
    return data;
  }

  Control Control::fixed_at(const std::vector<double> &actuator_values,
                            const double budget_multiplier) const
  {
    Control fixed = *this;
    fixed.multiplier = budget_multiplier;
    if (is_pointwise())
      return fixed;
    const Expression sum = weighted_shapes(actuators, actuator_values);
    for (unsigned int c = 0; c < lower_bound.size(); ++c)
      fixed.lower_bound[c].expression = fixed.upper_bound[c].expression = sum.output(c);
    return fixed;
  }

  ControlFormulas::ControlFormulas(const Control &control,
                                   const Terms &region,
                                   const Terms &control_factors,
                                   const bool remembers)
    : evaluator(region_and_data(control, region), remembers)
    , factors(control.is_pointwise() && !control_factors.empty() ?
                expressions_of({&control_factors}) :
                std::vector<Expression>(region.size(), 1.))
    , law(control.law())
    , n_components(region.size())
  {
  }
} // namespace mlcontrol
