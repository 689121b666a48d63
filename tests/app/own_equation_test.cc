// Equations in C++, through the installed interface.

// First, because deal.II's macro Assert would break it.
#include <gmock/gmock.h>

#include <mlcontrol/application.h>

namespace
{
  using mlcontrol::Equation;
  using mlcontrol::Number;
  using ::testing::HasSubstr;
  using Settings = std::vector<std::pair<std::string, std::string>>;

  template <int dim>
  class WithEquation : public mlcontrol::Application<dim>
  {
  public:
    std::function<void(mlcontrol::Laws<dim> &)> laws = [](auto & /*laws*/) {};

  private:
    void define_laws(mlcontrol::Laws<dim> &coded) const override { laws(coded); }
  };

  template <int dim>
  mlcontrol::Summary
  summary_of(WithEquation<dim> &application, const Settings &settings, const Settings &changes)
  {
    application.set("Objective/Control cost", 1e-3);
    application.set("Mesh/Subdivisions", 4);
    application.set("Mesh/Refinement steps", dim == 2 ? 2 : 1);
    for (const Settings *list : {&settings, &changes})
      for (const auto &[key, value] : *list)
        application.set(key, value);
    return application.solve().summary();
  }

  template <int dim, int n>
  mlcontrol::Summary
  solve(const Equation<dim, n> &equation, const Settings &settings, const Settings &changes = {})
  {
    WithEquation<dim> application;
    application.laws = [&](mlcontrol::Laws<dim> &laws) { laws.equation = equation; };
    return summary_of(application, settings, changes);
  }

  mlcontrol::Summary solve_typed(const Settings &settings, const Settings &changes = {})
  {
    WithEquation<2> application;
    return summary_of(application, settings, changes);
  }

  /// λ = 2 and μ = 1, with an expansion that is free of stress.
  template <int dim>
  Equation<dim, dim> elasticity(const double expansion = 0)
  {
    Equation<dim, dim> equation;
    equation.flux = [expansion](const auto & /*x*/, const auto & /*y*/, const auto &gradient) {
      const auto identity = dealii::unit_symmetric_tensor<dim, Number>();
      const dealii::SymmetricTensor<2, dim, Number> strain =
        symmetrize(gradient) - expansion * identity;
      return dealii::Tensor<2, dim, Number>(2. * trace(strain) * identity + 2. * strain);
    };
    equation.is_linear = true;
    return equation;
  }

  /// Three unlike equations: cross-diffusion, a product, and transport by another component.
  Equation<2, 3> three_species()
  {
    Equation<2, 3> equation;
    equation.flux = [](const auto &x, const auto &y, const auto &gradient) {
      Equation<2, 3>::Gradient flux;
      flux[0] = (1 + y[1] * y[1]) * gradient[0];
      flux[1] = gradient[1] + 0.3 * y[0] * gradient[2];
      flux[2] = (1 + x[0]) * gradient[2];
      return flux;
    };
    equation.reaction = [](const auto & /*x*/, const auto &y, const auto &gradient) {
      Equation<2, 3>::Value reaction;
      reaction[0] = y[0] * y[2];
      reaction[1] = y[1] - 20 * y[0];
      reaction[2] = y[1] * gradient[2][0] - 5 * sin(y[0]);
      return reaction;
    };
    equation.cost = [](const auto & /*x*/, const auto &y, const auto &gradient) {
      return 0.01 * (gradient[2] * gradient[2]) + 0.1 * pow(y[0] * y[1], 2);
    };
    return equation;
  }

  const Settings species_problem = {
    {"Objective/Desired state", "[0, 0.3*sin(pi*x), 0]"},
    {"Objective/Weight", "[0, 1, 0]"},
    {"Control/Region", "[1, 0, 0]"},
    {"Control/Upper bound", "[6, none, none]"},
    {"Boundary conditions/Dirichlet", "left, right: 0; top: [none, none, 0.2*sin(pi*x)]"},
    {"Boundary conditions/Flux", "others: [-state[0], 0, 0]"},
    {"Solver/Tolerance", "1e-3"}};
} // namespace

