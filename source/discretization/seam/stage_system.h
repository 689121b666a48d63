#pragma once

#include "discretization/seam/discrete_system.h"

namespace mlcontrol
{
  /// Loads bₖ, on a level or in a Subspace: bₖ·p for all k, and Σ valuesₖ bₖ.
  struct LoadList
  {
    std::function<Vector(const Vector &function)> moments;
    std::function<Vector(const Vector &values)> load;
  };

  /**
   * One of the problems of stage_problems.h on the finest level. It is a stationary system for the
   * moment that it was last moved to. Where a member takes a Subspace, null stands for the level.
   */
  class StageSystem final : public DiscreteSystem
  {
  public:
    explicit StageSystem(const std::shared_ptr<SampledProblem> &data);

    /// Throws InputError for data that is not admissible then.
    void move_to(const Clock &now);

    /// What the other stages add to the right-hand sides of the state's and the adjoint's equation.
    void set_past(Vector load);
    void set_future(Vector load);

    /// F at x, for an argument that may have another adjoint.
    Iterate residual(const Iterate &x, const Iterate &argument, const ControlLaw &law) const;

    /// The last three are the reply of a pointwise control, [E C; -G Eᵀ], and K and W are without
    /// it.
    enum class Block
    {
      mass,
      capacity,
      k,
      w,
      c,
      e,
      g
    };
    std::shared_ptr<const Matrix> block(Block which,
                                        const Iterate &x,
                                        const Iterate &argument,
                                        const ControlLaw &law,
                                        const Subspace *in) const;

    /// Empty if K is singular.
    using Inverse = std::function<Vector(Vector load, Orientation orientation)>;
    Inverse factorize(const Vector &state,
                      const Iterate &argument,
                      const ControlLaw &law,
                      const Subspace &in) const;

    /// See AmplitudeLoads. For a pointwise control they are those of its budget, which has a slope.
    struct ControlLoads
    {
      LoadList b;
      LoadList d;
      double slope = 0;
    };
    ControlLoads
    control_loads(const Iterate &argument, const ControlLaw &law, const Subspace *in) const;

    /// The values at the sensors, each with all its components.
    LoadList sensor_loads(const Subspace *in) const;

    /// Of the actuators: bₖ(y)·p, and ∫ shapeₖ.
    Vector moments(const Iterate &x) const;
    Vector masses() const;

    /// See Problem::find_idle_control().
    Vector control_sizes() const;

    /// Of a pointwise control. See DiscreteControl.
    Budget::Range control_range() const;
    Spending spending(const Iterate &argument, const ControlLaw &law) const;

    const std::vector<std::string> &idle_data() const;

  private:
    SampledProblem &stage;
    mutable std::shared_ptr<const SparseLoads> at_sensors;
  };
} // namespace mlcontrol
