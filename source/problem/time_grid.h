#pragma once

#include "base/array.h"
#include "problem/evolution.h"

#include <array>

namespace mlcontrol
{
  /**
   * The steps of a level, for the L-stable Runge-Kutta scheme SDIRK2 with γ = 1 - 1/√2.
   *
   * A step of the length k has two stages, at γk and (1 - γ)k. Each stands for half of the step in
   * an integral over the time, and a function is the straight line through its values there. A
   * function in time is one Vector with all stages in turn.
   */
  class TimeGrid
  {
  public:
    static constexpr double gamma = 0.29289321881345247560;

    /// The first level's steps, halved so often.
    TimeGrid(const Evolution &evolution, unsigned int n_halvings);

    unsigned int n_steps() const { return rates.size(); }
    unsigned int n_stages() const { return 2 * n_steps(); }

    /// From 0 for the first step to the end time for n_steps().
    double start(const unsigned int step) const { return ends[step]; }

    double time(unsigned int stage) const;
    double weight(const unsigned int stage) const { return 0.5 / gamma / rates[stage / 2]; }

    /// Its rate is 1/(γk), and exactly the same for equal steps.
    Clock clock(const unsigned int stage) const { return {time(stage), rates[stage / 2]}; }

    /// The shares of a step's two stages in a value.
    struct Blend
    {
      unsigned int step;
      std::array<double, 2> shares;
    };

    /// At a share of a step's length.
    static Blend within(unsigned int step, double share);

    /// Between two steps, the state is most accurate at the end of the earlier one.
    enum class Limit
    {
      from_before,
      from_after
    };
    Blend at(double t, Limit limit = Limit::from_before) const;

    /// Of a function in time.
    Vector stage(const Vector &function, unsigned int stage) const;
    Vector value(const Vector &function, const Blend &blend) const;
    void set_stage(Vector &function, unsigned int stage, const Vector &values) const;
    void
    add_to_stage(Vector &function, unsigned int stage, double factor, const Vector &values) const;

    /// The reverse: adds a multiple of a stage to a sum.
    void add_stage(Vector &sum, double factor, const Vector &function, unsigned int stage) const;

    /// Σ sharesₛ stageₛ
    Vector combination(const Vector &function, const std::vector<double> &shares) const;

  private:
    std::vector<double> ends = {0};
    std::vector<double> rates;
  };
} // namespace mlcontrol
