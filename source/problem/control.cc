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
  {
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
      for (const Terms *datum : {&lower_bound, &upper_bound})
        data.push_back(select(region[c].expression, (*datum)[c].expression, 0.));
    return data;
  }

  Control Control::with_actuators_at(const std::vector<double> &values) const
  {
    Control fixed = *this;
    if (is_pointwise())
      return fixed;
    const Expression sum = weighted_shapes(actuators, values);
    for (unsigned int c = 0; c < lower_bound.size(); ++c)
      fixed.lower_bound[c].expression = fixed.upper_bound[c].expression = sum.output(c);
    return fixed;
  }

  ControlFormulas::ControlFormulas(const Control &control, const Terms &region)
    : evaluator(region_and_data(control, region))
    , law(control.law())
    , n_components(region.size())
  {
  }
} // namespace mlcontrol
