#include "base/text.h"
#include "problem/evaluator.h"
#include "problem/formula.h"
#include "support.h"

#include <gmock/gmock.h>

namespace mlcontrol::testing
{
  namespace
  {
    using ::testing::HasSubstr;

    double value(const Expression &expression, const double state = 0)
    {
      return Evaluator({expression}).at({0.25, 2, 0}, 0, {state})[0];
    }

    Expression parse(const std::string &text)
    {
      return parse_formula(text, Vocabulary({1, 2})).entries.at(0);
    }

    /// A smooth function of x and the state.
    std::string random_formula(Random &random, const unsigned int depth)
    {
      const std::vector<std::string> leaves = {"state", "state", "x", "1.5"};
      const std::vector<std::string> patterns = {
        "(#+#)",          "(#-#)",       "(#*#)",
        "(#/(2+#^2))",    "sin(#)",      "cos(#)",
        "tanh(#)",        "atan(#)",     "exp(sin(#))",
        "log(2+#^2)",     "sqrt(1+#^2)", "(2+cos(#))^sin(#)",
        "atan2(#,3+#^2)", "erf(#)",      "asinh(#)",
        "asin(sin(#)/2)", "(-#)"};
      if (depth == 0)
        return leaves[random.below(leaves.size())];
      std::string text;
      for (const char c : patterns[random.below(patterns.size())])
        text += c == '#' ? random_formula(random, depth - 1) : std::string(1, c);
      return text;
    }
  } // namespace

  TEST(Formula, FollowsTheUsualPrecedence)
  {
    const std::vector<std::pair<std::string, double>> cases = {{"1 + 2*3", 7},
                                                               {"-y^2", -4},
                                                               {"y^3^y", 512},
                                                               {"y**-1", 0.5},
                                                               {"8/y/y", 2},
                                                               {"y*-3", -6},
                                                               {"1e-1*y", 0.2},
                                                               {"x < 1 && y > 3 || y == 2", 1},
                                                               {"X*Y*Sin(PI/2)", 0.5},
                                                               {"min(3, y, 5) + max(x,1)", 3},
                                                               {"y > 1 ? 4 : 5", 4},
                                                               {"!(y != 2)", 1},
                                                               {"atan2(y, 0)", M_PI / 2},
                                                               {"(-y)^3", -8}};
    for (const auto &[text, expected] : cases)
      EXPECT_NEAR(value(parse(text)), expected, 1e-14) << text;
  }

  TEST(Formula, IgnoresABranchNotTakenButHidesNoOtherNaN)
  {
    EXPECT_EQ(value(parse("if(x > 0, 3, sqrt(-y))")), 3);
    EXPECT_EQ(value(parse("x < 0 && sqrt(-y) > 1")), 0);
    for (const char *text : {"max(0, sqrt(-y))", "min(sqrt(-y), 0)", "sqrt(-y) > 1",
                             "if(sqrt(-y), 1, 2)", "0*sqrt(-y)"})
      EXPECT_TRUE(std::isnan(value(parse(text)))) << text;
  }

