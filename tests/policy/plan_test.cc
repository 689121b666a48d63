// What the automatic method does next, for each thing that it may have seen.

#include "optimize/policy/plan.h"

#include "support.h"

#include <gtest/gtest.h>

namespace mlcontrol::testing
{
  namespace
  {
    using Action = Plan::Action;
    constexpr double diverged = std::numeric_limits<double>::infinity();

    /// A square, halved six times. The spaces 0 to 3 are affordable.
    Situation refined_square(const double hardness = 1)
    {
      Situation level;
      level.ladder.sizes = {81, 289, 1089, 4225, 16641, 66049, 263169};
      level.costs = {2, {10000, 1}};
      level.hardness = hardness;
      return level;
    }

    /// The given mesh is too large to factorise, and is the first level.
    Situation mesh_from_cad(const double hardness = 1)
    {
      Situation level = refined_square(hardness);
      level.ladder = {{300, 2400, 19000, 150000}, 3, 3, true};
      level.is_first = true;
      level.has_level_before = false;
      return level;
    }

    template <class Value>
    Situation with(Situation level, Value Situation::*member, const Value &value)
    {
      level.*member = value;
      return level;
    }

    Situation without_memory(const Situation &level)
    {
      return with(level, &Situation::has_memory_for_direct_solve, false);
    }

    Record corrected(const unsigned int coarse,
                     const unsigned int n_corrections,
                     const double excess = 0.9,
                     const double contraction = 0)
    {
      return {{Action::correct, coarse}, {n_corrections, 3}, n_corrections, excess, contraction};
    }

    struct PlanRow
    {
      const char *name;
      Situation level;
      Record record;
      Action action;
      unsigned int coarse;
    };
  } // namespace

  TEST(Plan, TheFirstCoarseSpaceIsTheCoarseMeshIfThatIsAffordable)
  {
    const Situation square = refined_square();
    const Ladder degrees{{5000, 20000, 80000, 320000}, 0, 2};
    const Ladder small_degrees{{81, 289, 1089, 4225}, 0, 2};
    for (const auto &[name, level, coarse] :
         {std::tuple("a small mesh", square, 0U),
          {"the user's choice", with(square, &Situation::coarse_halvings, 5U), 5U},
          {"the full degree", with(square, &Situation::ladder, small_degrees), 2U},
          {"a lower degree", with(square, &Situation::ladder, degrees), 0U},
          {"aggregates", mesh_from_cad(), 1U}})
      EXPECT_EQ(first_coarse_space(level), coarse) << name;
  }

  TEST(Plan, ALevelIsCorrectedIfItHasAStartAndACoarseSpace)
  {
    const Situation square = refined_square();
    const Ladder no_aggregates{{150000, 600000}, 0, 0, true};
    for (const auto &[name, level, is_corrected] :
         {std::tuple("a later level", square, true),
          {"the first level", with(square, &Situation::is_first, true), false},
          {"after a useless one", with(square, &Situation::has_level_before, false), false},
          {"a large first one", mesh_from_cad(), true},
          {"without aggregates", with(square, &Situation::ladder, no_aggregates), false}})
      EXPECT_EQ(can_correct(level), is_corrected) << name;
  }

  TEST(Plan, ALevelBeginsWithWhatTheOneBeforeHasShown)
  {
    const Situation square = refined_square();
    const Situation touching = with(square, &Situation::touches_state_bounds, true);
    const Record direct{{Action::solve_directly, 0}};
    const std::vector<PlanRow> table = {
      {"one correction was enough", square, corrected(1, 1), Action::correct, 1},
      {"two were needed", square, corrected(1, 2), Action::correct, 2},
      {"two, and no finer space fits", square, corrected(3, 2), Action::correct, 3},
      {"three, and no finer space fits", square, corrected(3, 3), Action::solve_directly, 3},
      {"direct, with wide layers", refined_square(1e2), direct, Action::correct, 1},
      {"direct, with thin layers", refined_square(1e5), direct, Action::correct, 3},
      {"direct, with layers too thin", refined_square(1e6), direct, Action::solve_directly, 0},
      {"the same without memory", without_memory(refined_square(1e6)), direct, Action::correct, 0},
      {"direct, on the boundary", with(refined_square(1e2), &Situation::layer_root, 1.), direct,
       Action::solve_directly, 0},
      {"the state touches a bound", touching, corrected(0, 1), Action::solve_directly, 0},
      {"an easy first level", mesh_from_cad(0.5), {}, Action::correct, 1},
      {"a hard first level", mesh_from_cad(2), {}, Action::solve_directly, 1}};
    for (const PlanRow &row : table)
      {
        const Plan plan = plan_level(row.level, row.record);
        EXPECT_EQ(plan.action, row.action) << row.name;
        EXPECT_EQ(plan.coarse, row.coarse) << row.name;
      }
  }

