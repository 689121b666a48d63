#include "discretization/pointwise/value_checks.h"

#include "base/text.h"

namespace mlcontrol
{
  namespace
  {
    auto is_symmetric(const Evaluator &entries, const unsigned int n, const unsigned int q)
    {
      const auto entry = [&](const unsigned int i, const unsigned int j) {
        return entries.output(i * n + j)[q];
      };
      auto holds = Pack{} == 0.;
      for (unsigned int i = 0; i < n; ++i)
        for (unsigned int j = 0; j < i; ++j)
          holds &= absolute(entry(i, j) - entry(j, i)) <=
                   1e-12 * (absolute(entry(i, i)) + absolute(entry(j, j)));
      return holds;
    }

    unsigned int n_rows_of(const std::size_t n_entries)
    {
      return n_entries == 1 ? 1 : n_entries == 4 ? 2 : 3;
    }
  } // namespace

  Pack is_elliptic(const Evaluator &entries, const unsigned int n_entries, const unsigned int q)
  {
    // All pivots of Gaussian elimination must be positive.
    const unsigned int n = n_rows_of(n_entries);
    std::array<Pack, 9> a{};
    for (unsigned int e = 0; e < n_entries; ++e)
      a[e] = entries.output(e)[q];
    auto holds = is_symmetric(entries, n, q);
    for (unsigned int k = 0; k < n; ++k)
      {
        holds &= a[k * n + k] > 0. && is_finite(a[k * n + k]);
        for (unsigned int i = k + 1; i < n; ++i)
          for (unsigned int j = k + 1; j < n; ++j)
            a[i * n + j] -= a[i * n + k] / a[k * n + k] * a[k * n + j];
      }
    return holds ? Pack{} + 1. : Pack{};
  }

  void
  ValueChecks::require_elliptic(Points &points, const Terms &diffusion, const Evaluator &entries)
  {
    const unsigned int n = diffusion.size();
    for (unsigned int e = 0; e < n; ++e)
      require_finite(points, diffusion[e], entries.output(e));
    if (n > 1)
      require(points, diffusion[0], "the matrix must be symmetric, but is not",
              [&](const unsigned int q) { return is_symmetric(entries, n_rows_of(n), q); });
    require(points, diffusion[0],
            n == 1 ? "it must be positive, but is not" :
                     "the matrix must be positive definite, but is not",
            [&](const unsigned int q) {
              return (n == 1 ? entries.output(0)[q] : is_elliptic(entries, n, q)) > 0.;
            });
  }

  void
  ValueChecks::complain(const Term &term, const std::string &complaint, const Coordinates &point)
  {
    if (!message.empty())
      return;
    const Expression &formula = term.expression;
    message =
      term.name + ": " + complaint + " at the point " + format_point(point, space.dim()) +
      (formula.depends_on_time() ? " and the time " + format_number(formula.node().clock->time) :
                                   "") +
      ".";
    for (const Expression &data : term.expression.measured_parts())
      if (std::isnan(Evaluator({data}).at(point, 0)[0]))
        {
          message +=
            " " + data.node().function->gap_hint(Evaluator(data.node().arguments).at(point, 0));
          return;
        }
  }
} // namespace mlcontrol
