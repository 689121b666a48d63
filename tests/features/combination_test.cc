// The net: random combinations of features, against what must hold for any. The variable
// MLCONTROL_COMBINATIONS asks for more of them, as a number or as FIRST-LAST.

#include "base/text.h"
#include "manufactured.h"
#include "manufactured_course.h"
#include "manufactured_flow.h"

#include <gmock/gmock.h>

namespace mlcontrol::testing
{
  namespace
  {
    std::vector<unsigned int> seeds(const char *by_default)
    {
      const char *asked = std::getenv("MLCONTROL_COMBINATIONS");
      const std::vector<std::string> ends = split(asked != nullptr ? asked : by_default, '-');
      const unsigned int first = ends.size() > 1 ? std::stoul(ends[0]) : 1;
      std::vector<unsigned int> all(std::stoul(ends.back()) + 1 - first);
      std::iota(all.begin(), all.end(), first);
      return all;
    }

    void expect_honest_figures(const Manufactured &problem,
                               const Summary &summary,
                               const Scratch &folder)
    {
      const LevelSummary &last = summary.levels.back();
      const double figure = last.discretization_error.value();
      EXPECT_LE(last.errors.control.value(), 3 * figure);

      // A coarse level may have fallen faster than the elements can go on.
      if (problem.is_smooth() && last.orders.control < problem.degree + 1.5)
        {
          EXPECT_GE(last.errors.control.value(), figure / 3);
        }
      const auto [objective, doubt] = problem.objective(folder);
      EXPECT_NEAR(summary.objective, objective, 3 * summary.objective_error.value() + doubt);
    }

    /// Three levels from three cells a side may truly not converge yet. The warning of that must
    /// go with the refinement that it advises.
    void expect_no_lasting_warning(const Summary &summary, const Settings &settings)
    {
      if (summary.warnings.empty())
        return;
      EXPECT_THAT(summary.warnings,
                  ::testing::ElementsAre(::testing::StartsWith("The levels do not converge yet")));
      const Settings one_more = {{"Mesh/Refinement steps", std::to_string(summary.levels.size())}};
      EXPECT_THAT(summarize(settings + one_more).warnings, ::testing::IsEmpty());
    }

    void expect_no_better_control_nearby(const Manufactured &problem,
                                         const Summary &summary,
                                         const Settings &settings)
    {
      for (const double size : {-0.05, 0.05})
        {
          const Summary other = summarize(settings + problem.control_nearby(size));
          ASSERT_TRUE(other.converged) << other.message;

          // An adaptive run has another mesh.
          const double errors = summary.objective_error.value() + other.objective_error.value();
          EXPECT_GT(other.objective, summary.objective - (problem.goal.empty() ? 0.1 : 3) * errors);
        }
    }

    void expect_the_same_in_other_units(const Manufactured &problem,
                                        const Summary &summary,
                                        const Scratch &folder,
                                        Random random)
    {
      const auto power = [&](const double most) {
        return std::pow(10, random.between(-most, most));
      };
      Units units{power(3), power(3), 0, power(4)};
      units.zero = random.chance(0.5) ? units.state * random.between(2, 30) : 0;
      units.partner = power(6);
      const Settings settings = problem.settings(units, folder);
      SCOPED_TRACE(describe(settings));
      const Summary other = summarize(settings);
      ASSERT_TRUE(other.converged) << other.message;
      EXPECT_EQ(other.warnings.size(), summary.warnings.size());

      // The zero of the scale moves the start, and rounding may tip the marking of a cell.
      const double scale = units.state * units.state;
      EXPECT_NEAR(other.objective / scale, summary.objective,
                  (problem.goal.empty() ? 0.5 : 3) * summary.objective_error.value() +
                    1e-9 * std::abs(summary.objective));
    }
  } // namespace

  TEST(Combinations, EachHasHonestFiguresIsAMinimumAndIgnoresItsUnits)
  {
    const Scratch folder;
    for (const unsigned int seed : seeds("12"))
      {
        const Manufactured problem(seed);
        const Settings settings = problem.settings({}, folder);
        SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + describe(settings));
        const Summary summary = summarize(settings);
        EXPECT_TRUE(summary.converged) << summary.message;
        if (!summary.converged)
          continue;
        expect_no_lasting_warning(summary, settings);
        if (problem.place != Manufactured::Place::actuators)
          expect_honest_figures(problem, summary, folder);
        if (!problem.has_state_bound && problem.price == 0)
          expect_no_better_control_nearby(problem, summary, settings);
        expect_the_same_in_other_units(problem, summary, folder, Random(seed));
      }
  }

  TEST(Combinations, EachCourseInTimeHasHonestFiguresAndIgnoresItsUnits)
  {
    for (const unsigned int seed : seeds("6"))
      {
        const ManufacturedCourse course(seed);
        SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + describe(course.settings()));
        const Summary summary = summarize(course.settings());
        EXPECT_TRUE(summary.converged) << summary.message;
        EXPECT_THAT(summary.warnings, ::testing::IsEmpty());
        const LevelSummary &last = summary.levels.back();
        EXPECT_GT(last.orders.control.value(), 1.5);
        EXPECT_LE(last.errors.control.value(), 3 * last.discretization_error.value());
        EXPECT_GE(last.errors.control.value(), last.discretization_error.value() / 3);

        Random random(seed);
        const auto power = [&] { return std::pow(10, random.between(-3, 4)); };
        ManufacturedCourse::Units units{power(), power(), 0};
        units.zero = units.state * random.between(0, 30);
        const Summary other = summarize(course.settings(units));
        EXPECT_TRUE(other.converged) << other.message;
        EXPECT_NEAR(other.objective / units.time, summary.objective,
                    0.5 * summary.objective_error.value());
      }
  }

  TEST(Combinations, EachFlowHasHonestFiguresAndIgnoresItsUnits)
  {
    for (const unsigned int seed : seeds("5"))
      {
        const ManufacturedFlow flow(seed);
        SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + describe(flow.settings()));
        const Summary summary = summarize(flow.settings());
        EXPECT_TRUE(summary.converged) << summary.message;
        EXPECT_THAT(summary.warnings, ::testing::IsEmpty());
        const LevelSummary &last = summary.levels.back();
        EXPECT_LE(last.errors.control.value(), 3 * last.discretization_error.value());
        EXPECT_GE(last.errors.control.value(), last.discretization_error.value() / 3);

        Random random(seed);
        const auto power = [&] { return std::pow(10, random.between(-3, 3)); };
        const ManufacturedFlow::Units units{power(), power(), power()};
        const Summary other = summarize(flow.settings(units));
        EXPECT_TRUE(other.converged) << other.message;
        EXPECT_NEAR(other.objective / std::pow(units.velocity * units.length, 2), summary.objective,
                    (flow.is_adaptive ? 3 : 0.5) * summary.objective_error.value());
      }
  }
} // namespace mlcontrol::testing
