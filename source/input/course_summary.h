#pragma once

#include "input/study.h"

/// What the summary tells of a solution in time, in the user's names.
namespace mlcontrol
{
  /// Those with a moment go to their places among the others.
  std::vector<ObservationSummary> with_timed_readings(std::vector<ObservationSummary> lasting,
                                                      const Problem &problem,
                                                      const Course &course);

  /// See Summary::history. It leaves the clock at the end.
  std::vector<std::pair<std::string, std::vector<double>>> list_history(const Study &study,
                                                                        const Result &result);
} // namespace mlcontrol
