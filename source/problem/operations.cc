#include "problem/operations.h"

#include <cmath>
#include <limits>
#include <stdexcept>

#if defined(MLCONTROL_WITH_LIBMVEC) && __has_attribute(simd)
// glibc announces its vector functions only under -ffast-math, which would hide every NaN.
#define MLCONTROL_VECTORIZED __attribute__((simd("notinbranch")))
extern "C"
{
  MLCONTROL_VECTORIZED double sin(double) noexcept;
  MLCONTROL_VECTORIZED double cos(double) noexcept;
  MLCONTROL_VECTORIZED double tan(double) noexcept;
  MLCONTROL_VECTORIZED double atan(double) noexcept;
  MLCONTROL_VECTORIZED double sinh(double) noexcept;
  MLCONTROL_VECTORIZED double cosh(double) noexcept;
  MLCONTROL_VECTORIZED double tanh(double) noexcept;
  MLCONTROL_VECTORIZED double exp(double) noexcept;
  MLCONTROL_VECTORIZED double log(double) noexcept;
  MLCONTROL_VECTORIZED double pow(double, double) noexcept;
  MLCONTROL_VECTORIZED double atan2(double, double) noexcept;
}
#endif

namespace mlcontrol
{
  namespace
  {
    /// The result, unless an argument is NaN.
    double strict(const double a, const double b, const double result)
    {
      return std::isunordered(a, b) ? std::numeric_limits<double>::quiet_NaN() : result;
    }

    double truth(const bool condition)
    {
      return condition ? 1. : 0.;
    }

    double choose(const double condition, const double a, const double b)
    {
      return strict(condition, condition, condition != 0 ? a : b);
    }

    double is_nonzero(const double a)
    {
      return choose(a, 1., 0.);
    }
  } // namespace

  void apply_operation(const Operation operation,
                       const double *const *arguments,
                       const std::size_t n,
                       double *values)
  {
    const auto each = [n, values](const auto function, const auto *...operands) {
#pragma omp simd
      for (std::size_t i = 0; i < n; ++i)
        values[i] = function(operands[i]...);
    };
    const auto unary = [&](const auto function) { each(function, arguments[0]); };
    const auto binary = [&](const auto function) { each(function, arguments[0], arguments[1]); };

    switch (operation)
      {
        // clang-format off
        case Operation::negate: return unary([](double a) { return -a; });
        case Operation::sin:    return unary([](double a) { return std::sin(a); });
        case Operation::cos:    return unary([](double a) { return std::cos(a); });
        case Operation::tan:    return unary([](double a) { return std::tan(a); });
        case Operation::asin:   return unary([](double a) { return std::asin(a); });
        case Operation::acos:   return unary([](double a) { return std::acos(a); });
        case Operation::atan:   return unary([](double a) { return std::atan(a); });
        case Operation::sinh:   return unary([](double a) { return std::sinh(a); });
        case Operation::cosh:   return unary([](double a) { return std::cosh(a); });
        case Operation::tanh:   return unary([](double a) { return std::tanh(a); });
        case Operation::asinh:  return unary([](double a) { return std::asinh(a); });
        case Operation::acosh:  return unary([](double a) { return std::acosh(a); });
        case Operation::atanh:  return unary([](double a) { return std::atanh(a); });
        case Operation::exp:    return unary([](double a) { return std::exp(a); });
        case Operation::log:    return unary([](double a) { return std::log(a); });
        case Operation::sqrt:   return unary([](double a) { return std::sqrt(a); });
        case Operation::abs:    return unary([](double a) { return std::abs(a); });
        case Operation::floor:  return unary([](double a) { return std::floor(a); });
        case Operation::ceil:   return unary([](double a) { return std::ceil(a); });
        case Operation::round:  return unary([](double a) { return std::rint(a); });
        case Operation::erf:    return unary([](double a) { return std::erf(a); });
        case Operation::erfc:   return unary([](double a) { return std::erfc(a); });
        case Operation::sign:   return unary([](double a) { return choose(a, a > 0 ? 1. : -1., 0.); });

        case Operation::add:      return binary([](double a, double b) { return a + b; });
        case Operation::subtract: return binary([](double a, double b) { return a - b; });
        case Operation::multiply: return binary([](double a, double b) { return a * b; });
        case Operation::divide:   return binary([](double a, double b) { return a / b; });
        case Operation::power:    return binary([](double a, double b) { return std::pow(a, b); });
        case Operation::atan2:    return binary([](double a, double b) { return std::atan2(a, b); });
          // clang-format on

        case Operation::min:
          return binary([](double a, double b) { return strict(a, b, a < b ? a : b); });
        case Operation::max:
          return binary([](double a, double b) { return strict(a, b, a > b ? a : b); });
        case Operation::less:
          return binary([](double a, double b) { return strict(a, b, truth(a < b)); });
        case Operation::less_equal:
          return binary([](double a, double b) { return strict(a, b, truth(a <= b)); });
        case Operation::equal:
          return binary([](double a, double b) { return strict(a, b, truth(a == b)); });
        case Operation::logical_and:
          return binary([](double a, double b) { return choose(a, is_nonzero(b), 0.); });
        case Operation::logical_or:
          return binary([](double a, double b) { return choose(a, 1., is_nonzero(b)); });
        case Operation::select:
          return each([](double c, double a, double b) { return choose(c, a, b); }, arguments[0],
                      arguments[1], arguments[2]);
        default:
          throw std::logic_error("this operation takes no arguments");
      }
  }
} // namespace mlcontrol
