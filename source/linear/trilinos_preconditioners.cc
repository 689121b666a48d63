#include "linear/trilinos_preconditioners.h"

#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_vector.h>

namespace mlcontrol
{
  namespace
  {
    namespace Trilinos = dealii::TrilinosWrappers;

    template <typename Method>
    class TrilinosPreconditioner : public LinearOperator
    {
    public:
      TrilinosPreconditioner(AssembledMatrix assembled,
                             const typename Method::AdditionalData &options)
        : matrix(std::move(assembled))
        , source(matrix.entries->locally_owned_range_indices(),
                 matrix.entries->get_mpi_communicator())
        , result(source)
      {
        method.initialize(*matrix.entries, options);
      }

      void vmult(Vector &function, const Vector &load) const override
      {
        std::copy_n(load.begin(), source.locally_owned_size(), source.begin());
        method.vmult(result, source);
        std::transform(result.begin(), result.end(), function.begin(),
                       [this](const double x) { return x / matrix.unit; });
      }

    private:
      const AssembledMatrix matrix;
      Method method;
      mutable Trilinos::MPI::Vector source;
      mutable Trilinos::MPI::Vector result;
    };
  } // namespace

  std::unique_ptr<LinearOperator> make_algebraic_multigrid(AssembledMatrix matrix)
  {
    Trilinos::PreconditionAMG::AdditionalData options;
    options.aggregation_threshold = 0.02;
    options.constant_modes = matrix.components;
    if (!matrix.is_symmetric)
      {
        options.elliptic = false;
        options.smoother_type = "symmetric Gauss-Seidel";
      }
    return std::make_unique<TrilinosPreconditioner<Trilinos::PreconditionAMG>>(std::move(matrix),
                                                                               options);
  }

  std::unique_ptr<LinearOperator> make_subdomain_solves(AssembledMatrix matrix)
  {
    Trilinos::PreconditionILU::AdditionalData options;
    options.ilu_fill = 1;
    options.overlap = 1;
    return std::make_unique<TrilinosPreconditioner<Trilinos::PreconditionILU>>(std::move(matrix),
                                                                               options);
  }
} // namespace mlcontrol
