#pragma once

#include "optimize/time/equations_in_time.h"

#include <map>

namespace mlcontrol
{
  /**
   * The Jacobian of a level in time, in which K and Kᵀ are solved by marching. In a Subspace it
   * keeps the matrices and the factors of all stages, and each that is constant once. On the level
   * itself it keeps those of one stage, and uses multigrid.
   */
  class MarchingJacobian final : public SplitJacobian
  {
  public:
    /// Given a centre, K and W stay those of that point.
    MarchingJacobian(const EquationsInTime &equations,
                     std::unique_ptr<const Subspace> space,
                     const ControlLaw &law,
                     const Iterate *center = nullptr);

    const EquationsInTime &equations;

    /// Null for the level itself.
    const std::unique_ptr<const Subspace> space;

    /// False if K is singular in the space.
    bool linearize(const Iterate &x);

    Iterate reply(const Iterate &q) override;
    std::optional<Vector> solve(const Vector &load, Orientation orientation) override;
    Vector bend(const Vector &states) override;
    double dot(const Vector &function, const Vector &load) const override;
    Vector times_k(const Vector &states);

    /// Dᵀy + Bᵀp and [B; D] times some amplitudes, as in LowRankTerm.
    Vector moments(const Iterate &q);
    Iterate spread(const Vector &amplitudes);

    /// From the level's loads to those in the space, and from its functions to the level's.
    Vector collect(const Vector &loads) const;
    Vector expand(const Vector &functions) const;

    /// The largest eigenvalue of the reduced Hessian that its solves have seen.
    double stiffness = 1;

  private:
    using Block = StageSystem::Block;

    /// Stages that have the same matrix stand for each other.
    unsigned int first_alike(Block which, unsigned int stage) const;
    template <typename Value, typename Make>
    const Value &look_up(std::map<unsigned int, Value> &known, unsigned int key, const Make &make);

    const Matrix &block(Block which, unsigned int stage);
    const StageSystem::Inverse &inverse(unsigned int stage);
    const StageSystem::ControlLoads &control_loads(unsigned int stage);
    Iterate argument(unsigned int stage) const;
    std::optional<Vector> solve_stage(unsigned int stage, Vector load, Orientation orientation);
    Vector times(Block which,
                 unsigned int stage,
                 const Vector &function,
                 Orientation orientation = Orientation::plain);

    const Stages &stages;
    const TimeGrid &grid;
    const ControlInTime &control;
    const MomentaryCosts costs;
    const ControlLaw law;
    const std::size_t size;
    const std::optional<Iterate> center;
    std::vector<Block> blocks_of_reply;
    std::vector<unsigned int> first_with_rate;

    /// In a space it is needed only within linearize().
    const Iterate *point = nullptr;
    Iterate kept_point;
    std::optional<Decision> decision;

    /// Of the actuators, or of a budget that binds.
    std::optional<Amplitudes> low_rank;

    std::map<Block, std::map<unsigned int, std::shared_ptr<const Matrix>>> blocks;
    std::map<unsigned int, StageSystem::Inverse> inverses;
    std::map<unsigned int, StageSystem::ControlLoads> loads;
  };
} // namespace mlcontrol