TEST(OwnEquation, AScalarOneActsAsTheSameFormulas)
{
  Equation<2, 1> equation;
  equation.flux = [](const auto &x, const Number &y, const auto &gradient) {
    return (1 + x[0] + y * y + tanh(gradient.norm_square())) * gradient;
  };
  equation.reaction = [](const auto & /*x*/, const Number &y, const auto &gradient) {
    return y * gradient[1];
  };
  equation.cost = [](const auto &x, const Number &y, const auto &gradient) {
    return 0.01 * pow(gradient[0] - x[1] * y, 2);
  };
  const Settings problem = {{"Objective/Desired state", "x*y"},
                            {"State equation/Convection", "[100*y, 3]"},
                            {"Control/Upper bound", "9"},
                            {"Solver/Tolerance", "1e-4"}};
  const mlcontrol::Summary coded = solve(equation, problem);
  const mlcontrol::Summary typed = solve_typed(
    problem, {{"State equation/Diffusion", "1 + x + state^2 + tanh(state_x^2 + state_y^2)"},
              {"State equation/Reaction", "state*state_y"},
              {"Objective/Domain term", "0.01*(state_x - y*state)^2"}});
  EXPECT_TRUE(coded.converged);
  EXPECT_NEAR(coded.objective / typed.objective, 1, 1e-9);
}

TEST(OwnEquation, TransportInItsReactionIsStabilised)
{
  Equation<2, 1> equation;
  equation.flux = [](const auto & /*x*/, const Number & /*y*/, const auto &gradient) {
    return 1e-5 * gradient;
  };
  equation.reaction = [](const auto & /*x*/, const Number & /*y*/, const auto &gradient) {
    return gradient[0];
  };
  const Settings problem = {{"Objective/Desired state", "x*y"}, {"Objective/Control cost", "0.1"}};
  const double typed = solve_typed(problem, {{"State equation/Diffusion", "1e-5"},
                                             {"State equation/Convection", "[1, 0]"}})
                         .objective;
  for (const bool is_linear : {false, true})
    {
      equation.is_linear = is_linear;
      EXPECT_NEAR(solve(equation, problem).objective / typed, 1, 1e-4) << is_linear;
    }
}

TEST(OwnEquation, UncoupledComponentsAddUpToTheirOwnProblems)
{
  Equation<2, 2> equation;
  equation.flux = [](const auto & /*x*/, const auto & /*y*/, const auto &gradient) {
    return gradient;
  };
  equation.is_linear = true;
  for (const Settings &variant :
       std::vector<Settings>{{}, {{"Mesh/Cell type", "simplex"}, {"Discretization/Degree", "2"}}})
    {
      const mlcontrol::Summary both =
        solve(equation,
              {{"Objective/Desired state", "[x, sin(3*y)]"},
               {"State equation/Source", "[1, 0]"},
               {"Control/Upper bound", "[5, none]"},
               {"Boundary conditions/Dirichlet", "left: [y, 0]; right: [none, 1]"},
               {"Boundary conditions/Flux", "others: [-state[0], 0]"},
               {"Output/Probe points", "0.3, 0.4"}},
              variant);
      const mlcontrol::Summary first = solve_typed({{"Objective/Desired state", "x"},
                                                    {"State equation/Source", "1"},
                                                    {"Control/Upper bound", "5"},
                                                    {"Boundary conditions/Dirichlet", "left: y"},
                                                    {"Boundary conditions/Flux", "others: -state"}},
                                                   variant);
      const mlcontrol::Summary second =
        solve_typed({{"Objective/Desired state", "sin(3*y)"},
                     {"Boundary conditions/Dirichlet", "left: 0; right: 1"},
                     {"Boundary conditions/Flux", "others: 0"},
                     {"Output/Probe points", "0.3, 0.4"}},
                    variant);
      EXPECT_TRUE(both.converged);
      EXPECT_LE(both.levels.back().linear_iterations, 8 * both.levels.back().linear_solves);
      EXPECT_EQ(both.levels.back().nodes, first.levels.back().nodes);
      EXPECT_NEAR(both.objective / (first.objective + second.objective), 1, 1e-6);
      EXPECT_NEAR(both.probes[0].control_components[1] / second.probes[0].control, 1, 1e-3);
    }
}

