#include "linear/sparse_lu.h"

#include "base/memory.h"

#include <deal.II/lac/lapack_full_matrix.h>

#include <umfpack.h>

#include <array>

namespace mlcontrol
{
  namespace
  {
    /// The versions of UMFPACK have different names for it.
    template <typename Status, typename Index, typename... Others>
    Index first_argument_of(Status (*)(Index, Others...));
    using UmfpackIndex = decltype(first_argument_of(&umfpack_dl_symbolic));

    std::array<double, UMFPACK_CONTROL> umfpack_settings()
    {
      // Newton's method and the Krylov solvers refine the solutions themselves.
      std::array<double, UMFPACK_CONTROL> settings{};
      umfpack_dl_defaults(settings.data());
      settings[UMFPACK_IRSTEP] = 0;
      return settings;
    }

    void throw_errors(const UmfpackIndex status)
    {
      if (status == UMFPACK_ERROR_out_of_memory)
        throw std::bad_alloc();
#ifdef UMFPACK_ERROR_ordering_failed
      if (status == UMFPACK_ERROR_ordering_failed)
        throw std::bad_alloc();
#endif
      if (status < UMFPACK_OK)
        throw std::logic_error("UMFPACK failed with the status " + std::to_string(status));
    }
  } // namespace

  SparseLU::SparseLU(const std::vector<SparseVector> &rows)
    : n_rows(rows.size())
  {
    // UMFPACK takes the rows for columns, and so factorises the transpose.
    std::vector<UmfpackIndex> starts = {0};
    std::vector<UmfpackIndex> indices;
    std::vector<double> values;
    for (const SparseVector &row : rows)
      {
        for (const auto &[column, value] : row)
          {
            indices.push_back(column);
            values.push_back(value);
          }
        starts.push_back(static_cast<UmfpackIndex>(indices.size()));
      }

    const auto n = static_cast<UmfpackIndex>(n_rows);
    void *ordering = nullptr;
    throw_errors(umfpack_dl_symbolic(n, n, starts.data(), indices.data(), values.data(), &ordering,
                                     umfpack_settings().data(), nullptr));
    void *numeric = nullptr;
    const UmfpackIndex status =
      umfpack_dl_numeric(starts.data(), indices.data(), values.data(), ordering, &numeric,
                         umfpack_settings().data(), nullptr);
    umfpack_dl_free_symbolic(&ordering);
    factors.reset(numeric, [](void *address) { umfpack_dl_free_numeric(&address); });
    throw_errors(status);
    if (status != UMFPACK_OK)
      factors.reset();
  }

  void SparseLU::solve(Vector &x, const Orientation orientation) const
  {
    const Vector load = x;
    throw_errors(umfpack_dl_solve(orientation == Orientation::plain ? UMFPACK_At : UMFPACK_A,
                                  nullptr, nullptr, nullptr, x.data(), load.data(), factors.get(),
                                  umfpack_settings().data(), nullptr));
  }

  bool claim_blas_buffer()
  {
    constexpr double buffer_bytes = 140e6;
    static bool is_claimed = false;
    if (!is_claimed && free_address_space() > buffer_bytes)
      {
        dealii::LAPACKFullMatrix<double> one(1);
        one(0, 0) = 1;
        one.compute_lu_factorization();
        is_claimed = true;
      }
    return is_claimed;
  }
} // namespace mlcontrol
