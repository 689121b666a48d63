#pragma once

#include "problem/vocabulary.h"

namespace mlcontrol
{
  /// Reads a formula in the language of docs/input.md. Throws InputError with the cause.
  ArrayFormula parse_formula(const std::string &text, const Vocabulary &vocabulary);
} // namespace mlcontrol
