#include "base/memory.h"
#include "linear/conjugate_gradients.h"
#include "linear/factorization.h"
#include "linear/sparse_lu.h"

#include <gtest/gtest.h>

#include <random>
#include <sys/resource.h>

using namespace mlcontrol;

namespace
{
  /// The seven-point Laplacian on a cube of n³ nodes, whose factors are far larger than it is.
  BorderedMatrix laplacian(const int n)
  {
    SparsePattern pattern;
    Vector values;
    for (int row = 0; row < n * n * n; ++row)
      {
        for (const int offset : {-n * n, -n, -1, 0, 1, n, n * n})
          if (row + offset >= 0 && row + offset < n * n * n)
            {
              pattern.columns.push_back(row + offset);
              values.push_back(offset == 0 ? 6 : -1);
            }
        pattern.row_start.push_back(pattern.columns.size());
      }
    return {std::make_shared<SparsePattern>(pattern), values, {}, {}};
  }

  struct Diagonal : LinearOperator
  {
    Vector entries;

    void vmult(Vector &result, const Vector &source) const override
    {
      std::transform(source.begin(), source.end(), entries.begin(), result.begin(),
                     std::multiplies<>());
    }
  };
} // namespace

TEST(Linear, AMatrixThatIsSingularOnOneRankIsSoOnAll)
{
  const Communicator ranks;
  BorderedMatrix matrix = laplacian(3);
  EXPECT_NE(Factorization::of(matrix, ranks), nullptr);
  if (ranks.rank() + 1 == ranks.size())
    std::fill_n(matrix.values.begin(), matrix.pattern->row_start[1], 0.);
  EXPECT_EQ(Factorization::of(matrix, ranks), nullptr);
}

TEST(Linear, ALackOfMemoryOnOneRankIsThrownOnAllAndIsNoSingularity)
{
  const Communicator ranks;
  const bool is_short = ranks.rank() + 1 == ranks.size();
  const BorderedMatrix matrix = laplacian(is_short ? 60 : 3);
  ASSERT_TRUE(claim_blas_buffer());
  ranks.sum(0.);

  rlimit before{};
  getrlimit(RLIMIT_AS, &before);
  rlimit tight = before;
  tight.rlim_cur = std::min<rlim_t>(before.rlim_cur, rlim_t(1) << 46);
  setrlimit(RLIMIT_AS, &tight);
  tight.rlim_cur -= static_cast<rlim_t>(free_address_space() - 150e6);
  setrlimit(RLIMIT_AS, is_short ? &tight : &before);
  EXPECT_THROW(Factorization::of(matrix, ranks), std::bad_alloc);
  setrlimit(RLIMIT_AS, &before);
}

TEST(Linear, ConjugateGradientsMeetTheirAccuracyWithGoodAndPoorPreconditioners)
{
  const Communicator ranks;
  const NodeExchange layout(ranks, 200, {});
  std::mt19937 random(7 + ranks.rank());
  std::uniform_real_distribution<double> unit(0, 1);
  for (const double least : {0.99, 0.9, 0.6, 0.05})
    for (const double accuracy : {0.1, 0.01, 1e-6})
      {
        Diagonal matrix;
        Diagonal preconditioner;
        Vector exact;
        for (unsigned int i = 0; i < layout.n_owned; ++i)
          {
            matrix.entries.push_back(std::pow(100., unit(random)));
            preconditioner.entries.push_back((least + (1 - least) * unit(random)) /
                                             matrix.entries[i]);
            exact.push_back(unit(random));
          }
        Vector load(exact.size());
        matrix.vmult(load, exact);

        double eigenvalue = least;
        const KrylovResult result =
          conjugate_gradients(matrix, preconditioner, layout, load, accuracy, eigenvalue, 100);
        ASSERT_TRUE(result.solution);
        const auto norm = [&](const Vector &x) {
          return std::sqrt(ranks.sum(dot(x.data(), x.data(), x.size())));
        };
        EXPECT_LE(norm(difference(*result.solution, exact)), accuracy * norm(exact)) << least;
        EXPECT_LE(result.n_iterations, least >= 0.9 && accuracy >= 0.01 ? 2U : 45U) << least;
      }
}
