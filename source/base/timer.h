#pragma once

#include <array>
#include <chrono>

namespace mlcontrol
{
  class Stopwatch
  {
  public:
    double seconds() const
    {
      return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    }

  private:
    std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();
  };

  enum class Phase
  {
    mesh,
    assembly,
    elliptic_solves,
    small_problem,
    direct_solves,
    error_bound,
    other
  };

  /**
   * The time by phase. The innermost open scope gets the time, so the phases add up. Unlike
   * TimerOutput::Scope it never communicates, which would hang when only some ranks throw.
   */
  class PhaseTimer
  {
  public:
    static constexpr std::array<const char *, 7> names = {
      "mesh",        "assembly", "elliptic_solves", "small_problem", "direct_solves",
      "error_bound", "other"};

    class Scope
    {
    public:
      Scope(PhaseTimer &timer, const Phase phase)
        : timer(timer)
        , outer(timer.current)
      {
        timer.switch_to(phase);
      }
      Scope(const Scope &) = delete;
      Scope &operator=(const Scope &) = delete;
      ~Scope() { timer.switch_to(outer); }

    private:
      PhaseTimer &timer;
      Phase outer;
    };

    /// In the order of the names.
    const std::array<double, names.size()> &seconds()
    {
      switch_to(current);
      return totals;
    }

  private:
    void switch_to(const Phase phase)
    {
      totals[static_cast<std::size_t>(current)] += since_switch.seconds();
      since_switch = {};
      current = phase;
    }

    std::array<double, names.size()> totals{};
    Phase current = Phase::other;
    Stopwatch since_switch;
  };
} // namespace mlcontrol
