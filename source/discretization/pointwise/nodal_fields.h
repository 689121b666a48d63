#pragma once

#include "discretization/pointwise/node_access.h"

/// The control and its data at points other than the quadrature's.
namespace mlcontrol
{
  /// Fields for output, at a list of points.
  struct NodalFields
  {
    explicit NodalFields(std::size_t n_points);

    /// At the local nodes of the finest level. One on the edge of the control region is inside.
    NodalFields(const NodeAccess &nodes, const Optimum &solution);

    enum Activity : signed char
    {
      at_lower_bound = -1,
      inactive = 0,
      at_upper_bound = 1,
      held_at_zero = 2
    };

    /// What holds at a point, as bits.
    enum Region : signed char
    {
      of_target = 1,
      of_control = 2
    };

    Vector control;
    Vector desired_state;
    std::vector<Activity> active_set;
    std::vector<signed char> regions;
  };

  class PointwiseFields
  {
  public:
    PointwiseFields(const Problem &problem, const Optimum &solution);

    /// At a point whose state is given, sets its target and bounds, and those components of the
    /// control that act there, with theirs. False if none does.
    bool set_values(int part,
                    const Coordinates &point,
                    int material,
                    const std::vector<double> &argument,
                    ProbeValues &values);

    /// Sets the fields at the group's indices, which are also those of the adjoint, and of the
    /// state if the control knows that.
    void
    fill(const NodeGroup &group, const double *state, const double *adjoint, NodalFields &fields);

  private:
    /// Of one component, at one of the points of run_at().
    struct Data
    {
      double region;
      ControlData<double> control;
      double factor;
      double desired;
      double weight;
      /// Of all actuators together, or 1.
      double shape;
    };

    /// state(c, point) gives the state's values.
    template <typename State>
    void run_at(
      int part, const Coordinates *points, unsigned int n_points, int material, const State &state);
    Data data_of(int part, unsigned int component, unsigned int point) const;

    const Problem &problem;
    /// In the order of Problem::all_integrands().
    std::vector<ControlFormulas> controls;
    /// The desired states, the weights and the shapes.
    std::vector<Evaluator> targets;
  };
} // namespace mlcontrol
