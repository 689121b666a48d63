#pragma once

#include <mlcontrol/equation.h>
#include <mlcontrol/number.h>

#include <deal.II/base/point.h>
#include <deal.II/base/types.h>

#include <array>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <type_traits>
#include <vector>

namespace mlcontrol
{
  /// Not part of the interface.
  namespace internal
  {
    /// The arguments are arrays of x, y, z, the material and the state.
    using BatchFunction =
      std::function<void(const double *const *arguments, std::size_t n, double *values)>;

    /// The loop is compiled with the user's function, so there is one indirect call for a batch.
    template <int dim, typename Function>
    BatchFunction for_batches(const Function &function)
    {
      return [function](const double *const *arguments, const std::size_t n, double *values) {
        Position<dim> position;
        for (std::size_t i = 0; i < n; ++i)
          {
            for (unsigned int d = 0; d < dim; ++d)
              position[d] = arguments[d][i];
            position.material = static_cast<dealii::types::material_id>(arguments[3][i]);
            values[i] = function(position, arguments[4] + i);
          }
      };
    }

    struct Access;
  } // namespace internal

  /// A function of the position: a number, or any callable `double(const Position<dim> &)`.
  template <int dim>
  class Coefficient
  {
  public:
    // NOLINTBEGIN(google-explicit-constructor): they are assigned to the members of Laws.
    Coefficient(const double constant = 0)
      : constant(constant)
    {
    }

    template <typename Function,
              typename = std::enable_if_t<
                std::is_invocable_r_v<double, const Function &, const Position<dim> &>>>
    Coefficient(const Function &function)
      : values(internal::for_batches<dim>(
          [function](const Position<dim> &x, const double * /*state*/) { return function(x); }))
    {
    }
    // NOLINTEND(google-explicit-constructor)

  private:
    friend struct internal::Access;
    double constant = 0;
    internal::BatchFunction values;
  };

  /**
   * A function of the position and the state: a number, or any callable
   * `Number(const Position<dim> &, const Number &state)`. Its derivatives are found automatically.
   */
  template <int dim>
  class Law
  {
  public:
    // NOLINTBEGIN(google-explicit-constructor): they are assigned to the members of Laws.
    Law(const double constant = 0)
      : constant(constant)
    {
    }

    template <
      typename Function,
      typename = std::enable_if_t<
        std::is_invocable_r_v<Number, const Function &, const Position<dim> &, const Number &>>>
    Law(const Function &function)
      : derivatives{part<&Number::value>(function), part<&Number::derivative>(function),
                    part<&Number::second_derivative>(function)}
    {
    }
    // NOLINTEND(google-explicit-constructor)

  private:
    template <double (Number::*get)() const, typename Function>
    static internal::BatchFunction part(const Function &function)
    {
      return internal::for_batches<dim>([function](const Position<dim> &x, const double *state) {
        return (Number(function(x, Number::variable(*state))).*get)();
      });
    }

    friend struct internal::Access;
    double constant = 0;
    std::array<internal::BatchFunction, 3> derivatives;
  };

  /// Adds weight/2 × (y(point) - value)² to the objective, for one component of the state y.
  template <int dim>
  struct Observation
  {
    dealii::Point<dim> point;
    double value = 0;
    double weight = 1;
    unsigned int component = 0;

    /// In a problem in time, the moment of the reading. Without it the misfit is integrated.
    std::optional<double> time = std::nullopt;
  };

  /**
   * The parts of a problem that are written in C++. Each one that is set replaces the parameter of
   * the same name. Later versions may add members, so use them by name.
   */
  template <int dim>
  struct Laws
  {
    std::optional<Coefficient<dim>> diffusion;
    std::optional<Law<dim>> reaction;
    std::optional<Coefficient<dim>> source;

    std::optional<Coefficient<dim>> desired_state;
    std::optional<Coefficient<dim>> weight;

    std::optional<Coefficient<dim>> lower_bound;
    std::optional<Coefficient<dim>> upper_bound;
    std::optional<Coefficient<dim>> control_region;

    std::optional<Coefficient<dim>> exact_control;
    std::optional<Coefficient<dim>> exact_state;
    std::optional<Coefficient<dim>> exact_adjoint;

    /// By parts as a parameter file names them, such as "1, 2" or "others". They add to the file's.
    std::map<std::string, Coefficient<dim>> dirichlet;
    std::map<std::string, Law<dim>> flux;
    std::map<std::string, Law<dim>> boundary_term;

    /// An Equation, in place of the diffusion and the reaction.
    std::optional<internal::AnyEquation<dim>> equation;

    /// For the keys of `State bounds`.
    std::optional<Coefficient<dim>> lower_state_bound;
    std::optional<Coefficient<dim>> upper_state_bound;
    std::optional<Coefficient<dim>> state_bound_region;

    /// These come after the file's. An actuator is a name and a shape.
    std::vector<Observation<dim>> observations;
    std::vector<std::pair<std::string, Coefficient<dim>>> actuators;

    /// For `Control/Nominal value` and `Control/Factor`.
    std::optional<Coefficient<dim>> nominal_control;
    std::optional<Law<dim>> control_factor;

    /// For a problem in time. The second is `Time/Initial state`.
    std::optional<Coefficient<dim>> capacity;
    std::optional<Coefficient<dim>> initial_state;
    std::optional<Coefficient<dim>> final_state;
    std::optional<Coefficient<dim>> final_weight;
  };
} // namespace mlcontrol
