#pragma once

#include "discretization/pointwise/discrete_control.h"
#include "discretization/pointwise/moving_data.h"
#include "discretization/pointwise/nodal_bounds.h"
#include "discretization/seam/discretization.h"

namespace mlcontrol
{
  /// States and the adjoint's equation belong to the trial side; adjoints and the state's to the
  /// other.
  enum class Side
  {
    trial,
    test
  };

  /// What a kernel needs. Its integrands are zero when it starts.
  enum class Needs
  {
    values,
    laws
  };

  /// A problem on one level: its data is evaluated once, checked, and kept for all passes.
  class SampledProblem
  {
  public:
    /// On the finest level. The problem is that of the nodes, or in time one of its parts. Throws
    /// InputError for data that is not finite or not admissible.
    SampledProblem(const Problem &given,
                   const NodeAccess &nodes,
                   std::unique_ptr<const Integrator> integrator,
                   const Approximation &approximation);

    const NodeAccess &nodes;

    /// With its laws made smooth, and half of the penalty in its cost.
    const Problem problem;
    const Space &space;
    const std::unique_ptr<const Integrator> integrator;

    struct Function
    {
      const Vector &vector;
      Side side;
    };

    struct Load
    {
      Side side;
      /// The function that A or Aᵀ is applied to, if any.
      std::optional<unsigned int> start = std::nullopt;
    };

    using Kernel = std::function<void(Points &, const SampledBlock &)>;

    /// Integrator's passes, with the data at hand and the stabilisation applied to the test side.
    /// A control with a factor is part of the laws only if it is given.
    std::vector<Vector> integrate(const std::vector<Function> &functions,
                                  const std::vector<Load> &loads,
                                  Needs needs,
                                  const Kernel &kernel,
                                  const ChosenControl *chosen = nullptr) const;

    /// Here the kernel must apply the stabilisation to its loads itself.
    void integrate_sparse(const std::vector<Function> &functions,
                          std::vector<SparseLoad> &loads,
                          Needs needs,
                          const Kernel &kernel) const;

    struct Form
    {
      std::vector<Coupling> couplings;
      Side rows;
      Side columns;
      bool with_stiffness;
      std::shared_ptr<const Vector> diagonal = nullptr;
    };
    std::unique_ptr<FormMatrix> assemble(const std::vector<Function> &functions,
                                         const Form &form,
                                         Needs needs,
                                         Kernel kernel,
                                         const ChosenControl *chosen = nullptr) const;

    /// F₁ and F₂, as far as they are asked for. Without a factor, the control is that of the
    /// adjoint.
    std::vector<Vector> residuals(const Vector &state,
                                  const Vector &adjoint,
                                  const ChosenControl *chosen,
                                  bool with_state,
                                  bool with_adjoint) const;

    /// In time: sets the clock, and brings the data up to date. Throws InputError.
    void move_to(const Clock &now);

    /// The sum over all lanes and ranks.
    double total(const Pack &sums) const { return space.ranks.sum(sum_lanes(sums)); }

    /// In the order of Problem::all_integrands().
    std::deque<PointLaws> laws;

    /// The loads of the source f and of w y_d.
    Vector source;
    Vector desired_load;

    /// In time: the loads that the other stages add to the right-hand sides of the two equations.
    Vector past;
    Vector future;

    /**
     * Zero where the weight is. The components must be asked for in turn. Only J needs it point by
     * point, so a formula is evaluated anew where that is cheap: on tetrahedra its values would
     * take half of all memory.
     */
    Samples desired_state(Points &points, const SampledBlock &block, unsigned int component) const;
    /**
     * ½ ∫ w y_d² - ∫ w y_d y from the load, which spares evaluating y_d. Nothing if the load lacks
     * what the state has at the Dirichlet nodes, or if more than two digits of J would cancel.
     */
    std::optional<double> cost_of_desired_state(const Vector &state) const;

    /// In the order of Space::dirichlet_nodes(), and at the clock's time. Collective.
    const std::vector<double> &dirichlet_values() const;

    DiscreteControl control;
    const Motion motion;

    /// The other half, if there are bounds on the state.
    std::optional<NodalPenalty> nodal_penalty;
    double penalty = 0;

    double volume = 0;

    /// On this rank.
    bool has_cut_cells = false;
    bool is_stabilized = false;

    /// See IdleData.
    std::vector<std::string> idle_data;

  private:
    void sample_dirichlet_values(ValueChecks &checks) const;
    void balance_source();
    void sample_state_bounds(ValueChecks &checks);

    Integrator::Pass make_pass(std::vector<Function> functions,
                               Needs needs,
                               bool stabilizes,
                               Kernel kernel,
                               const ChosenControl *chosen) const;

    std::vector<SampledBlock> blocks;
    SampleStore store;

    /// In the order of Problem::all_integrands(); none if its values are kept.
    mutable std::vector<Evaluator> desired_formulas;
    double squared_desired_state = 0;
    bool has_moving_target = false;

    std::optional<MovingData> moving;
    mutable std::vector<double> at_dirichlet_nodes;

    /// The times for which these two were sampled.
    double time_of_blocks = 0;
    mutable double time_of_dirichlet_values = 0;
  };
} // namespace mlcontrol
