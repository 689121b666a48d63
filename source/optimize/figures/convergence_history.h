#pragma once

#include <optional>
#include <vector>

namespace mlcontrol
{
  /**
   * How far a quantity is from its limit under refinement, judged by how it has changed. If it
   * moved by d over the last halving of the cells and converges at the order r, then d/(2^r - 1) is
   * to come. The order is the one that the last two halvings show, but no more than the elements
   * have.
   */
  class ConvergenceHistory
  {
  public:
    explicit ConvergenceHistory(const double best_order)
      : best_order(best_order)
    {
    }

    /// A level that is finer by so many halvings; an adaptive step is a fraction of one. The change
    /// may have a sign.
    void add(double n_halvings, double change);

    /// What an adaptive step counts for: no more halvings than it has taken off a residual that
    /// converges like the quantity. Zero stands for an unknown residual.
    double progress(double n_halvings, double residual_before, double residual) const;

    /// After a level that cannot be compared with the one before.
    void clear() { levels = {{}}; }

    /// Nothing with a single level. Less than two halvings show no order, and caution then assumes
    /// the first.
    std::optional<double> distance_from_limit(bool is_cautious = true) const;

    /// Over about the last halving, with its sign.
    double last_change() const
    {
      return between(step_back(levels.size() - 1), levels.size() - 1).signed_change;
    }
    bool spans_a_halving() const { return levels.back().n_halvings >= 0.9; }

    /// The changes have not begun to fall, so that this distance is only a guess.
    bool stagnates() const;

    /// The last three levels changed the same way, and fell at one order, or near the elements'.
    /// Chance hardly does that.
    bool is_steady() const;

  private:
    /// Sums over the levels so far.
    struct Totals
    {
      double n_halvings = 0;
      double change = 0;
      double signed_change = 0;
    };

    /// The last level that is about a halving before this one, or else the first.
    std::size_t step_back(std::size_t level) const;
    Totals between(std::size_t earlier, std::size_t later) const;
    std::optional<double> observed_order() const;

    double best_order;
    std::vector<Totals> levels = {{}};
  };
} // namespace mlcontrol
