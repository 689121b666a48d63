#pragma once

#include <cstddef>

/// Input beyond these limits is refused. docs/input.md lists them.
namespace mlcontrol::limits
{
  constexpr std::size_t parameter_file_bytes = 10'000'000;
  constexpr std::size_t data_file_bytes = 1'000'000'000;
  constexpr unsigned int subsection_depth = 32;
  constexpr unsigned int include_depth = 16;
  constexpr unsigned int included_files = 1000;

  constexpr std::size_t formula_length = 100'000;
  /// Parentheses, calls, signs and powers within each other.
  constexpr unsigned int formula_nesting = 200;
  /// The longest chain of operations, through the definitions too.
  constexpr unsigned int formula_depth = 2000;

  /// Every rank has all of them.
  constexpr std::size_t actuators = 1000;
  constexpr std::size_t observations = 100'000;

  /// As for an Equation in C++. An expression has a bit for each component and derivative.
  constexpr unsigned int components = 12;
} // namespace mlcontrol::limits
