#pragma once

#include <mlcontrol/summary.h>

#include <iosfwd>

/// The formats of docs/output.md. Numbers keep their full precision.
namespace mlcontrol
{
  void write_json(std::ostream &out, const Summary &summary, unsigned int dim);
  void write_csv(std::ostream &out, const Summary &summary);
} // namespace mlcontrol
