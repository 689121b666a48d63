#pragma once

#include <mlcontrol/summary.h>

#include <iosfwd>

/// The formats of docs/output.md. Numbers keep their full precision.
namespace mlcontrol
{
  void write_json(std::ostream &out, const Summary &summary, unsigned int dim);
  void write_csv(std::ostream &out, const Summary &summary);

  void write_history(std::ostream &out, const Summary &summary);

  /// The files of some moments, for ParaView. It has the mark.
  void write_pvd(std::ostream &out, const std::vector<std::pair<double, std::string>> &files);
  constexpr const char *pvd_mark = "<!-- Written by mlcontrol -->";

  /// One of the runs of a sweep, for one value of its key.
  struct SweptRun
  {
    std::string folder;
    std::string value;
    Summary summary;
  };
  void write_csv(std::ostream &out, const std::vector<SweptRun> &runs, const std::string &key);
} // namespace mlcontrol