  TEST(Formula, NamesTheCauseOfAMistake)
  {
    const std::vector<std::pair<std::string, std::string>> cases = {
      {"0,5", "comma"},
      {"sin(0,5)", "comma"},
      {"max(0,5, x)", "comma"},
      {"x=5", "assignment"},
      {"sin(x", "')'"},
      {"2x", "operator"},
      {"sqr(x)", "'sqrt'"},
      {"stat", "'state'"},
      {"z", "two dimensions"},
      {"0 < x < 1", "chained"},
      {"", "empty"},
      {"[1, 2", "']'"},
      {"[1, [2, 3]]", "alike"},
      {"[[[1]]]", "two deep"},
      {"[1, 2] + [1, 2, 3]", "length 3"},
      {"[1, 2]*[1, 2]", "products"},
      {"[1, 2][2]", "from 0 to 1"},
      {"[1, 2][x]", "whole number"},
      {"x[0]", "no entries"},
      {"state_z", "two dimensions"},
      {"1e999", "double"},
      {std::string(300, '(') + "x" + std::string(300, ')'), "nested"},
      {std::string(200'000, '1'), "longer"},
      {join(std::vector<std::string>(3000, "x"), "+"), "chains"}};
    for (const auto &mistake : cases)
      EXPECT_THAT(refusal([&] { parse(mistake.first); }), HasSubstr(mistake.second));
  }

  TEST(Formula, VectorsAndMatricesWorkEntryByEntry)
  {
    const auto entries = [](const std::string &text) {
      return Evaluator(parse_formula(text, Vocabulary({2, 2})).entries)
        .at({0.25, 2, 0}, 0, {1, 2, 3, 4, 5, 6});
    };
    using ::testing::ElementsAre;
    EXPECT_THAT(entries("2*[x, y] - 1"), ElementsAre(-0.5, 3));
    EXPECT_THAT(entries("max([x, y], 1)^2"), ElementsAre(1, 4));
    EXPECT_THAT(entries("-state + [state_x[1], state_y[0]]"), ElementsAre(4, 2));
    EXPECT_THAT(entries("[[1, 2], [3, 4]][1]"), ElementsAre(3, 4));
    EXPECT_THAT(entries("[[1, 2], [3, 4]]/2 + 1"), ElementsAre(1.5, 1, 1.5, 3));
    EXPECT_THAT(entries("if(x < 1, 7, [[1, 2], [3, 4]])"), ElementsAre(7, 0, 0, 7));
    EXPECT_THAT(entries("x > 1 ? 7 : [[1, 2], [3, 4]]"), ElementsAre(1, 2, 3, 4));
  }

  TEST(Formula, TheUsersNamesHideThoseThatReleaseOneDidNotHave)
  {
    Vocabulary vocabulary({1, 2});
    vocabulary.define("State_X", Expression(3));
    vocabulary.define("none", Expression(4));
    EXPECT_TRUE(parse_formula("state_x + none", vocabulary).entries[0].is(7));
  }

  TEST(Formula, MutationsOfArraysAreReadOrRefused)
  {
    Random random(9);
    unsigned int n_refused = 0;
    for (unsigned int i = 0; i < 2000; ++i)
      n_refused +=
        refusal([&] {
          Evaluator(
            parse_formula(
              random.mutated("if(x < 1, [[1, state[0]], [state_x[1], 2]], 3)[1] + [y, none]"),
              Vocabulary({2, 2}))
              .entries)
            .at({}, 0);
        }) != "accepted" ?
          1 :
          0;
    EXPECT_GT(n_refused, 1000);
    EXPECT_LT(n_refused, 2000);
  }

  TEST(Formula, DerivativesMatchDifferences)
  {
    for (unsigned int seed = 0; seed < 300; ++seed)
      {
        Random random(seed);
        const std::string text = random_formula(random, 3);
        const double y = random.between(-1, 1);
        Expression f = parse(text);
        for (unsigned int order = 1; order <= 2; ++order, f = f.derivative())
          {
            const double difference = (value(f, y + 1e-6) - value(f, y - 1e-6)) / 2e-6;
            EXPECT_NEAR(value(f.derivative(), y), difference, 1e-6 * (1 + std::abs(difference)))
              << text;
          }
      }
  }

  TEST(Formula, PowersOfTheMagnitudeHaveDerivativesAtZero)
  {
    for (const char *text : {"state*abs(state)^1.5", "state*sqrt(abs(state))", "max(state, 0)^2.5"})
      {
        EXPECT_EQ(value(parse(text).derivative()), 0) << text;
        EXPECT_EQ(value(parse(text).derivative().derivative()), 0) << text;
      }
  }

  TEST(Formula, ABlockOfSeveralAgreesWithEachAloneAtOnePoint)
  {
    Random random(1);
    std::vector<Expression> expressions(20);
    std::generate(expressions.begin(), expressions.end(),
                  [&] { return parse(random_formula(random, 4)); });
    Evaluator together(expressions);
    for (unsigned int i = 0; i < Evaluator::most_points; ++i)
      as_doubles(together.input(Variable::state))[i] = 0.01 * i;
    const std::vector<Coordinates> points(Evaluator::most_points, {0.25, 2, 0});
    together.run_at(points.data(), points.size(), 0);
    for (unsigned int e = 0; e < expressions.size(); ++e)
      for (unsigned int i = 0; i < Evaluator::most_points; i += 17)
        EXPECT_NEAR(as_doubles(together.output(e))[i], value(expressions[e], 0.01 * i), 1e-11);
  }

  TEST(Formula, ADefinitionIsEvaluatedOnceHoweverOftenItIsUsed)
  {
    unsigned int n_calls = 0;
    const auto counted = std::make_shared<ExternalFunction>();
    counted->evaluate = [&](const double *const * /*arguments*/, const std::size_t n,
                            double *values) {
      ++n_calls;
      std::fill_n(values, n, 1.);
    };
    Vocabulary vocabulary({1, 2});
    vocabulary.define("d0", Expression(counted, {Expression(Variable::x)}));
    for (unsigned int i = 0; i < 50; ++i)
      vocabulary.define(
        "d" + std::to_string(i + 1),
        parse_formula("d" + std::to_string(i) + " + d" + std::to_string(i), vocabulary));
    EXPECT_EQ(Evaluator({vocabulary.look_up("d50").entries[0], vocabulary.look_up("d3").entries[0]})
                .at({}, 0),
              (std::vector{std::pow(2., 50), 8.}));
    EXPECT_EQ(n_calls, 1);
  }

  TEST(Formula, MutationsAreReadOrRefused)
  {
    unsigned int n_refused = 0;
    for (unsigned int seed = 0; seed < 3000; ++seed)
      {
        const std::string text =
          Random(seed).mutated("if(x < 0.5 && y >= 1e-3, min(state**3, 2), -atan2(y, x)/(1 + pi))");
        n_refused += refusal([&] { value(parse(text).derivative()); }) != "accepted" ? 1 : 0;
      }
    EXPECT_THAT(n_refused, ::testing::AllOf(::testing::Gt(1500), ::testing::Lt(3000)));
  }
} // namespace mlcontrol::testing
