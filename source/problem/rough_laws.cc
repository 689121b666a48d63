#include "problem/rough_laws.h"

namespace mlcontrol
{
  namespace
  {
    using Op = Operation;

    Expression less(const Expression &a, const Expression &b)
    {
      return call(Op::less, a, b);
    }

    /// Among those that depend on the state.
    bool has_part(const Expression &f, const std::function<bool(const Expression &)> &is_such)
    {
      bool found = false;
      f.rewritten([&](const Expression &part) {
        found = found || is_such(part);
        return part;
      });
      return found;
    }

    bool calls_code(const Expression &f)
    {
      return has_part(f,
                      [](const Expression &part) { return part.node().operation == Op::external; });
    }

    Expression slope_of(const Expression &g, const Slots &slots)
    {
      Expression sum;
      for (unsigned int c = 0; c < slots.n_components; ++c)
        sum = sum + call(Op::abs, g.derivative(c));
      return sum;
    }

    /// Replaces one operation by a polynomial near the zeros of a function g of the state.
    class KinkRounder
    {
    public:
      KinkRounder(const Slots &slots, const double width)
        : slots(slots)
        , width(width)
      {
      }

      Expression operator()(const Expression &f)
      {
        const std::vector<Expression> &a = f.node().arguments;
        switch (f.node().operation)
          {
            case Op::abs:
              return near_zero(a[0], f, [](const auto &s, const auto &w) { return w * bowl(s); });
            case Op::sign:
              return near_zero(a[0], f, [](const auto &s, const auto &) { return ramp(s); });
            case Op::min:
            case Op::max:
              return near_zero(a[0] - a[1], f, [&](const auto &s, const auto &w) {
                return 0.5 * (a[0] + a[1] + (f.node().operation == Op::max ? w : -w) * bowl(s));
              });
            case Op::select:
              return blend(a[0], a[1], a[2], f);
            case Op::multiply:
              return is_comparison(a[0]) ? blend(a[0], a[1], 0., f) : blend(a[1], a[0], 0., f);
            default:
              return f;
          }
      }

      bool has_kink = false;

    private:
      /// |s| and sign(s) on [-1, 1].
      static Expression bowl(const Expression &s) { return (3. + s * s * (6. - s * s)) / 8.; }
      static Expression ramp(const Expression &s)
      {
        return s * (15. + s * s * (3. * s * s - 10.)) / 8.;
      }

      static bool is_comparison(const Expression &f)
      {
        return f.depends_on_state() &&
               (f.node().operation == Op::less || f.node().operation == Op::less_equal);
      }

      Expression blend(const Expression &condition,
                       const Expression &if_true,
                       const Expression &if_false,
                       const Expression &f)
      {
        if (!is_comparison(condition))
          return f;
        const std::vector<Expression> &sides = condition.node().arguments;
        return near_zero(sides[1] - sides[0], f, [&](const auto &s, const auto &) {
          return 0.5 * (if_true + if_false + ramp(s) * (if_true - if_false));
        });
      }

      /// rounded(g/w, w) where |g| < w, with w the change of g over the width.
      template <typename Rounded>
      Expression near_zero(const Expression &g, const Expression &f, const Rounded &rounded)
      {
        has_kink = has_kink || g.depends_on_state();
        if (!g.depends_on_state() || slots.knows_gradient(g) || calls_code(g))
          return f;
        const Expression w = width * slope_of(g, slots);

        return select(less(call(Op::abs, g), w), rounded(g / w, w), f);
      }

      const Slots slots;
      const double width;
    };

    bool has_pole(const Expression &f, const Slots &slots)
    {
      const std::vector<Expression> &a = f.node().arguments;
      return f.node().operation == Op::divide && a[1].depends_on_state() &&
             !slots.knows_gradient(a[1]) && !calls_code(a[1]);
    }

    bool is_movable(const Expression &divisor, const Slots &slots)
    {
      for (unsigned int c = 0; c < slots.n_components; ++c)
        if (divisor.derivative(c).depends_on_state())
          return false;
      return !divisor.at_state({}).is(0);
    }

