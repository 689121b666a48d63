#pragma once

#include <array>
#include <cmath>

namespace mlcontrol
{
  /// A point or a direction; in two dimensions the last coordinate is zero.
  using Coordinates = std::array<double, 3>;

  inline Coordinates operator+(const Coordinates &a, const Coordinates &b)
  {
    return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
  }

  inline Coordinates operator-(const Coordinates &a, const Coordinates &b)
  {
    return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
  }

  inline Coordinates operator*(const double factor, const Coordinates &a)
  {
    return {factor * a[0], factor * a[1], factor * a[2]};
  }

  inline double dot(const Coordinates &a, const Coordinates &b)
  {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  }

  inline Coordinates cross(const Coordinates &a, const Coordinates &b)
  {
    return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
  }

  inline double length(const Coordinates &a)
  {
    return std::sqrt(dot(a, a));
  }
} // namespace mlcontrol