TEST(OwnEquation, ABodyOnRollersExpandsFreelyWithoutAForce)
{
  const Settings flat = {{"Boundary conditions/Dirichlet", "left: [0, none]; bottom: [none, 0]"},
                         {"Boundary conditions/Flux", "others: 0"},
                         {"Objective/Desired state", "0.1*[x, y]"},
                         {"Exact solution/State", "0.1*[x, y]"}};
  const Settings solid = {
    {"Boundary conditions/Dirichlet",
     "left: [0, none, none]; front: [none, 0, none]; bottom: [none, none, 0]"},
    {"Objective/Desired state", "0.1*[x, y, z]"},
    {"Exact solution/State", "0.1*[x, y, z]"}};
  Settings on_tetrahedra = solid;
  on_tetrahedra.emplace_back("Mesh/Cell type", "simplex");
  for (const mlcontrol::Summary &summary :
       {solve(elasticity<2>(0.1), flat), solve(elasticity<3>(0.1), flat, solid),
        solve(elasticity<3>(0.1), flat, on_tetrahedra)})
    {
      EXPECT_TRUE(summary.converged);
      EXPECT_LT(summary.levels.back().errors.state.value(), 1e-11);
    }
}

TEST(OwnEquation, ALinearOneIsCalledLessAndGivesTheSame)
{
  const auto count_calls = [](const bool is_linear, double &objective) {
    std::size_t n_calls = 0;
    Equation<2, 2> equation = elasticity<2>();
    equation.reaction = [&](const auto & /*x*/, const auto &y, const auto & /*gradient*/) {
      ++n_calls;
      return y;
    };
    equation.is_linear = is_linear;
    objective = solve(equation, {{"Objective/Desired state", "[y, x*x]"},
                                 {"Mesh/Refinement steps", "3"},
                                 {"Solver/Tolerance", "1e-4"}})
                  .objective;
    return n_calls;
  };
  std::array<double, 2> objectives{};
  EXPECT_LT(4 * count_calls(true, objectives[0]), count_calls(false, objectives[1]));
  EXPECT_NEAR(objectives[0] / objectives[1], 1, 1e-9);
}

TEST(OwnEquation, ACoupledOneWorksWithAllMethodsSolversAndAdaptivity)
{
  const mlcontrol::Summary reference = solve(three_species(), species_problem);
  for (const Settings &variant :
       std::vector<Settings>{{{"Solver/Method", "semismooth Newton"}},
                             {{"Solver/Method", "SQP"}},
                             {{"Solver/Method", "projected gradient"}},
                             {{"Solver/Linear solver", "algebraic multigrid"}},
                             {{"Solver/Linear solver", "domain decomposition"}}})
    {
      const mlcontrol::Summary summary = solve(three_species(), species_problem, variant);
      EXPECT_TRUE(summary.converged) << variant[0].second;
      EXPECT_NEAR(summary.objective / reference.objective, 1, 1e-6) << variant[0].second;
    }
  for (const char *cells : {"hypercube", "simplex"})
    {
      const mlcontrol::Summary adaptive = solve(three_species(), species_problem,
                                                {{"Mesh/Adaptivity/Enabled", "true"},
                                                 {"Mesh/Refinement steps", "8"},
                                                 {"Mesh/Adaptivity/Maximum nodes", "5000"},
                                                 {"Mesh/Cell type", cells}});
      EXPECT_TRUE(adaptive.converged);
      EXPECT_LT(adaptive.levels.back().estimate.value(), 0.6 * adaptive.levels[0].estimate.value());
    }
}

