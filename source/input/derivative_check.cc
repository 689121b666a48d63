#include "input/derivative_check.h"

#include "base/text.h"
#include "problem/evaluator.h"

#include <mlcontrol/input_error.h>

namespace mlcontrol
{
  namespace
  {
    struct Sample
    {
      Coordinates point;
      int material;
      std::vector<double> state;
    };

    /// Calls visit(sample) in about so many cells, until it returns false.
    template <typename Visitor>
    void for_each_sample(const CoarseMesh &mesh,
                         const std::size_t n_cells,
                         const unsigned int n_slots,
                         const Visitor &visit)
    {
      for (std::size_t c = 0; c < mesh.cells.size(); c += 1 + mesh.cells.size() / n_cells)
        for (const double size : {0.3719, -0.6131, 1.734e-3, 3.217, 412.3})
          {
            Sample sample{
              CellShape::of(mesh.shape).center(mesh.cells[c].corners), mesh.cells[c].material, {}};
            for (unsigned int slot = 0; slot < n_slots; ++slot)
              sample.state.push_back(size * (1 + 0.4 * std::sin(2.3 * slot)));
            if (!visit(sample))
              return;
          }
    }

    std::string describe(const Sample &sample, const CoarseMesh &mesh)
    {
      return " at the point " + format_point(sample.point, mesh.dim()) + " and " +
             (sample.state.size() == 1 ? "the state " : "a state and a gradient of about ") +
             format_number(sample.state[0]);
    }

    /// Function by function.
    std::vector<Expression> derivatives_of(const std::vector<Expression> &functions,
                                           const unsigned int n_slots)
    {
      std::vector<Expression> derivatives;
      for (const Expression &function : functions)
        for (unsigned int slot = 0; slot < n_slots; ++slot)
          derivatives.push_back(function.derivative(slot));
      return derivatives;
    }
  } // namespace

  void check_derivatives(const Terms &laws, const unsigned int n_slots, const CoarseMesh &mesh)
  {
    std::vector<Expression> functions = expressions_of({&laws});
    for (const char *order : {"", "second "})
      {
        const std::vector<Expression> derivatives = derivatives_of(functions, n_slots);
        Evaluator values(functions);
        Evaluator slopes(derivatives);
        for_each_sample(mesh, 200 / n_slots, n_slots, [&](const Sample &sample) {
          const std::vector<double> here = values.at(sample.point, sample.material, sample.state);
          const std::vector<double> claimed =
            slopes.at(sample.point, sample.material, sample.state);
          for (unsigned int slot = 0; slot < n_slots; ++slot)
            {
              const auto moved = [&](const double step) {
                std::vector<double> state = sample.state;
                state[slot] *= 1 + step;
                return values.at(sample.point, sample.material, state);
              };
              const std::array<std::vector<double>, 4> around = {moved(1e-5), moved(-1e-5),
                                                                 moved(1e-4), moved(-1e-4)};
              for (std::size_t f = 0; f < functions.size(); ++f)
                {
                  // Two steps, and the rounding of the values, tell how far the differences can be
                  // trusted.
                  const double slope = (around[0][f] - around[1][f]) / (2e-5 * sample.state[slot]);
                  const double rough = (around[2][f] - around[3][f]) / (2e-4 * sample.state[slot]);
                  const double doubt = 10 * std::abs(slope - rough) + 1e-3 * std::abs(slope) +
                                       1e-8 * std::abs(here[f] / sample.state[slot]);
                  if (const double own = claimed[f * n_slots + slot];
                      slope != 0 && std::abs(own - slope) > doubt)
                    throw InputError(laws[f * laws.size() / functions.size()].name + ": its " +
                                     order + "derivative is " + format_number(own) +
                                     describe(sample, mesh) + ", but differences give " +
                                     format_number(slope) +
                                     ". Compute with the Number itself, not with its value().");
                }
            }
          return true;
        });
        functions = derivatives;
      }
  }

  void check_linearity(const Terms &laws, const unsigned int n_slots, const CoarseMesh &mesh)
  {
    const std::vector<Expression> functions = expressions_of({&laws});
    Evaluator values(functions);
    Evaluator slopes(derivatives_of(functions, n_slots));
    for_each_sample(mesh, 200, n_slots, [&](const Sample &sample) {
      const std::vector<double> here = values.at(sample.point, sample.material, sample.state);
      const std::vector<double> at_zero = values.at(sample.point, sample.material);
      const std::vector<double> slope = slopes.at(sample.point, sample.material);
      for (std::size_t f = 0; f < laws.size(); ++f)
        {
          double predicted = at_zero[f];
          double size = std::abs(predicted);
          for (unsigned int slot = 0; slot < n_slots; ++slot)
            {
              predicted += slope[f * n_slots + slot] * sample.state[slot];
              size += std::abs(slope[f * n_slots + slot] * sample.state[slot]);
            }
          if (!(std::abs(here[f] - predicted) <= 1e-10 * size) && std::isfinite(here[f]))
            throw InputError(laws[f].name + ": Equation::is_linear is set, but it is not linear" +
                             describe(sample, mesh) + ".");
        }
      return true;
    });
  }

  bool shows_anywhere(const std::vector<Expression> &functions,
                      const unsigned int n_slots,
                      const CoarseMesh &mesh)
  {
    Evaluator values(functions);
    bool shows = false;
    for_each_sample(mesh, mesh.cells.size() + 1, n_slots, [&](const Sample &sample) {
      for (const double value : values.at(sample.point, sample.material, sample.state))
        shows = shows || value != 0;
      return !shows;
    });
    return shows;
  }
} // namespace mlcontrol
