#pragma once

#include "discretization/pointwise/form_matrix.h"
#include "discretization/pointwise/sparse_load.h"
#include "discretization/quadrature/cut_rule.h"
#include "discretization/quadrature/reference_rule.h"
#include "mesh/macro_mesh.h"
#include "problem/evaluator.h"

/// How the pointwise laws meet an engine: it brings blocks of points, and a kernel works on each.
namespace mlcontrol
{
  /// Values at the points of a block, which is short enough for them to stay in the cache.
  using PointValues = std::array<Pack, Evaluator::most_packs>;

  /**
   * A block of quadrature points, all in cells, in one part of the boundary or at sensors. Lanes
   * that are left over repeat a real point, with the weight zero.
   */
  class Points
  {
  public:
    static constexpr int cells = MacroCell::interior;

    virtual ~Points() = default;

    /// A part of the boundary, Problem::sensor_part(), or `cells`.
    int part = cells;
    /// The block's number, which is the same in all passes of one accuracy.
    std::size_t index = 0;
    unsigned int n_packs = 0;

    /// The slots of each function and load: the values, and the gradients if the pass asks for
    /// them. Those are left out on the boundary.
    unsigned int n_slots = 1;

    /// The kernel reads the pass's functions, and sets the integrands of its loads or its
    /// couplings.
    std::vector<PointValues> values;
    std::vector<PointValues> integrands;
    PointValues *function(const unsigned int f) { return &values[f * n_slots]; }
    PointValues *load(const unsigned int l) { return &integrands[l * n_slots]; }

    /// The gain times each component of a control with a factor, in a pass that has one.
    std::vector<PointValues> control;

    /// In a pass for sparse loads: those that the kernel has set integrands for.
    std::vector<std::size_t> load_numbers;

    /// Adds one to those, and returns its integrands, which are zero.
    PointValues *add_sparse_load(const std::size_t number)
    {
      load_numbers.push_back(number);
      integrands.resize(std::max(integrands.size(), load_numbers.size() * n_slots));
      PointValues *added = load(load_numbers.size() - 1);
      std::fill_n(added, n_slots, PointValues{});
      return added;
    }

    /// With gradients: ∂ξ_i/∂x_j of the reference coordinates ξ, by rows.
    std::vector<PointValues> inverse_jacobian;

    /// JxW. Integrands must include that and the problem's measure, as Measure gives them.
    virtual PointValues weights() = 0;

    /// Runs an evaluator at the points, with the slots of a state if it needs one.
    void evaluate(Evaluator &evaluator, const PointValues *state)
    {
      evaluator.move_to(index);
      run(evaluator, state);
    }

    /// For each point, the cut cell that it lies in. Empty if none lies in one.
    virtual std::vector<Cut> cuts() const = 0;

    /// For messages.
    virtual Coordinates position(unsigned int pack, unsigned int lane) = 0;

  private:
    virtual void run(Evaluator &evaluator, const PointValues *state) = 0;
  };

  /// The passes over one level. They leave out the parts of the boundary that have no integrands.
  class Integrator
  {
  public:
    using Functions = std::vector<const Vector *>;
    using Kernel = std::function<void(Points &)>;

    struct Pass
    {
      Functions functions;
      bool with_gradients;
      Kernel kernel;

      /// For a matrix: what it has besides on the diagonal, in the owned entries.
      std::shared_ptr<const Vector> diagonal = nullptr;
    };

    /// A load starts from zero, or from A or Aᵀ times the function with this number.
    struct Start
    {
      std::optional<unsigned int> function = std::nullopt;
      Orientation orientation = Orientation::plain;
    };

    virtual ~Integrator() = default;

    /// Whether a pass gets the points' positions about as fast as it reads a stored value for each.
    virtual bool finds_positions_quickly() const { return false; }

    /// Adds ∫ div F τ b·∇v at NodeAccess::expected_state: the one term of the stabilisation that is
    /// not pointwise. Only an engine that takes transport has it.
    virtual void add_flux_divergence(Vector & /*load*/) const {}

    /// One load for each start: the sum over points and slots of the integrand times φ_i.
    virtual std::vector<Vector>
    integrate(const Pass &pass, const std::vector<Start> &starts, Accuracy accuracy) const = 0;

    /// The same for many loads that each touch few blocks. They have this rank's sums alone,
    /// whatever the constraints.
    virtual void integrate(const Pass &pass, std::vector<SparseLoad> &loads) const = 0;

    /// The sum over points and couplings of the integrand times φ_i and φ_j, and A if asked for.
    virtual std::unique_ptr<FormMatrix> assemble(const Pass &pass,
                                                 const std::vector<Coupling> &couplings,
                                                 bool with_stiffness) const = 0;
  };
} // namespace mlcontrol