TEST(OwnEquation, FactorsThatCoupleTheComponentsWorkWithAllKindsOfControl)
{
  Equation<2, 2> equation;
  equation.flux = [](const auto & /*x*/, const auto & /*y*/, const auto &gradient) {
    return gradient;
  };
  equation.is_linear = true;
  const Settings problem = {{"State equation/Source", "[10, 20*x]"},
                            {"Objective/Desired state", "[0.3, y/2]"},
                            {"Control/Factor", "[-state[0]*(1 + state[1]), 1 + state[0]]"},
                            {"Control/Nominal value", "[1, 0]"}};
  const Settings one_component = {{"Control/Region", "[1, 0]"}, {"Control/Total", "2"}};
  const Settings diffusion = {{"Control/Acts on", "diffusion"},
                              {"Control/Factor", "1"},
                              {"Control/Actuators", "first: [1, 0]; both: [x, 1]"},
                              {"Control/Lower bound", "-0.4"}};
  for (const Settings &kind : {Settings(), one_component, diffusion})
    {
      const mlcontrol::Summary corrected = solve(equation, problem, kind);
      Settings by_gradient = kind;
      by_gradient.emplace_back("Solver/Method", "projected gradient");
      const mlcontrol::Summary descended = solve(equation, problem, by_gradient);
      EXPECT_TRUE(corrected.converged && descended.converged)
        << corrected.message << descended.message;
      EXPECT_NEAR(descended.objective, corrected.objective,
                  0.1 * corrected.objective_error.value());
    }
  EXPECT_THAT(
    [&] {
      solve(equation, problem, {{"Control/Budget", "1"}});
    },
    ::testing::ThrowsMessage<mlcontrol::InputError>(::testing::HasSubstr("acts on 2 components")));
}

TEST(OwnEquation, ItsAdjointMatchesDifferencesAndNewtonIsFast)
{
  Settings problem = species_problem;
  problem.insert(problem.end(), {{"Mesh/Refinement steps", "0"}, {"Control/Upper bound", "none"}});
  const mlcontrol::Summary free = solve(three_species(), problem);
  EXPECT_TRUE(free.converged);
  EXPECT_LE(free.levels[0].newton_steps, 8);

  // For a constant source ε, the optimal J has the slope ∫ p. The cells' centres integrate that
  // exactly.
  const auto objective = [&](const char *source) {
    return solve(three_species(), problem, {{"State equation/Source", source}}).objective;
  };
  const double slope = (objective("[1e-3, 0, 0]") - objective("[-1e-3, 0, 0]")) / 2e-3;

  std::string points;
  for (const double x : {0.125, 0.375, 0.625, 0.875})
    for (const double y : {0.125, 0.375, 0.625, 0.875})
      points += std::to_string(x) + "," + std::to_string(y) + ";";
  double integral = 0;
  for (const mlcontrol::ProbeSummary &probe :
       solve(three_species(), problem, {{"Output/Probe points", points}}).probes)
    integral += probe.adjoint / 16;
  EXPECT_NEAR(slope / integral, 1, 1e-5);
}

