#pragma once

#include "fem/patch_matrix.h"
#include "fem/sampled_problem.h"

namespace mlcontrol
{
  /**
   * The optimality system on one level, and its derivative:
   *
   *     F₁ = A y + φ(y) - f - U(p)            F′ = [  K   C ]     K = A + φ′(y)
   *     F₂ = A p + φ′(y) p - L′(y)                 [ -W   K ]     C = -U′(p),   W = L″(y) - φ″(y) p
   *
   * Each member function is one pass over the level.
   */
  class DiscreteSystem : public SampledProblem
  {
  public:
    DiscreteSystem(const Problem &problem,
                   const Level &level,
                   const PatchMatrix<double> &stiffness);

    const PatchMatrix<double> &stiffness;

    Iterate residual(const Iterate &x, const ControlLaw &law) const;
    Vector state_residual(const Vector &state, const Vector &adjoint, const ControlLaw &law) const;
    Vector adjoint_residual(const Vector &state, const Vector &adjoint) const;

    /// The loads of the controls U(p) and 1.
    Vector control_load(const Vector &adjoint, const ControlLaw &law) const;
    Vector unit_control_load() const;

    /// K, W and C. The vectors must outlive the result.
    MatrixSource state_operator(const Vector &state) const;
    MatrixSource curvature(const Iterate &x) const;
    MatrixSource control_slope(const Vector &adjoint, const ControlLaw &law) const;

    /**
     * A step length of at most 1 over which the state equation stays near its linearisation: along
     * the step, the secant differs from the tangent by at most the tangent. Zero if there is none.
     */
    double trusted_length(const Vector &state, const Vector &step) const;

    /**
     * The loads of the equations' terms with all signs positive, which is what rounding errors are
     * relative to. In the adjoint's, a state of the given size stands for y.
     */
    Iterate term_sizes(const Iterate &x, double state_size) const;

  private:
    Iterate residuals(const Vector &state,
                      const Vector &adjoint,
                      const ControlLaw *law,
                      bool with_adjoint) const;
    bool secant_is_near_tangent(const Vector &state, const Vector &step, double length) const;
  };
} // namespace mlcontrol
