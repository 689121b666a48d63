#pragma once

#include "discretization/pointwise/integrator.h"
#include "discretization/pointwise/samples.h"

#include <map>

namespace mlcontrol
{
  /**
   * Finds the formulas of the place that are zero at every quadrature point, as that of a region in
   * the wrong unit is. It stops evaluating one as soon as it has seen another value.
   */
  class IdleData
  {
  public:
    explicit IdleData(const Problem &problem);

    void look_at(Points &points, const Samples &dx);

    /// For a formula that acts in other places than the quadrature points.
    void excuse(const Term &term) { acts[term.name] = true; }

    /// Collective.
    std::vector<std::string> warnings(const Communicator &ranks) const;

  private:
    struct Suspect
    {
      int part;
      bool *acts;
      Evaluator support;
    };
    std::vector<Suspect> suspects;

    /// By the name of the key, which may have formulas for several components and parts.
    std::map<std::string, bool> acts;
    const unsigned int dim;
  };
} // namespace mlcontrol
