#include "base/text.h"
#include "discretization/quadrature/jumps.h"
#include "problem/formula.h"
#include "support.h"

#include <gmock/gmock.h>

namespace mlcontrol::testing
{
  namespace
  {
    const Settings unrefined = {{"Mesh/Subdivisions", "2"},      {"Mesh/Refinement steps", "1"},
                                {"Objective/Control cost", "1"}, {"Objective/Desired state", "1"},
                                {"Control/Lower bound", "0"},    {"Control/Upper bound", "0"}};

    /// With the state 0, J is half the integral of the weight.
    double integral(const Settings &settings, const std::string &formula)
    {
      return 2 *
             summarize(settings + unrefined + Settings{{"Objective/Weight", formula}}).objective;
    }

    unsigned int dim_of(const Settings &cell_type)
    {
      return make_study(cell_type + unrefined)->mesh.dim();
    }

    std::string squared_distance(Random &random, const unsigned int dim)
    {
      std::vector<std::string> terms;
      for (unsigned int d = 0; d < dim; ++d)
        terms.push_back("(" + std::string(1, "xyz"[d]) + " - " + random.number(0.2, 0.8) + ")^2");
      return "(" + join(terms, " + ") + ")";
    }

    unsigned int n_cut_cells(const Settings &settings)
    {
      const std::unique_ptr<Study> study = make_study(unrefined + settings);
      Jumps jumps(study->problem, study->mesh, 1);
      const CellShape &shape = CellShape::of(study->mesh.shape);
      return std::count_if(
        study->mesh.cells.begin(), study->mesh.cells.end(), [&](const MacroCell &cell) {
          return !jumps
                    .rule(MacroCell::interior, {shape, cell.corners, cell.material},
                          Accuracy::standard)
                    .empty();
        });
    }
  } // namespace

  TEST(Enclosures, HoldAllValuesOfRandomFormulas)
  {
    Random random(5);
    const std::vector<std::string> forms = {"sin(3*A)",    "cos(5*A)",     "tan(A)",
                                            "abs(A)",      "sqrt(abs(A))", "exp(A)",
                                            "cosh(A)",     "A^2",          "A^3",
                                            "A*B",         "A/B",          "A + B",
                                            "A - B",       "min(A, B)",    "A < B",
                                            "floor(A)",    "tanh(A)",      "abs(A)^1.5",
                                            "atan2(A, B)", "A > 0 && B",   "if(A < 0, A, B)"};
    const std::function<std::string(unsigned int)> formula = [&](const unsigned int depth) {
      if (depth == 0)
        return std::array<std::string, 3>{"x", "y", random.number(-1, 1)}[random.below(3)];
      std::string text;
      for (const char c : forms[random.below(forms.size())])
        text += c == 'A' || c == 'B' ? formula(depth - 1) : std::string(1, c);
      return "(" + text + ")";
    };
    const CellShape &shape = CellShape::of(Shape::quadrilateral);
    for (unsigned int i = 0; i < 2000; ++i)
      {
        const std::string text = formula(1 + i % 4);
        const Expression f = parse_formula(text, Vocabulary({1, 2})).entries[0];
        const double size = std::pow(10., random.between(-2, 0));
        const Coordinates center = {random.between(-1, 1), random.between(-1, 1), 0};
        Corners corners{};
        for (Coordinates &corner : corners)
          corner = center + size * Coordinates{random.between(-1, 1), random.between(-1, 1), 0};
        Enclosures enclosures({f});
        enclosures.run(corners.data(), shape.n_vertices, 0);
        Evaluator evaluator({f});
        for (unsigned int j = 0; j < 20; ++j)
          {
            const Coordinates unit = {random.between(0, 1), random.between(0, 1), 0};
            const double value = evaluator.at(shape.map(corners, shape.values(unit)), 0)[0];
            const double slack = 1e-9 * (1 + std::abs(value));
            ASSERT_FALSE(value < enclosures[0].lower - slack || value > enclosures[0].upper + slack)
              << text;
          }
      }
  }

  TEST(CutCells, ABallOfAnySizeHasItsVolume)
  {
    Random random(1);
    for (const Settings &cell_type : cell_types())
      for (const Settings &discretization : discretizations(cell_type, 2))
        {
          const unsigned int dim = dim_of(cell_type);
          const double radius = std::pow(10., random.between(-6, -0.8));
          const std::string ball =
            squared_distance(random, dim) + " < " + format_exactly(radius * radius);
          const double volume = M_PI * std::pow(radius, dim) * (dim == 2 ? 1 : 4. / 3);
          EXPECT_NEAR(integral(discretization, ball) / volume, 1, 5e-3)
            << describe(discretization) << ball;
        }
  }