    Expression
    guard_poles(const Term &law, const Problem &problem, const double distance, Terms &margins)
    {
      return law.expression.rewritten([&](const Expression &f) {
        if (!has_pole(f, problem.slots))
          return f;
        const std::vector<Expression> &a = f.node().arguments;
        const Expression side = call(Op::sign, a[1].at_state(problem.known_state));
        if (!is_movable(a[1], problem.slots))
          {
            margins.push_back({side * a[1], law.name});
            return f;
          }
        const Expression given = call(Op::abs, a[1].at_state({}));
        const Expression moved =
          Expression::apply(Op::max, {given, distance * slope_of(a[1], problem.slots)});
        const Expression divisor = a[1] + side * (moved - given);
        const Expression edge = 0.01 * side * moved;
        margins.push_back({side * (divisor - edge), law.name});
        return select(less(margins.back().expression, 0.), a[0] * (2. - divisor / edge) / edge,
                      a[0] / divisor);
      });
    }

    void keep_from_flat(Problem &problem, const double least_slope)
    {
      const Slots &slots = problem.slots;
      std::vector<Expression> arguments = {Expression(Variable::state)};
      Expression square;
      for (unsigned int d = 0; d < slots.dim; ++d)
        {
          arguments.emplace_back(state_variable(slots.gradient(0, d)));
          square = square + arguments.back() * arguments.back();
        }
      const std::vector<Expression> gradient(arguments.begin() + 1, arguments.end());
      const Expression is_flat = less(square, least_slope * least_slope);
      for (unsigned int d = 0; d < slots.dim; ++d)
        arguments[1 + d] = select(is_flat, d == 0 ? least_slope : 0, gradient[d]);

      Terms &kappa = problem.diffusion;
      for (Term &entry : kappa)
        entry.expression = entry.expression.at_state(arguments);
      for (unsigned int d = 0; d < slots.dim; ++d)
        {
          Expression &flux = problem.cells.laws[slots.gradient(0, d)].expression;
          flux = kappa.size() == 1 ? kappa[0].expression * gradient[d] : 0.;
          for (unsigned int e = 0; kappa.size() > 1 && e < slots.dim; ++e)
            flux = flux + kappa[d * slots.dim + e].expression * gradient[e];
        }
    }
  } // namespace

  Problem with_smooth_laws(Problem problem, const Rounding &rounding, const double diameter)
  {
    if (rounding.least_rise > 0)
      keep_from_flat(problem, rounding.least_rise / diameter);
    const auto smooth = [&](Integrands &terms) {
      const auto round_kinks = [&](Expression &f) {
        if (rounding.kink_width > 0)
          f = f.rewritten(KinkRounder(problem.slots, rounding.kink_width));
      };
      round_kinks(terms.state_cost.expression);
      for (Term &law : terms.laws)
        {
          round_kinks(law.expression);
          law.expression = guard_poles(law, problem, rounding.pole_distance, terms.pole_margins);
        }
    };
    smooth(problem.cells);
    for (BoundaryPart &part : problem.boundary)
      smooth(part.integrands);
    return problem;
  }

  std::optional<std::string> find_kinked_law(const Problem &problem)
  {
    for (const Integrands *integrands : problem.all_integrands())
      {
        Terms terms = integrands->laws;
        terms.push_back(integrands->state_cost);
        for (const Term &term : terms)
          {
            KinkRounder rounder(problem.slots, 1);
            term.expression.rewritten(std::ref(rounder));
            if (rounder.has_kink)
              return term.name;
          }
      }
    return std::nullopt;
  }

  bool diffusion_knows_gradient(const Problem &problem)
  {
    return std::any_of(problem.diffusion.begin(), problem.diffusion.end(), [&](const Term &entry) {
      return problem.slots.knows_gradient(entry.expression);
    });
  }

  bool has_movable_poles(const Problem &problem)
  {
    const auto is_such = [&](const Expression &f) {
      return has_pole(f, problem.slots) && is_movable(f.node().arguments[1], problem.slots);
    };
    for (const Integrands *integrands : problem.all_integrands())
      for (const Term &law : integrands->laws)
        if (has_part(law.expression, is_such))
          return true;
    return false;
  }
} // namespace mlcontrol