TEST(OwnEquation, ASystemInCodeAndTheSameOneTypedAgree)
{
  const auto expect_same = [](const mlcontrol::Summary &coded, const mlcontrol::Summary &typed) {
    EXPECT_NEAR(coded.objective / typed.objective, 1, 1e-9);
    EXPECT_EQ(coded.levels.back().linear_solves, typed.levels.back().linear_solves);
    EXPECT_NEAR(coded.levels.back().linear_iterations, typed.levels.back().linear_iterations, 1);
  };
  const Settings named = {{"State equation/Components", "a, b, c"}, {"Mesh/Refinement steps", "1"}};
  Settings typed = named;
  typed.insert(typed.end(),
               {{"State equation/Flux",
                 "[(1 + b^2)*[a_x, a_y], [b_x, b_y] + 0.3*a*[c_x, c_y], (1 + x)*[c_x, c_y]]"},
                {"State equation/Reaction", "[a*c, b - 20*a, b*c_x - 5*sin(a)]"},
                {"Objective/Domain term", "0.01*(c_x^2 + c_y^2) + 0.1*(a*b)^2"}});
  const mlcontrol::Summary coded = solve(three_species(), species_problem, named);
  expect_same(coded, solve_typed(species_problem, typed));
  EXPECT_THAT(coded.components, ::testing::ElementsAre("a", "b", "c"));

  const Settings plate = {{"Objective/Desired state", "[x*y, x]"}, {"Control/Upper bound", "30"}};
  expect_same(
    solve(elasticity<2>(), plate),
    solve_typed(plate,
                {{"Definitions", "div = state_x[0] + state_y[1]; shear = state_y[0] + state_x[1]"},
                 {"State equation/Components", "a, b"},
                 {"State equation/Flux", "[[2*div + 2*a_x, shear], [shear, 2*div + 2*b_y]]"}}));
}

TEST(OwnEquation, WithAPressureItAgreesWithTheModelOfStokes)
{
  Equation<2, 3> stokes;
  stokes.has_pressure = true;
  stokes.flux = [](const auto & /*x*/, const auto &y, const auto &gradient) {
    auto flux = gradient;
    flux[2] = dealii::Tensor<1, 2, Number>();
    for (unsigned int d = 0; d < 2; ++d)
      flux[d][d] -= y[2];
    return flux;
  };
  stokes.reaction = [](const auto & /*x*/, const auto &y, const auto &gradient) {
    std::decay_t<decltype(y)> reaction{};
    reaction[2] = -gradient[0][0] - gradient[1][1];
    return reaction;
  };
  const Settings stirred = {{"Objective/Desired state", "[y, -x]"},
                            {"Control/Upper bound", "2"},
                            {"Discretization/Degree", "2"}};
  EXPECT_NEAR(solve(stokes, stirred).objective /
                solve_typed(stirred, {{"State equation/Model", "Stokes"}}).objective,
              1, 1e-7);
}

TEST(OwnEquation, MistakesAreRefused)
{
  const auto refusal = [](const auto &equation, const Settings &settings = {}) -> std::string {
    try
      {
        solve(equation, settings);
        return "accepted";
      }
    catch (const mlcontrol::InputError &error)
      {
        return error.what();
      }
  };
  const Equation<2, 2> good = elasticity<2>();
  EXPECT_THAT(refusal(good, {{"State equation/Source", "1"}}),
              HasSubstr("Source: the state has 2 components"));
  EXPECT_THAT(refusal(good, {{"Control/Upper bound", "[1, 2, 3]"}}), HasSubstr("length 3"));
  EXPECT_THAT(refusal(good, {{"State equation/Diffusion", "2"}}), HasSubstr("ignored"));
  EXPECT_THAT(refusal(good, {{"Discretization/Engine", "patches"}}),
              HasSubstr("equation of its own"));
  EXPECT_THAT(refusal(good, {{"Boundary conditions/Dirichlet", "all: [0, none]"}}),
              HasSubstr("no condition is given for component 1"));
  EXPECT_THAT(refusal(good, {{"Boundary conditions/Dirichlet", "left: [0, none]"},
                             {"Boundary conditions/Flux", "others: 0"}}),
              HasSubstr("singular for component 1"));
  EXPECT_THAT(refusal(Equation<2, 2>()), HasSubstr("flux is not set"));

  Equation<2, 3> lying = three_species();
  lying.is_linear = true;
  EXPECT_THAT(refusal(lying), HasSubstr("not linear"));
  Equation<2, 3> lossy = three_species();
  lossy.cost = [](const auto & /*x*/, const auto &y, const auto &gradient) {
    return y[0] * gradient[1][1].value();
  };
  EXPECT_THAT(refusal(lossy), HasSubstr("Equation::cost: its derivative"));
}
