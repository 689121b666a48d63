#pragma once

#include "discretization/pointwise/point_laws.h"
#include "discretization/pointwise/value_checks.h"

#include <deque>

/// A law that knows the state is refused only where it fails for every state that is tried.
namespace mlcontrol
{
  /// The terms name the table's entries: by their slots, or one for all.
  void check_defined(Points &points,
                     const LawTable &table,
                     const Terms &terms,
                     const Slots &slots,
                     ValueChecks &checks);

  /// For a diffusion that is not part of A: one that knows the state or the time, or has the
  /// control in it. It checks the capacity too.
  class DiffusionCheck
  {
  public:
    explicit DiffusionCheck(const Problem &problem);

    void check(Points &points, ValueChecks &checks);
    bool knows_time() const;

  private:
    struct Candidate
    {
      Term term;
      const char *complaint;
      unsigned int n_entries;
      Evaluator entries;
    };

    const unsigned int n_slots;
    std::deque<Candidate> candidates;
  };
} // namespace mlcontrol
