#include "linear/conjugate_gradients.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

using namespace mlcontrol;

namespace
{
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

TEST(Ranks, ConjugateGradientsMeetTheirAccuracyWithGoodAndPoorPreconditioners)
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