  TEST(Plan, ALevelGoesOnByWhatItsLastCorrectionGained)
  {
    const Situation square = refined_square();
    Situation adaptive = square;
    adaptive.ladder.sizes = {100, 130, 170, 220, 290, 380};
    const std::vector<PlanRow> table = {
      {"the bound holds", square, corrected(1, 1, 1), Action::stop, 0},
      {"fast", square, corrected(1, 2, 5, 0.29), Action::correct, 1},
      {"slow", square, corrected(1, 2, 5, 0.3), Action::correct, 2},
      {"slow, and levels grow little", adaptive, corrected(0, 2, 5, 0.5), Action::correct, 3},
      {"slow, below the finest level", adaptive, corrected(3, 2, 5, 0.5), Action::solve_directly,
       3},
      {"slow, at the largest space", square, corrected(3, 2, 5, 0.5), Action::solve_directly, 3},
      {"the same without memory", without_memory(square), corrected(3, 2, 5, 0.5), Action::stop, 3},
      {"no state", square, corrected(1, 1, diverged), Action::solve_directly, 1}};
    for (const PlanRow &row : table)
      {
        const Plan plan = plan_next(row.level, row.record);
        EXPECT_EQ(plan.action, row.action) << row.name;
        EXPECT_EQ(plan.coarse, row.coarse) << row.name;
        EXPECT_FALSE(plan.ease.takes_one_step) << row.name;
      }
  }

  TEST(Plan, ADirectSolveDropsAnIterateThatIsFarOff)
  {
    for (const auto &[excess, keeps] : {std::pair(5., true), {2e3, false}, {diverged, false}})
      EXPECT_EQ(plan_next(refined_square(), corrected(3, 2, excess, 1)).keeps_iterate, keeps);
  }

  TEST(Plan, AnEasyLevelMakesTheNextOneCheaper)
  {
    struct Row
    {
      Ease before;
      Work work;
      double excess;
      Ease ease;
    };
    const Ease easiest{0.5, true, true, true, 0.8};
    const Ease first_rough{0.5, true, true, true, 0.01};
    const Ease never_rough{0.04, false, false, false};
    for (const Row &row : std::vector<Row>{{{}, {1, 1}, 0.9, {}},
                                           {{}, {1, 1}, 0.6, {0.04, true, false}},
                                           {{}, {1, 1}, 0.4, {0.04, true, true}},
                                           {{}, {1, 2}, 0.01, {0.5, false, true}},
                                           {{}, {2, 2}, 0.01, {}},
                                           {{}, {0, 1}, 0.01, {}},
                                           {easiest, {1, 1}, 0.6, easiest},
                                           {easiest, {1, 1}, 0.85, {0.5, false, false}},
                                           {easiest, {1, 1}, 0.95, never_rough},
                                           {easiest, {2, 2}, 0.01, never_rough},
                                           {first_rough, {1, 1}, 0.4, easiest},
                                           {first_rough, {1, 1}, 0.6, never_rough},
                                           {never_rough, {1, 1}, 0.01, {0.04, true, true, false}}})
      {
        const Record before{{Action::correct, 0, row.before}, row.work, 1, row.excess};
        const auto fields = [](const Ease &ease) {
          return std::tuple(ease.share, ease.takes_one_step, ease.bounds_roughly,
                            ease.may_solve_roughly);
        };
        EXPECT_EQ(fields(plan_level(refined_square(), before).ease), fields(row.ease))
          << row.excess;
      }
  }

  TEST(Plan, TheRecordKeepsTheBestExcessAndTheLastContraction)
  {
    const Record before = corrected(1, 2, 10);
    for (const auto &[coarse, excess, is_solved, n_in_space, best, contraction] :
         {std::tuple(1U, 2., true, 3U, 2., 0.2),
          {2U, 2., true, 1U, 2., 0.2},
          {1U, 30., true, 3U, 10., 3.},
          {1U, 2., false, 3U, 2., 1.}})
      {
        const Record after =
          record_after(before, {Action::correct, coarse}, {3, 5}, excess, is_solved);
        EXPECT_EQ(after.n_in_last_space, n_in_space);
        EXPECT_EQ(after.excess, best);
        EXPECT_EQ(after.contraction, contraction);
      }
  }

  TEST(Plan, EveryLevelEndsWithinItsMeans)
  {
    for (unsigned int seed = 0; seed < 500; ++seed)
      {
        SCOPED_TRACE("seed " + std::to_string(seed));
        Random random(seed);
        Situation level = refined_square(std::pow(10, random.between(-2, 8)));
        level.has_memory_for_direct_solve = random.chance(0.5);
        level.ladder.sizes = {random.between(10, 1000)};
        for (std::size_t n = 1 + random.below(10); n > 0; --n)
          level.ladder.sizes.push_back(level.ladder.sizes.back() * random.between(1.1, 4));

        Plan plan = plan_level(level, corrected(0, 1 + random.below(4)));
        Record record{plan};
        for (double excess = 1e6; plan.action == Action::correct; plan = plan_next(level, record))
          {
            ASSERT_GE(plan.coarse, record.plan.coarse);
            ASSERT_LT(plan.coarse, level.ladder.finest());
            ASSERT_LE(level.ladder.sizes[plan.coarse],
                      level.costs.correction_space(level.ladder.sizes.back()));
            ASSERT_LT(record.work.n_corrections, 30);
            excess *= std::pow(10, random.between(-2, 0.5));
            record = record_after(record, plan, {record.work.n_corrections + 1, 0}, excess,
                                  random.chance(0.9));
          }
        EXPECT_EQ(plan.action == Action::solve_directly,
                  record.excess > 1 && level.has_memory_for_direct_solve);
      }
  }
} // namespace mlcontrol::testing
