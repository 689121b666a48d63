#pragma once

#include <mlcontrol/number.h>

#include <deal.II/base/point.h>
#include <deal.II/base/symmetric_tensor.h>
#include <deal.II/base/tensor.h>
#include <deal.II/base/types.h>

#include <functional>
#include <type_traits>

/// Lets deal.II's tensors hold a Number, and be multiplied by one.
template <>
struct dealii::EnableIfScalar<mlcontrol::Number>
{
  using type = mlcontrol::Number;
};

namespace mlcontrol
{
  /// Not part of the interface.
  namespace internal
  {
    double time_of_law();
  }

  /// Where a law is evaluated. A law that needs neither of the members may take a dealii::Point
  /// instead.
  template <int dim>
  struct Position : dealii::Point<dim>
  {
    dealii::types::material_id material = 0;

    /// While the solver calls a law; 0 in a stationary problem.
    double time() const { return internal::time_of_law(); }
  };

  /**
   * The state equation -div F + R = f + u for a state y with so many components, and optionally a
   * cost l that is added to the objective. All three are functions of (x, y, ∇y), and their
   * derivatives are found automatically. Later versions may add members, so use them by name.
   */
  template <int dim, int n_components>
  struct Equation
  {
    static_assert(n_components >= 1 && n_components <= 12);

    /// As in deal.II's FEEvaluation: gradient[c][d] is the derivative of component c in direction
    /// d.
    using Value =
      std::conditional_t<n_components == 1, Number, dealii::Tensor<1, n_components, Number>>;
    using Gradient = std::conditional_t<
      n_components == 1,
      dealii::Tensor<1, dim, Number>,
      std::conditional_t<n_components == dim,
                         dealii::Tensor<2, dim, Number>,
                         dealii::Tensor<1, n_components, dealii::Tensor<1, dim, Number>>>>;

    template <typename Result>
    using Function = std::function<Result(const Position<dim> &, const Value &, const Gradient &)>;

    Function<Gradient> flux;
    Function<Value> reaction;
    Function<Number> cost;

    /// Say so if F and R are linear in the state, up to a constant: they are then assembled only
    /// once.
    bool is_linear = false;

    /// The last component is a pressure, with elements of one degree less, as Taylor and Hood have
    /// it. The parameter file's vectors then leave it out.
    bool has_pressure = false;
  };

  /// Not part of the interface.
  namespace internal
  {
    /// From x, y, z and the material, and the state's components and then their gradients.
    using PointFunction =
      std::function<void(const double *place, const Number *state, Number *results)>;

    /// An Equation without its types. The terms are R and then F, in the order of the state.
    struct PlainEquation
    {
      unsigned int n_components = 1;
      PointFunction terms;
      PointFunction cost;
      bool is_linear = false;
      bool has_pressure = false;
    };

    template <int dim>
    class AnyEquation
    {
    public:
      // NOLINTBEGIN(google-explicit-constructor): it is assigned to a member of Laws.
      template <int n>
      AnyEquation(const Equation<dim, n> &equation)
        : plain{n, nullptr, nullptr, equation.is_linear, n > 1 && equation.has_pressure}
      {
        if (equation.flux)
          plain.terms = [equation](const double *place, const Number *state, Number *terms) {
            const Arguments<n> at(place, state);
            typename Equation<dim, n>::Value reaction{};
            if (equation.reaction)
              reaction = equation.reaction(at.position, at.value, at.gradient);
            auto flux = equation.flux(at.position, at.value, at.gradient);
            for_each_entry<n>(reaction, flux,
                              [&](const Number &entry, const int slot) { terms[slot] = entry; });
          };
        if (equation.cost)
          plain.cost = [cost = equation.cost](const double *place, const Number *state,
                                              Number *result) {
            const Arguments<n> at(place, state);
            *result = cost(at.position, at.value, at.gradient);
          };
      }
      // NOLINTEND(google-explicit-constructor)

    private:
      template <int n, typename Value, typename Gradient, typename Visitor>
      static void for_each_entry(Value &value, Gradient &gradient, const Visitor &visit)
      {
        const auto component = [](auto &whole, [[maybe_unused]] const int c) -> auto &
        {
          if constexpr (n == 1)
            return whole;
          else
            return whole[c];
        };
        for (int c = 0; c < n; ++c)
          {
            visit(component(value, c), c);
            for (int d = 0; d < dim; ++d)
              visit(component(gradient, c)[d], n + c * dim + d);
          }
      }

      template <int n>
      struct Arguments
      {
        Arguments(const double *place, const Number *state)
        {
          for (int d = 0; d < dim; ++d)
            position[d] = place[d];
          position.material = static_cast<dealii::types::material_id>(place[3]);
          for_each_entry<n>(value, gradient,
                            [&](Number &entry, const int slot) { entry = state[slot]; });
        }

        Position<dim> position;
        typename Equation<dim, n>::Value value;
        typename Equation<dim, n>::Gradient gradient;
      };

      friend struct Access;
      PlainEquation plain;
    };
  } // namespace internal
} // namespace mlcontrol
