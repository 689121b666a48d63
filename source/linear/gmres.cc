#include "linear/gmres.h"

#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/precondition.h>
#include <deal.II/lac/solver_gmres.h>

namespace mlcontrol
{
  namespace
  {
    using KrylovVector = dealii::LinearAlgebra::distributed::Vector<double>;

    /// The operator on the owned entries of all unknowns, each in its own unit.
    struct ScaledOperator
    {
      void pack(KrylovVector &packed, const Unknowns &x) const
      {
        for (std::size_t u = 0; u < units.size(); ++u)
          std::transform(x[u].begin(), x[u].begin() + layout.n_owned,
                         packed.begin() + u * layout.n_owned,
                         [unit = units[u]](const double value) { return value / unit; });
      }

      Unknowns unpack(const KrylovVector &packed) const
      {
        Unknowns x(units.size());
        for (std::size_t u = 0; u < units.size(); ++u)
          {
            x[u].resize(layout.n_local());
            const double *owned = packed.begin() + u * layout.n_owned;
            std::transform(owned, owned + layout.n_owned, x[u].begin(),
                           [unit = units[u]](const double value) { return value * unit; });
            layout.update_ghosts(x[u].data());
          }
        return x;
      }

      void vmult(KrylovVector &y, const KrylovVector &x) const
      {
        pack(y, apply(unpack(x)));
        if (!std::isfinite(y.l2_norm()))
          throw dealii::SolverControl::NoConvergence(0, 0);
      }

      const std::function<Unknowns(const Unknowns &)> &apply;
      const NodeExchange &layout;
      std::vector<double> units;
    };
  } // namespace

  GmresResult gmres(const std::function<Unknowns(const Unknowns &)> &preconditioned_operator,
                    Unknowns preconditioned_load,
                    const NodeExchange &layout,
                    const double reduction,
                    const unsigned int most_iterations)
  {
    constexpr double failed = std::numeric_limits<double>::infinity();
    ScaledOperator op{preconditioned_operator, layout, {}};
    for (const Vector &load : preconditioned_load)
      op.units.push_back(layout.ranks.max(max_norm(load)));
    const double largest = *std::max_element(op.units.begin(), op.units.end());
    if (largest == 0 || !std::isfinite(largest))
      return {std::move(preconditioned_load), 0, largest == 0 ? 0 : failed};
    std::replace(op.units.begin(), op.units.end(), 0., largest);

    const std::size_t n = op.units.size();
    dealii::IndexSet owned(n * layout.n_global);
    owned.add_range(n * layout.first_owned, n * (layout.first_owned + layout.n_owned));
    KrylovVector b(owned, layout.ranks.get());
    KrylovVector x(b);
    op.pack(b, std::exchange(preconditioned_load, {}));

    GmresResult result;
    dealii::SolverControl control(most_iterations, reduction * b.l2_norm(), false, false);
    dealii::PrimitiveVectorMemory<KrylovVector> memory;
    dealii::SolverGMRES<KrylovVector> solver(
      control, memory,
      dealii::SolverGMRES<KrylovVector>::AdditionalData(GmresResult::restart_length));
    solver.connect_eigenvalues_slot(
      [&](const std::vector<std::complex<double>> &eigenvalues) {
        for (const std::complex<double> &eigenvalue : eigenvalues)
          result.least_eigenvalue = std::min(result.least_eigenvalue, std::abs(eigenvalue));
      },
      true);
    try
      {
        solver.solve(op, x, b, dealii::PreconditionIdentity());
      }
    catch (const dealii::SolverControl::NoConvergence &)
      {
        // The caller sees from the reduction how far it came.
      }
    result.solution = op.unpack(x);
    result.n_iterations = control.last_step();
    result.reduction =
      !std::isfinite(control.last_value()) ? failed : control.last_value() / b.l2_norm();
    return result;
  }
} // namespace mlcontrol
