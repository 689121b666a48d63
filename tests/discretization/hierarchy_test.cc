#include "bench.h"

#include <gtest/gtest.h>

namespace mlcontrol::testing
{
  namespace
  {
    /**
     * All cell types: on patches deep enough for the macro cells to be split, and on deal.II at
     * each degree, uniform and with hanging nodes. In 2D those are deep enough for both its
     * transfers.
     */
    void for_each_hierarchy(const std::function<void(const Bench &)> &check)
    {
      const auto visit = [&](const Settings &settings, const unsigned int n_steps) {
        SCOPED_TRACE(describe(settings));
        check(Bench(settings, n_steps, {{"Mesh/Subdivisions", "2"}}));
      };
      for (unsigned int type = 0; type < cell_types().size(); ++type)
        {
          const std::vector<Settings> all = discretizations(cell_types()[type], type < 2 ? 4 : 2);
          visit(all[0], type < 2 ? 7 : 4);
          for (std::size_t degree = 1; degree < all.size(); ++degree)
            {
              visit(all[degree], 2);
              if (type < 3)
                visit(all[degree] + Settings{{"Mesh/Adaptivity/Enabled", "true"}},
                      type < 2 ? 7 : 4);
            }
        }
    }
  } // namespace

  TEST(Hierarchy, HasTheNodesThatWerePredicted)
  {
    for (const Settings &type : cell_types())
      {
        const Bench bench(type, 4, {{"Mesh/Subdivisions", "2"}});
        for (unsigned int i = 0; i <= 4; ++i)
          {
            EXPECT_EQ(bench.engine().space(i).n_nodes(),
                      std::pow((2 << i) + 1, bench.level().dim()));
            EXPECT_EQ(bench.engine().space(i).n_nodes(),
                      UniformSizes(bench.study->mesh, 1).n_nodes(i));
          }
      }
  }

  TEST(Hierarchy, HasTheNodesThatWerePredictedAtEveryDegree)
  {
    for (const Settings &type : cell_types())
      for (const Settings &settings : discretizations(type, 4))
        {
          const Bench bench(settings, 1, {{"Mesh/Subdivisions", "1"}});
          const unsigned int degree = bench.study->settings.discretization.degree;
          EXPECT_EQ(bench.level().n_nodes(), std::pow(2 * degree + 1, bench.level().dim()));
          EXPECT_EQ(bench.level().n_nodes(), UniformSizes(bench.study->mesh, degree).n_nodes(1));
        }
  }

  TEST(Hierarchy, TransfersKeepAPolynomialOfTheDegree)
  {
    for_each_hierarchy([](const Bench &bench) {
      const auto polynomial = [&](const Coordinates &x) {
        return std::pow((1 + x[0] - 2 * x[1] + 3 * x[2]) / 4,
                        bench.study->settings.discretization.degree);
      };
      const Vector coarse = bench.interpolate(polynomial, bench.first());
      const Vector fine = bench.interpolate(polynomial, bench.engine().top());
      EXPECT_LT(
        bench.level().max_norm(difference(bench.engine().prolongate(coarse, bench.first()), fine)),
        2e-14);
      EXPECT_LT(
        bench.level().max_norm(difference(bench.engine().interpolate(fine, bench.first()), coarse)),
        2e-14);
    });
  }

  TEST(Hierarchy, InterpolationUndoesProlongation)
  {
    for_each_hierarchy([](const Bench &bench) {
      for (unsigned int index = 0; index < bench.engine().top(); ++index)
        {
          const Vector coarse = bench.engine().interpolate(bench.rough(1, 1), index);
          const Vector again =
            bench.engine().interpolate(bench.engine().prolongate(coarse, index), index);
          EXPECT_LT(bench.level().max_norm(difference(again, coarse)), 1e-13) << index;
        }
    });
  }

  TEST(Hierarchy, RestrictionIsTheTransposeOfProlongation)
  {
    for_each_hierarchy([](const Bench &bench) {
      const Vector coarse = bench.engine().interpolate(bench.rough(1, 1), 1);
      const Vector load = bench.control_load(bench.rough(1, 2));
      EXPECT_NEAR(bench.level().dot(load, bench.engine().prolongate(coarse, 1)),
                  bench.engine().space(1).dot(bench.engine().restrict_load(load, 1), coarse),
                  1e-14);
    });
  }

  TEST(Hierarchy, TheGalerkinMatrixActsAsTheFineOneForEveryCoarseSpace)
  {
    for_each_hierarchy([](const Bench &bench) {
      const Vector first = bench.rough(1, 1);
      const Vector second = bench.rough(1, 2);
      Jacobian jacobian(*bench.system, bench.study->problem.control.law());
      jacobian.assemble({first, second});
      FormMatrix &fine = *jacobian.k;
      for (unsigned int index = 0; index < bench.engine().top(); ++index)
        {
          const std::unique_ptr<Subspace> space = bench.levels->subspace(index, {&first, &second});
          const BorderedMatrix matrix = space->project(fine);
          Vector x(space->dimension());
          std::generate(x.begin(), x.end(),
                        [random = Random(index)]() mutable { return random.between(-1, 1); });

          const unsigned int n = matrix.pattern->n_rows();
          Vector product(x.size());
          for (unsigned int i = 0; i < n; ++i)
            for (std::size_t e = matrix.pattern->row_start[i]; e < matrix.pattern->row_start[i + 1];
                 ++e)
              product[i] += matrix.values[e] * x[matrix.pattern->columns[e]];
          for (unsigned int j = 0; j < matrix.border.size(); ++j)
            {
              add(product, x[n + j], matrix.border[j]);
              product[n + j] += dot(matrix.border[j].data(), x.data(), n);
            }

          Vector load = bench.level().zero_vector();
          fine.vmult(load, space->expand(x));
          EXPECT_LT(max_norm(difference(product, space->collect(load))), 1e-11 * max_norm(product))
            << "V_H on level " << index;
        }
    });
  }

  TEST(Hierarchy, ACorrectionSpaceDropsFunctionsThatAddNothing)
  {
    const Bench bench(cell_types()[1], 3);
    const Vector rough = bench.rough(1e-30, 1);
    const Vector coarse = bench.engine().prolongate(bench.engine().interpolate(rough, 0), 0);
    const Vector zero = bench.level().zero_vector();
    Vector parallel = coarse;
    add(parallel, 3., rough);
    EXPECT_EQ(bench.levels->subspace(0, {&zero, &coarse, &rough, &parallel})->dimension(),
              bench.engine().space(0).n_unknowns() + 1);
  }
} // namespace mlcontrol::testing
