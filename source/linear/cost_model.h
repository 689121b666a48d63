#pragma once

namespace mlcontrol
{
  /**
   * What may be factorised. Every rank factorises the whole of a small system, which for m unknowns
   * takes work in proportion to m^1.5 in 2D and to m² in 3D. So each use has a largest size, beyond
   * which the factorisation would cost more than the multigrid work beside it. Sizes count the
   * nodes of all components, and come from timing the cases of scripts/benchmark.
   */
  struct CostModel
  {
    unsigned int dim = 2;

    /// What an engine's passes over a level cost: as much as factorising a system of the size
    /// factor × n^⅔ in 2D or factor × √n in 3D, but no less than for the least size.
    struct Passes
    {
      double least_size = 0;
      double factor = 0;
    };
    Passes passes = {};

    /// A given mesh. A larger one gets aggregates below it.
    double coarse_mesh() const;

    /// V_H among those aggregates, whose matrices are about three times as full.
    double aggregates() const { return coarse_mesh() / 3; }

    /// V_H, on a level of this size.
    double correction_space(double level) const;

    /// The coarse level of a multigrid cycle, on which a solve takes no time to speak of.
    static constexpr double cycle = 300;

    /// That of a cycle for a hard equation, which must resolve its waves.
    double robust_cycle(double level) const;

    /// That of Schwarz's method, whose iterations grow with the ratio of the two levels.
    double schwarz_method(double level) const;

    /// That of the cycle for Newton's systems, of whose solves so many were slow.
    double coupled_cycle(double level, bool is_symmetric, unsigned int n_slow_solves) const;
  };
} // namespace mlcontrol
