#pragma once

#include "base/communicator.h"
#include "discretization/seam/results.h"

namespace mlcontrol
{
  /// The control's law for a list of amplitudes: one for each actuator, or in time for each at each
  /// stage. Its arguments are their moments.
  class AmplitudeLaw
  {
  public:
    struct Entry : ControlData<double>
    {
      /// ∫ shape, and the span of time that it stands for.
      double mass;
      double weight = 1;
    };

    AmplitudeLaw(const Control &control, std::vector<Entry> entries, const Communicator &ranks);

    const Control &control;
    const std::vector<Entry> entries;
    const Communicator ranks;
    Budget::Range range{};

    /// The law gets the shift that meets the budget.
    Amplitudes choose(const Vector &moments, ControlLaw &law) const;
    Amplitudes operator()(const Vector &moments, ControlLaw law) const
    {
      return choose(moments, law);
    }

    Vector shifted(Vector moments, double shift) const;

    /// For some amplitudes and their shift, the moments of their response, and earlier amplitudes.
    ControlSums<double> sums(const Vector &values,
                             double shift,
                             const Vector &of_response,
                             const Vector &earlier) const;

    /// See DiscreteSystem::control_step().
    ControlStep step(const std::array<Vector, 2> &moments,
                     const std::array<Vector, 2> &of_responses) const;

    /// With the weights.
    double dot(const Vector &a, const Vector &b) const;
  };
} // namespace mlcontrol
