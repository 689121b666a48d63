#pragma once

#include <Sacado.hpp>

#include <cmath>

namespace mlcontrol
{
  namespace internal
  {
    struct Access;
  }

  /// Found through their arguments, and kept apart so that they hide no function of <cmath>.
  namespace differentiation
  {
    /**
     * The state as a law receives it: a number that carries two derivatives along, by Sacado. It
     * has the operators and the usual functions of a double.
     *
     * Sacado's own operators return expression templates that refer to temporaries, so a lambda
     * that returned `y * y * y` would dangle. These return values.
     */
    class Number
    {
      using Jet = Sacado::Fad::SFad<Sacado::Fad::SFad<double, 1>, 1>;

    public:
      // NOLINTNEXTLINE(google-explicit-constructor): a constant is a number.
      Number(const double constant = 0)
        : jet(Jet::value_type(constant))
      {
      }

      /// The independent variable.
      static Number variable(const double value) { return {value, 1, 1}; }

      double value() const { return jet.val().val(); }
      double derivative() const { return jet.dx(0).val(); }
      double second_derivative() const { return jet.dx(0).dx(0); }

      friend Number operator+(const Number &a) { return a; }
      friend Number operator-(const Number &a) { return of(-a.jet); }
      friend Number operator+(const Number &a, const Number &b) { return of(a.jet + b.jet); }
      friend Number operator-(const Number &a, const Number &b) { return of(a.jet - b.jet); }
      friend Number operator*(const Number &a, const Number &b) { return of(a.jet * b.jet); }
      friend Number operator/(const Number &a, const Number &b) { return of(a.jet / b.jet); }
      Number &operator+=(const Number &b) { return *this = *this + b; }
      Number &operator-=(const Number &b) { return *this = *this - b; }
      Number &operator*=(const Number &b) { return *this = *this * b; }
      Number &operator/=(const Number &b) { return *this = *this / b; }

      friend bool operator<(const Number &a, const Number &b) { return a.value() < b.value(); }
      friend bool operator>(const Number &a, const Number &b) { return b < a; }
      friend bool operator<=(const Number &a, const Number &b) { return a.value() <= b.value(); }
      friend bool operator>=(const Number &a, const Number &b) { return b <= a; }
      friend bool operator==(const Number &a, const Number &b) { return a.value() == b.value(); }
      friend bool operator!=(const Number &a, const Number &b) { return !(a == b); }

      friend Number exp(const Number &a);
      friend Number log(const Number &a);
      friend Number sqrt(const Number &a);
      friend Number sin(const Number &a);
      friend Number cos(const Number &a);
      friend Number tan(const Number &a);
      friend Number asin(const Number &a);
      friend Number acos(const Number &a);
      friend Number atan(const Number &a);
      friend Number sinh(const Number &a);
      friend Number cosh(const Number &a);
      friend Number tanh(const Number &a);
      friend Number pow(const Number &a, double exponent);

    private:
      friend struct internal::Access;

      /// A variable that moves at these rates in two directions: derivative() is in the first, and
      /// second_derivative() in both.
      Number(const double value, const double first_rate, const double second_rate)
        : Number(value)
      {
        jet.fastAccessDx(0) = first_rate;
        jet.val().fastAccessDx(0) = second_rate;
      }

      template <typename Expression>
      static Number of(const Expression &expression)
      {
        Number result;
        result.jet = expression;
        return result;
      }

      Jet jet;
    };

    // clang-format off
    inline Number exp(const Number &a)  { return Number::of(exp(a.jet)); }
    inline Number log(const Number &a)  { return Number::of(log(a.jet)); }
    inline Number sqrt(const Number &a) { return a == 0 ? Number() : Number::of(sqrt(a.jet)); }
    inline Number sin(const Number &a)  { return Number::of(sin(a.jet)); }
    inline Number cos(const Number &a)  { return Number::of(cos(a.jet)); }
    inline Number tan(const Number &a)  { return Number::of(tan(a.jet)); }
    inline Number asin(const Number &a) { return Number::of(asin(a.jet)); }
    inline Number acos(const Number &a) { return Number::of(acos(a.jet)); }
    inline Number atan(const Number &a) { return Number::of(atan(a.jet)); }
    inline Number sinh(const Number &a) { return Number::of(sinh(a.jet)); }
    inline Number cosh(const Number &a) { return Number::of(cosh(a.jet)); }
    inline Number tanh(const Number &a) { return Number::of(tanh(a.jet)); }
    inline Number abs(const Number &a)  { return a < 0 ? -a : a; }
    inline Number min(const Number &a, const Number &b) { return b < a ? b : a; }
    inline Number max(const Number &a, const Number &b) { return b > a ? b : a; }
    // clang-format on

    /// Sacado's rule divides by the base, so at zero the low powers are spelt out.
    inline Number pow(const Number &a, const double exponent)
    {
      if (a == 0 && exponent >= 0)
        return exponent == 0 ? Number(1) : exponent == 1 ? a : exponent == 2 ? a * a : Number();
      return Number::of(pow(a.jet, exponent));
    }

    inline Number pow(const Number &a, const Number &exponent)
    {
      return exp(exponent * log(a));
    }
  } // namespace differentiation

  using differentiation::Number;
} // namespace mlcontrol

// As Sacado and deal.II do for their number types, so that std::exp(y) works as well as exp(y).
namespace std // NOLINT(cert-dcl58-cpp)
{
  using mlcontrol::differentiation::abs, mlcontrol::differentiation::pow,
    mlcontrol::differentiation::sqrt;
  using mlcontrol::differentiation::asin, mlcontrol::differentiation::acos,
    mlcontrol::differentiation::atan;
  using mlcontrol::differentiation::exp, mlcontrol::differentiation::log;
  using mlcontrol::differentiation::sin, mlcontrol::differentiation::cos,
    mlcontrol::differentiation::tan;
  using mlcontrol::differentiation::sinh, mlcontrol::differentiation::cosh,
    mlcontrol::differentiation::tanh;
} // namespace std
