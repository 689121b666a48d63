#include "linear/conjugate_gradients.h"

#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/vector_memory.templates.h>

#include <algorithm>

namespace mlcontrol
{
  namespace
  {

    /// Our vectors, with the members that SolverCG asks for. Their ghosts stay up to date.
    class SolverVector
    {
    public:
      using value_type = double;
      using size_type = std::size_t;

      void reinit(const SolverVector &model, const bool /*omit_zeroing*/ = false)
      {
        layout = model.layout;
        entries = Vector(model.entries.size());
      }

      void swap(SolverVector &other) noexcept { entries.swap(other.entries); }
      std::size_t memory_consumption() const { return entries.size() * sizeof(double); }

      bool all_zero() const { return layout->ranks.max(max_norm(entries)) == 0; }
      double l2_norm() const { return std::sqrt(*this * *this); }
      double operator*(const SolverVector &v) const
      {
        return layout->ranks.sum(dot(entries.data(), v.entries.data(), layout->n_owned));
      }

      void equ(const double a, const SolverVector &v) { sadd(0, a, v); }
      void add(const double a, const SolverVector &v) { mlcontrol::add(entries, a, v.entries); }
      void sadd(const double s, const double a, const SolverVector &v)
      {
        for (std::size_t i = 0; i < entries.size(); ++i)
          entries[i] = s * entries[i] + a * v.entries[i];
      }
      double add_and_dot(const double a, const SolverVector &v, const SolverVector &w)
      {
        add(a, v);
        return *this * w;
      }

      const NodeExchange *layout = nullptr;
      Vector entries;
    };

    struct SolverMatrix
    {
      void vmult(SolverVector &result, const SolverVector &source) const
      {
        matrix.vmult(result.entries, source.entries);
      }

      const LinearOperator &matrix;
    };

    /// The tridiagonal matrix that the coefficients of conjugate gradients define.
    class LanczosMatrix
    {
    public:
      /// The step length, and the weight of the previous direction in this step's.
      void append(const double alpha, const double beta)
      {
        diagonal.push_back(1 / alpha + beta / last_alpha);
        squared_neighbors.push_back(beta / (last_alpha * last_alpha));
        last_alpha = alpha;
      }

      /// Lowers a bound until no eigenvalue, of either sign, is nearer to zero.
      double lowered(double bound) const
      {
        while (bound > 1e-14 && count_below(bound) != count_below(-bound))
          bound *= 0.9;
        return bound;
      }

    private:
      /// By Sturm's sequence.
      unsigned int count_below(const double value) const
      {
        unsigned int count = 0;
        double pivot = 1;
        for (std::size_t i = 0; i < diagonal.size(); ++i)
          {
            pivot = diagonal[i] - value - squared_neighbors[i] / pivot;
            count += pivot < 0 ? 1 : 0;
          }
        return count;
      }

      std::vector<double> diagonal;
      std::vector<double> squared_neighbors;
      double last_alpha = 1;
    };

    /// Serves as the preconditioner too, to see the preconditioned residuals.
    class ErrorControl : public dealii::SolverControl
    {
    public:
      ErrorControl(const LinearOperator &preconditioner,
                   const SolverVector &solution,
                   const double accuracy,
                   double &eigenvalue,
                   const unsigned int most_iterations)
        : SolverControl(most_iterations, 0, false, false)
        , preconditioner(preconditioner)
        , solution(solution)
        , accuracy(accuracy)
        , eigenvalue(eigenvalue)
      {
      }

      void vmult(SolverVector &result, const SolverVector &residual) const
      {
        preconditioner.vmult(result.entries, residual.entries);
        preconditioned_residual = result.l2_norm();
      }

      void note_coefficients(const double alpha, const double next_beta)
      {
        lanczos.append(alpha, std::exchange(beta, next_beta));
        eigenvalue = lanczos.lowered(eigenvalue);
      }

      /// The estimate is that of the iterate before, so the latest is better still.
      State check(const unsigned int step, const double residual) override
      {
        const State state = SolverControl::check(step, residual);
        return state == iterate && step > 1 &&
                   preconditioned_residual <= accuracy * eigenvalue * solution.l2_norm() ?
                 success :
                 state;
      }

    private:
      const LinearOperator &preconditioner;
      const SolverVector &solution;
      const double accuracy;
      double &eigenvalue;
      LanczosMatrix lanczos;
      double beta = 0;
      mutable double preconditioned_residual = 0;
    };
  } // namespace

  KrylovResult conjugate_gradients(const LinearOperator &matrix,
                                   const LinearOperator &preconditioner,
                                   const NodeExchange &layout,
                                   Vector load,
                                   const double accuracy,
                                   double &least_eigenvalue,
                                   const unsigned int most_iterations)
  {
    const SolverVector b{&layout, std::move(load)};
    SolverVector x;
    x.reinit(b);
    ErrorControl control(preconditioner, x, accuracy, least_eigenvalue, most_iterations);
    dealii::PrimitiveVectorMemory<SolverVector> memory;
    dealii::SolverCG<SolverVector> solver(control, memory);
    solver.connect_coefficients_slot(
      [&](const double alpha, const double beta) { control.note_coefficients(alpha, beta); });
    try
      {
        solver.solve(SolverMatrix{matrix}, x, b, control);
      }
    catch (const dealii::SolverControl::NoConvergence &)
      {
        return {std::nullopt, control.last_step()};
      }
    return {std::move(x.entries), control.last_step()};
  }
} // namespace mlcontrol
