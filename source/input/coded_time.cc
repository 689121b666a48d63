#include "input/coded_time.h"

#include <mlcontrol/input_error.h>

#include <array>
#include <utility>

namespace mlcontrol
{
  namespace
  {
    thread_local double time_of_call = 0;
    thread_local bool was_asked = false;

    /// x, y, z and the material.
    constexpr unsigned int n_of_place = 4;

    /// Whether the function asked.
    bool call_at(const double time,
                 const ExternalFunction &function,
                 const double *const *arguments,
                 const std::size_t n,
                 double *values)
    {
      time_of_call = time;
      was_asked = false;
      function.evaluate(arguments, n, values);
      time_of_call = 0;
      return was_asked;
    }
  } // namespace

  namespace internal
  {
    double time_of_law()
    {
      was_asked = true;
      return time_of_call;
    }
  } // namespace internal

  bool
  asks_for_time(const ExternalFunction &function, const CoarseMesh &mesh, const double end_time)
  {
    const CellShape &shape = CellShape::of(mesh.shape);
    std::vector<double> values(std::size_t(function.n_outputs) * ExternalFunction::most_points);
    std::array<double, most_variables> at{};
    std::array<const double *, most_variables> arguments{};
    for (std::size_t i = 0; i < at.size(); ++i)
      arguments[i] = &at[i];
    for (const MacroCell &cell : mesh.cells)
      for (unsigned int v = 0; v <= shape.n_vertices; ++v)
        {
          const Coordinates point =
            v < shape.n_vertices ? cell.corners[v] : shape.center(cell.corners);
          at.fill(v % 2 == 0 ? 0.5 : 500);
          std::copy(point.begin(), point.end(), at.begin());
          at[point.size()] = cell.material;
          if (call_at(end_time / 2, function, arguments.data(), 1, values.data()))
            return true;
        }
    return false;
  }

  std::shared_ptr<const ExternalFunction>
  with_time(const std::shared_ptr<const ExternalFunction> &function, const bool knows_time)
  {
    if (!function)
      return nullptr;
    const auto wrapped = std::make_shared<ExternalFunction>(*function);
    wrapped->derivative = with_time(function->derivative, knows_time);
    wrapped->evaluate = [function, knows_time](const double *const *given, const std::size_t n,
                                               double *values) {
      std::array<const double *, most_variables> arguments{};
      std::copy_n(given, n_of_place, arguments.begin());
      std::copy_n(given + n_of_place + (knows_time ? 1 : 0), function->n_state_arguments,
                  arguments.begin() + n_of_place);
      if (call_at(knows_time ? given[n_of_place][0] : 0, *function, arguments.data(), n, values) &&
          !knows_time)
        throw InputError("a law in C++ asks for the time only in places that the coarse mesh does "
                         "not show. Call time() before any branch.");
    };
    return wrapped;
  }
} // namespace mlcontrol
