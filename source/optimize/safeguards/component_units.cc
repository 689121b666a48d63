#include "optimize/safeguards/component_units.h"

#include "optimize/discrete/conditioning.h"

#include <algorithm>

namespace mlcontrol
{
  namespace
  {
    using Sizes = std::vector<double>;

    /// K or Kᵀ times a rough function in one component, and the sizes of its components.
    struct Column
    {
      Vector load;
      Sizes sizes;
    };

    std::vector<Column> columns_of(const Matrix &k,
                                   const Orientation orientation,
                                   const Space &space,
                                   const unsigned int n)
    {
      const Vector rough = rough_function(space);
      std::vector<Column> columns;
      for (unsigned int c = 0; c < n; ++c)
        {
          Sizes only(n);
          only[c] = 1;
          Vector load = space.zero_vector();
          orientation == Orientation::plain ? k.vmult(load, space.times(only, rough)) :
                                              k.transposed_vmult(load, space.times(only, rough));
          columns.push_back({load, space.max_norms(load)});
        }
      return columns;
    }

    /// A component that nearly vanishes must not make a unit of its errors. Those are the rounding
    /// of its own terms, and a share of what the others cause in it.
    Sizes sizes_of(const Space &space,
                   const Vector &field,
                   const Vector &gross,
                   const std::vector<Column> &columns)
    {
      const Sizes own = space.max_norms(field);
      Sizes sizes = space.max_norms(gross);
      for (unsigned int c = 0; c < sizes.size(); ++c)
        {
          sizes[c] = std::max(own[c], 1e-6 * sizes[c]);
          for (unsigned int other = 0; other < own.size(); ++other)
            {
              // One that is not in its own equation, as a pressure, balances the other in that
              // one's.
              const unsigned int row = columns[c].sizes[c] > 0 ? c : other;
              if (columns[c].sizes[row] > 0)
                sizes[c] = std::max(sizes[c], 0.01 * own[other] * columns[other].sizes[row] /
                                                columns[c].sizes[row]);
            }
          sizes[c] = sizes[c] > 1e-100 && sizes[c] < 1e100 ? sizes[c] : 1;
        }
      return sizes;
    }

    /// Changes the adjoint's units so that K is symmetric, if any can: conjugate gradients need
    /// that.
    void keep_symmetry(ComponentUnits &units,
                       const Space &space,
                       const std::vector<Column> &k,
                       const std::vector<Column> &transposed)
    {
      // Factors for the rows, along the couplings from the first component of each group.
      const std::size_t n = k.size();
      Sizes factors(n);
      Sizes adjoint(n);
      for (std::size_t first = 0; first < n; ++first)
        if (factors[first] == 0)
          {
            factors[first] = 1;
            std::vector<std::size_t> group = {first};
            double unit = 0;
            for (std::size_t i = 0; i < group.size(); ++i)
              {
                const std::size_t from = group[i];
                unit = std::max(unit, units.adjoint[from] / (factors[from] * units.state[from]));
                for (std::size_t c = 0; c < n; ++c)
                  if (factors[c] == 0 && k[from].sizes[c] > 0 && transposed[from].sizes[c] > 0)
                    {
                      factors[c] = factors[from] * transposed[from].sizes[c] / k[from].sizes[c];
                      group.push_back(c);
                    }
              }
            for (const std::size_t c : group)
              adjoint[c] = unit * factors[c] * units.state[c];
          }

      for (std::size_t from = 0; from < n; ++from)
        {
          const Sizes skew = space.max_norms(difference(
            space.times(factors, k[from].load), scaled(transposed[from].load, factors[from])));
          for (std::size_t c = 0; c < n; ++c)
            if (!(skew[c] <= 1e-11 * factors[from] * transposed[from].sizes[c]))
              return;
        }
      units.adjoint = adjoint;
    }
  } // namespace

  bool needs_units(const Problem &problem)
  {
    return problem.slots.n_components >
           (problem.components.form_a_vector ? problem.slots.n_primary() : 1);
  }

  std::optional<ComponentUnits>
  better_units(DiscreteLevel &level, const Iterate &solution, const bool has_units)
  {
    const unsigned int n = level.problem.slots.n_components;
    const unsigned int n_alike = level.problem.slots.n_primary();
    if (!needs_units(level.problem))
      return std::nullopt;

    const Space &space = level.space;
    const Iterate x = level.snapshot(solution);
    const Iterate gross =
      level.linearize(x) ? level.system.gross_response(x, level.rough_solve()) : x;
    const std::unique_ptr<Matrix> matrix = level.system.state_operator(x.state, x);
    const std::vector<Column> k = columns_of(*matrix, Orientation::plain, space, n);
    const std::vector<Column> transposed = columns_of(*matrix, Orientation::transposed, space, n);

    ComponentUnits units(n);
    units.state = sizes_of(space, solution.state, gross.state, k);
    units.adjoint = sizes_of(space, solution.adjoint, gross.adjoint, transposed);
    // A vector keeps the user's unit, and the others follow it.
    for (Sizes *sizes : {&units.state, &units.adjoint})
      if (level.problem.components.form_a_vector)
        {
          const double size = *std::max_element(sizes->begin(), sizes->begin() + n_alike);
          for (unsigned int c = 0; c < n; ++c)
            (*sizes)[c] = c < n_alike ? 1 : (*sizes)[c] / size;
        }
    // One unit for both pressures keeps Stokes's operator symmetric, and spares a second cycle.
    if (level.problem.slots.n_pressures == 0)
      keep_symmetry(units, space, k, transposed);
    else if (matrix->is_symmetric())
      for (unsigned int c = 0; c < n; ++c)
        units.state[c] = units.adjoint[c] = std::sqrt(units.state[c] * units.adjoint[c]);

    const auto are_near_one = [](const Sizes &sizes) {
      return std::all_of(sizes.begin(), sizes.end(),
                         [](const double size) { return size > 0.25 && size < 4; });
    };
    return has_units && are_near_one(units.state) && are_near_one(units.adjoint) ?
             std::nullopt :
             std::optional(units);
  }
} // namespace mlcontrol