  TEST(CutCells, FlatInterfacesAreExact)
  {
    for (const Settings &cell_type : cell_types())
      for (const auto &[formula, volume] :
           std::map<std::string, double>{{"x + 2*y < 0.7", 0.7 * 0.35 / 2},
                                         {"abs(x - 0.3*y - 0.41) < 1e-7", 2e-7},
                                         {"(x > 0.3)*(x < 0.31)*(abs(y - 0.6) < 0.02)", 4e-4},
                                         {"floor(3*x) + (1 + sign(y - 0.9))", 1.2}})
        EXPECT_NEAR(integral(cell_type, formula) / volume, 1, 1e-7)
          << describe(cell_type) << formula;
  }

  TEST(CutCells, SteepSpotsAndFrontsAreFound)
  {
    for (const auto &[formula, value] : std::map<std::string, double>{
           {"exp(-((x - 0.4)^2 + (y - 0.7)^2)/1e-6)", M_PI * 1e-6},
           {"max(0, 1 - sqrt((x - 0.5)^2 + (y - 0.5)^2)/0.003)", M_PI * 9e-6 / 3},
           {"1 + tanh((0.013 - x)/1e-4)", 0.026}})
      EXPECT_NEAR(integral(cell_types()[0], formula) / value, 1, 0.03) << formula;
  }

  TEST(CutCells, ASmallPatchOfTheBoundaryHasItsArea)
  {
    for (const Settings &cell_type : cell_types())
      for (const Settings &discretization : discretizations(cell_type, 1))
        {
          const Settings on_the_left = {
            {"Objective/Weight", "0"},
            {"Boundary conditions/Flux", "left: 0"},
            {"Boundary conditions/Dirichlet", "others: 0"},
            {"Objective/Boundary term", "left: (abs(y - 0.33) < 1e-3)*(1 + state)"}};
          EXPECT_NEAR(summarize(discretization + unrefined + on_the_left).objective, 2e-3, 1e-10)
            << describe(discretization);
        }
  }

  TEST(CutCells, TheEnginesAgreeOnJumpsInAllData)
  {
    const Settings settings = {{"Definitions", "a = x + 0.4*y < 0.61; b = abs(y - 0.37) < 0.01"},
                               {"Mesh/Subdivisions", "3"},
                               {"Mesh/Refinement steps", "1"},
                               {"State equation/Diffusion", "1 + 9*a"},
                               {"State equation/Reaction", "50*b*state^3"},
                               {"State equation/Source", "100*b"},
                               {"Objective/Desired state", "a"},
                               {"Objective/Control cost", "1e-2"},
                               {"Control/Region", "x < 0.77"},
                               {"Solver/Tolerance", "1e-6"}};
    for (const Settings &cell_type : cell_types())
      {
        const auto objective = [&](const char *engine) {
          return summarize(cell_type + settings + Settings{{"Discretization/Engine", engine}})
            .objective;
        };
        EXPECT_NEAR(objective("patches") / objective("deal.II"), 1, 1e-3) << describe(cell_type);
      }
  }

  TEST(CutCells, DataThatTheMeshFollowsCutsNoCell)
  {
    EXPECT_EQ(n_cut_cells({{"Objective/Weight", "x < 0.5"}}), 0U);
    EXPECT_EQ(n_cut_cells({{"Objective/Weight", "exp(-x)*tanh(y)*max(x, 0.3)"}}), 0U);
    EXPECT_EQ(
      n_cut_cells({{"Mesh/Cell type", "simplex"}, {"Objective/Weight", "(x + y < 1) + (x < 2)"}}),
      0U);
    EXPECT_EQ(n_cut_cells({{"Objective/Weight", "(x < 0.3)*(y < 0.5)"}}), 1U);
  }

  TEST(CutCells, AdaptivityFindsASourceBetweenTheQuadraturePoints)
  {
    const Settings spot = {{"State equation/Source", "1000*((x - 0.5)^2 + (y - 0.5)^2 < 0.03^2)"},
                           {"Objective/Desired state", "0"},
                           {"Objective/Control cost", "1e-3"},
                           {"Control/Upper bound", "0"}};
    const Summary adaptive = summarize(
      spot + Settings{{"Mesh/Adaptivity/Enabled", "true"}, {"Mesh/Refinement steps", "10"}});
    EXPECT_NEAR(adaptive.objective, 0.016115, 3 * *adaptive.objective_error);
    EXPECT_LT(adaptive.objective_error, 2e-4);
  }
} // namespace mlcontrol::testing
