#include "problem/data_in_time.h"

#include "problem/enclosure.h"
#include "problem/evaluator.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace mlcontrol
{
  namespace
  {
    using Op = Operation;

    /// Bisects where interval arithmetic cannot tell that a part is constant.
    class JumpSearch
    {
    public:
      JumpSearch(const Expression &part, const double end, const std::size_t most)
        : values({part.with_x_for_time()})
        , resolution(1e-14 * end)
        , calls_left(300 * (most + 1))
      {
        // Of tables and functions in C++ there are only samples.
        const unsigned int n_pieces = part.node().has_measured_part ? 1 << 14 : 1;
        calls_left += n_pieces;
        for (unsigned int i = 0; i < n_pieces; ++i)
          look_between(i * end / n_pieces, (i + 1) * end / n_pieces);
      }

      std::vector<double> found;
      bool is_complete() const { return calls_left > 0; }

    private:
      void look_between(const double first, const double last)
      {
        if (calls_left == 0)
          return;
        --calls_left;
        const std::array<Coordinates, 2> ends = {Coordinates{first, 0, 0}, Coordinates{last, 0, 0}};
        values.run(ends.data(), ends.size(), 0);
        const Enclosure range = values[0];
        const double middle = (first + last) / 2;
        if (range.is_constant() || std::isnan(range.values[1] + range.values[2]))
          return;
        if (last - first > resolution)
          {
            look_between(first, middle);
            look_between(middle, last);
          }
        else if (range.values[1] != range.values[2])
          found.push_back(middle);
      }

      Enclosures values;
      const double resolution;
      std::size_t calls_left;
    };

    /// A function of the time that is straight on each step.
    Expression
    through_stages(Vector values, const TimeGrid &grid, const std::shared_ptr<const Clock> &clock)
    {
      const auto lines = std::make_shared<ExternalFunction>();
      lines->evaluate = [grid, values = std::move(values)](const double *const *t,
                                                           const std::size_t n, double *result) {
        for (std::size_t i = 0; i < n; ++i)
          result[i] = grid.value(values, grid.at(t[0][i]))[0];
      };
      return {lines, {Expression(Variable::time, clock)}};
    }

    /// For a function of the time alone, by the two-point Gauss rule on many pieces of each step.
    SmoothedTarget fit_lines(const Expression &function, const TimeGrid &grid)
    {
      const unsigned int n =
        std::clamp((1U << 15) / grid.n_steps() / 2 * 2, 16U, Evaluator::most_points);
      Evaluator values({function.with_x_for_time()});
      const auto offset = [n](const unsigned int i) {
        return (i - i % 2 + 1 + (i % 2 == 0 ? -1 : 1) / std::sqrt(3.)) / n - 0.5;
      };
      Vector result;
      Vector variances;
      for (unsigned int step = 0; step < grid.n_steps(); ++step)
        {
          const double length = grid.start(step + 1) - grid.start(step);
          for (unsigned int i = 0; i < n; ++i)
            as_doubles(values.input(Variable::x))[i] =
              grid.start(step) + (0.5 + offset(i)) * length;
          values.run(n);
          const double *f = as_doubles(values.output(0));
          double mean = 0;
          double slope = 0;
          for (unsigned int i = 0; i < n; ++i)
            {
              mean += (f[i] - f[0]) / n;
              slope += 12 * offset(i) * (f[i] - f[0]) / n;
            }
          mean += f[0];
          const auto [least, most] = std::minmax_element(f, f + n);
          const double rise = std::copysign(
            std::min({std::abs(slope) * (0.5 - TimeGrid::gamma), mean - *least, *most - mean}),
            slope);
          result.insert(result.end(), {mean - rise, mean + rise});
          double variance = 0;
          for (unsigned int i = 0; i < n; ++i)
            variance += std::pow(f[i] - mean - rise * offset(i) / (0.5 - TimeGrid::gamma), 2) / n;
          variances.insert(variances.end(), 2, variance);
        }
      return {through_stages(std::move(result), grid, function.node().clock),
              through_stages(std::move(variances), grid, function.node().clock)};
    }

    class StepMeans
    {
    public:
      explicit StepMeans(const TimeGrid &grid)
        : grid(grid)
      {
      }

      Expression operator()(const Expression &f)
      {
        if (!f.depends_on_time() || f.node().operation == Op::variable)
          return f;
        const auto entry = known.find(&f.node());
        return entry != known.end() ?
                 entry->second :
                 known[&f.node()] = f.depends_only_on_time() ? lines_of(f) : of_linear_parts(f);
      }

    private:
      Expression lines_of(const Expression &function) const
      {
        return fit_lines(function, grid).lines;
      }

      /// A product's factors that know only the time, those that do not know it, and the others.
      struct Factors
      {
        Expression of_time = 1;
        Expression fixed = 1;
        std::vector<Expression> mixed;

        void add(const Expression &f)
        {
          const std::vector<Expression> &a = f.node().arguments;
          if (!f.depends_on_time())
            fixed = fixed * f;
          else if (f.depends_only_on_time())
            of_time = of_time * f;
          else if (f.node().operation == Op::negate)
            for (const Expression &factor : {Expression(-1.), a[0]})
              add(factor);
          else if (f.node().operation == Op::multiply)
            for (const Expression &factor : a)
              add(factor);
          else if (f.node().operation == Op::divide &&
                   (!a[1].depends_on_time() || a[1].depends_only_on_time()))
            for (const Expression &factor : {a[0], 1. / a[1]})
              add(factor);
          else
            mixed.push_back(f);
        }
      };

      Expression of_linear_parts(const Expression &f)
      {
        const std::vector<Expression> &a = f.node().arguments;
        const Op operation = f.node().operation;
        if (operation == Op::add || operation == Op::subtract)
          return call(operation, (*this)(a[0]), (*this)(a[1]));
        if (operation == Op::select && !a[0].depends_on_time())
          return select(a[0], (*this)(a[1]), (*this)(a[2]));

        Factors factors;
        factors.add(f);
        if (factors.mixed.empty())
          return lines_of(factors.of_time) * factors.fixed;
        const bool is_scaled = factors.mixed.size() == 1 && factors.of_time.is(1) &&
                               &factors.mixed[0].node() != &f.node();
        return is_scaled ? factors.fixed * (*this)(factors.mixed[0]) : f;
      }

      const TimeGrid &grid;
      std::map<const Expression::Node *, Expression> known;
    };
  } // namespace

  std::optional<std::vector<double>>
  find_jumps(const std::vector<Expression> &formulas, const double end, const std::size_t most)
  {
    std::vector<double> times;
    bool is_complete = true;
    const auto search = [&](const Expression &part) {
      // An equality holds at single moments, which no integral sees.
      const Op operation = part.node().operation;
      if (is_complete && is_piecewise_constant(operation) && operation != Op::equal &&
          part.depends_only_on_time())
        {
          const JumpSearch jumps(part, end, most);
          times.insert(times.end(), jumps.found.begin(), jumps.found.end());
          is_complete = jumps.is_complete();
        }
      return part;
    };
    for (const Expression &formula : formulas)
      formula.rewritten(search, bit_of(Variable::time));

    // To twelve digits, so that a time which the user typed comes back as that.
    std::sort(times.begin(), times.end());
    const double unit = std::pow(10, 11 - std::floor(std::log10(end)));
    std::vector<double> distinct;
    for (const double time : times)
      if (time - (distinct.empty() ? 0 : distinct.back()) > 1e-9 * end && end - time > 1e-9 * end)
        distinct.push_back(std::round(time * unit) / unit);
    return is_complete && distinct.size() <= most ? std::optional(distinct) : std::nullopt;
  }

  std::vector<FirstStep>
  steps_through(const std::vector<double> &times, const double end, const unsigned int n_steps)
  {
    std::vector<FirstStep> steps;
    for (std::size_t i = 0; i <= times.size(); ++i)
      {
        const double from = i > 0 ? times[i - 1] : 0;
        const double to = i < times.size() ? times[i] : end;

        // Each of the later spans needs a step too.
        const double wanted =
          std::min(std::round(to / end * n_steps), n_steps - static_cast<double>(times.size() - i));
        const auto n =
          static_cast<unsigned int>(std::max({wanted - static_cast<double>(steps.size()),
                                              std::floor((to - from) / end * n_steps / 1.5), 1.}));
        for (unsigned int j = 1; j <= n; ++j)
          steps.push_back({j == n ? to : from + j * (to - from) / n});
      }
    return steps;
  }

  Expression with_step_means(const Expression &formula, const TimeGrid &grid)
  {
    return StepMeans(grid)(formula);
  }

  SmoothedTarget smoothed_target(const Expression &target, const TimeGrid &grid)
  {
    const Op operation = target.node().operation;
    const std::vector<Expression> &a = target.node().arguments;
    if (!target.depends_on_time() || !target.node().has_measured_part)
      return {target};
    if (target.depends_only_on_time())
      return fit_lines(target, grid);
    if (operation == Op::select && !a[0].depends_on_time())
      {
        const std::array<SmoothedTarget, 2> branches = {smoothed_target(a[1], grid),
                                                        smoothed_target(a[2], grid)};
        return {select(a[0], branches[0].lines, branches[1].lines),
                select(a[0], branches[0].variance, branches[1].variance)};
      }
    const bool is_sum = operation == Op::add || operation == Op::subtract;
    if ((!is_sum && operation != Op::multiply) ||
        (a[0].depends_on_time() && a[1].depends_on_time()))
      return {target};
    const unsigned int moving = a[0].depends_on_time() ? 0 : 1;
    const SmoothedTarget part = smoothed_target(a[moving], grid);
    const Expression &fixed = a[1 - moving];
    return {moving == 0 ? call(operation, part.lines, fixed) : call(operation, fixed, part.lines),
            is_sum || part.variance.is(0) ? part.variance : part.variance * (fixed * fixed)};
  }
} // namespace mlcontrol
