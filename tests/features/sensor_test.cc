#include "base/text.h"
#include "support.h"

#include <gmock/gmock.h>

namespace mlcontrol::testing
{
  namespace
  {
    using ::testing::AllOf;
    using ::testing::HasSubstr;

    const Settings untracked = {{"Objective/Weight", "0"}, {"Objective/Control cost", "0.01"}};

    /// For the value 1 at a point of the unit box, by the sine series of ‖G‖² for Green's function
    /// G.
    double objective_of_series(const std::vector<double> &point, const double control_cost)
    {
      const bool is_flat = point.size() == 2;
      const int n = is_flat ? 1000 : 150;
      const auto term = [&](const int k, const unsigned int d) {
        return 2 * std::pow(std::sin(k * M_PI * point[d]), 2);
      };
      double sum = 0;
      for (int i = 1; i <= n; ++i)
        for (int j = 1; j <= n; ++j)
          for (int k = is_flat ? 0 : 1, across = i * i + j * j; k <= (is_flat ? 0 : n); ++k)
            if (across + k * k <= n * n)
              sum +=
                term(i, 0) * term(j, 1) * (is_flat ? 1 : term(k, 2)) / std::pow(across + k * k, 2);

      // Beyond the radius n, the sum is an integral.
      sum += is_flat ? M_PI / (4 * n * n) : M_PI / (2 * n);
      return 0.5 / (1 + sum / std::pow(M_PI, 4) / control_cost);
    }
  } // namespace

  TEST(Sensors, OneGivesTheValueOfItsSineSeriesWithinTheReportedError)
  {
    const std::array<double, 2> exact = {objective_of_series({0.3, 0.61}, 0.01),
                                         objective_of_series({0.3, 0.61, 0.47}, 0.01)};
    for (const Settings &type : cell_types())
      for (const Settings &discretization : discretizations(type, type[0].second == "2" ? 2 : 1))
        {
          const bool is_flat = type[0].second == "2";
          const Settings problem =
            discretization + untracked +
            Settings{{"Objective/Observations", is_flat ? "0.3, 0.61: 1" : "0.3, 0.61, 0.47: 1"},
                     {"Mesh/Subdivisions", is_flat ? "8" : "5"},
                     {"Mesh/Refinement steps", is_flat ? "3" : "2"}};
          const Summary run = summarize(problem);
          EXPECT_TRUE(run.converged) << describe(problem);
          EXPECT_NEAR(run.objective, exact[is_flat ? 0 : 1], 3 * *run.objective_error)
            << describe(problem);
          EXPECT_NEAR(run.objective / exact[is_flat ? 0 : 1], 1, is_flat ? 2e-3 : 0.1)
            << describe(problem);
        }
  }

  TEST(Sensors, EachCountsOnceWhereverItLies)
  {
    // The control is held at 0, and the state is linear. Many points lie on nodes, edges and faces.
    for (const Settings &type : cell_types())
      for (const Settings &discretization : discretizations(type, 2))
        {
          Random random(7);
          std::string list;
          double objective = 0;
          std::vector<double> residuals;
          for (unsigned int i = 0; i < 700; ++i)
            {
              double state = 0;
              for (unsigned int d = 0; d < (type[0].second == "2" ? 2 : 3); ++d)
                {
                  const double x = random.chance(0.6) ? static_cast<double>(random.below(13)) / 12 :
                                                        random.between(0, 1);
                  list += (d > 0 ? ", " : "") + format_exactly(x);
                  state += (d + 1) * x;
                }
              list += ": " + std::to_string(i % 3) + ";";
              objective += std::pow(residuals.emplace_back(state - i % 3), 2) / 2;
            }
          const Summary run =
            summarize(discretization + untracked +
                      Settings{{"Objective/Observations", list},
                               {"Control/Lower bound", "0"},
                               {"Control/Upper bound", "0"},
                               {"Boundary conditions/Dirichlet",
                                type[0].second == "2" ? "all: x + 2*y" : "all: x + 2*y + 3*z"},
                               {"Mesh/Subdivisions", "3"},
                               {"Mesh/Refinement steps", "1"}});
          EXPECT_NEAR(run.objective / objective, 1, 1e-9) << describe(discretization);
          ASSERT_EQ(run.observations.size(), residuals.size());
          for (std::size_t i = 0; i < residuals.size(); ++i)
            EXPECT_NEAR(run.observations[i].residual[0], residuals[i], 1e-9)
              << describe(discretization);
        }
  }

