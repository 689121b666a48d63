#pragma once

#include "data/csv.h"

namespace mlcontrol
{
  /// Fills a sheet with the centres and the values of the cells of an ESRI ASCII raster. False if
  /// the text is none. Throws InputError.
  bool read_raster(std::string_view text, Sheet &sheet);
} // namespace mlcontrol