  TEST(Sensors, AllMethodsAgreeAndAdaptivityGainsAtTheSingularities)
  {
    const Settings three =
      from_file("parameter_files/sensors.prm") + Settings{{"Mesh/Refinement steps", "3"}};
    const Summary uniform = summarize(three);
    for (const char *method : {"semismooth Newton", "SQP", "projected gradient"})
      EXPECT_NEAR(summarize(three + Settings{{"Solver/Method", method}}).objective,
                  uniform.objective, 1e-6)
        << method;
    const Summary adaptive = summarize(three + Settings{{"Mesh/Adaptivity/Enabled", "true"},
                                                        {"Mesh/Adaptivity/Maximum nodes", "20000"},
                                                        {"Mesh/Refinement steps", "50"}});
    EXPECT_NEAR(adaptive.objective, 0.721037, 3 * *adaptive.objective_error);
    EXPECT_LT(std::abs(adaptive.objective - 0.721037), std::abs(uniform.objective - 0.721037) / 4);
    EXPECT_LT(*adaptive.levels.back().estimate, *adaptive.levels.front().estimate / 8);
  }

  TEST(Sensors, ATableHasWeightsLabelsAndGaps)
  {
    const Scratch scratch;
    const Settings base = untracked + Settings{{"Mesh/Refinement steps", "1"}};
    const Summary typed = summarize(
      base + Settings{{"Objective/Observations", "0.2, 0.5: 1; 0.2, 0.5: 2*y; 0.7, 0.1: -3"}});
    const Summary table = summarize(
      base +
      Settings{{"Objective/Observations",
                scratch.write(
                  "a.csv", "name,weight,y,x,T\nA,2,0.5,0.2,1\nB,1,0.4,0.4,\nC,1,0.1,0.7,-3\n")}});
    EXPECT_NEAR(table.objective, typed.objective, 1e-9);
    EXPECT_EQ(table.observations.size(), 2U);

    const auto refused = [&](const std::string &text) {
      return refusal([&] { make_study(base + Settings{{"Objective/Observations", text}}); });
    };
    EXPECT_THAT(refused("2, 0.5: 1"), AllOf(HasSubstr("Observations"), HasSubstr("outside")));
    EXPECT_THAT(refused("0.2, 0.5"), HasSubstr("x, y: value"));
    EXPECT_THAT(refused("0.2, 0.5: 1/0"), HasSubstr("finite"));
    EXPECT_THAT(refused(scratch.write("b.csv", "x,y,T\n0.1,0.1,1\n0.2,3,1\n")),
                AllOf(HasSubstr("b.csv:3"), HasSubstr("outside")));
    EXPECT_THAT(refused(scratch.write("c.csv", "x,y,T,weight\n0.1,0.1,1,-1\n")),
                HasSubstr("negative"));
    EXPECT_THAT(refused(scratch.write("d.csv", "x,y,T,p\n0.1,0.1,1,5\n")), HasSubstr("'value'"));
    EXPECT_THAT(refused(scratch.write("e.csv", "x,T\n0.1,1\n0.2,1\n")), HasSubstr("coordinates"));
  }

  TEST(Sensors, NoMutationOfTheirInputCrashes)
  {
    const Scratch scratch;
    Random random(11);
    unsigned int n_accepted = 0;
    for (unsigned int i = 0; i < 300; ++i)
      {
        const std::string text =
          i % 2 == 0 ?
            random.mutated("0.2, 0.5: 1; 0.7, 0.1: sin(x)") :
            scratch.write(std::to_string(i),
                          random.mutated("id,x,y,T,weight\nA,0.2,0.5,1,2\nB,0.7,0.1,3,1\n"));
        n_accepted += refusal([&] {
                        make_study(untracked + Settings{{"Objective/Observations", text}});
                      }) == "accepted" ?
                        1 :
                        0;
      }
    EXPECT_GT(n_accepted, 10U);
    EXPECT_LT(n_accepted, 290U);
  }

  TEST(Sensors, ABodyOfRevolutionDoesNotWeighThemByTheRadius)
  {
    const Summary run =
      summarize(untracked + Settings{{"Mesh/Coordinates", "axisymmetric"},
                                     {"Objective/Observations", "0, 0.5: 2; 0.7, 0.5: 1"},
                                     {"Control/Lower bound", "0"},
                                     {"Control/Upper bound", "0"},
                                     {"Mesh/Refinement steps", "1"}});
    EXPECT_NEAR(run.objective, 2.5, 1e-12);
  }
} // namespace mlcontrol::testing
