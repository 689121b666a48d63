// The installed interface, as a user's program sees it.

// First, because deal.II's macro Assert would break it.
#include <gmock/gmock.h>

#include "support.h"

#include <mlcontrol/application.h>

#include <deal.II/base/function_lib.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/numerics/vector_tools_integrate_difference.h>

namespace
{
  using mlcontrol::Number;
  using ::testing::HasSubstr;
  using ::testing::ThrowsMessage;

  /// An application whose hooks are set from outside.
  class Hooked : public mlcontrol::Application<2>
  {
  public:
    Hooked()
    {
      set("Objective/Control cost", 1e-3);
      set("Mesh/Refinement steps", 2);
    }

    std::function<void(dealii::Triangulation<2> &)> mesh = [](auto & /*triangulation*/) {};
    std::function<void(mlcontrol::Laws<2> &)> laws = [](auto & /*laws*/) {};
    double strength = 1;

  private:
    void declare_parameters(dealii::ParameterHandler &parameters) override
    {
      parameters.add_parameter("Strength", strength);
    }
    void create_mesh(dealii::Triangulation<2> &triangulation) const override
    {
      mesh(triangulation);
    }
    void define_laws(mlcontrol::Laws<2> &coded) const override { laws(coded); }
  };

  template <int dim>
  void expect_fields_have_the_reported_error(const std::string &cell_type,
                                             const bool adaptive,
                                             const unsigned int degree = 1)
  {
    mlcontrol::Application<dim> application;
    const std::string product =
      dim == 2 ? "cos(pi*x/2)*cos(pi*y/2)" : "cos(pi*x/2)*cos(pi*y/2)*cos(pi*z/2)";
    application.set("Mesh/Cell type", cell_type);
    application.set("Mesh/Subdivisions", 3);
    application.set("Discretization/Degree", degree);
    application.set("Mesh/Refinement steps", 2);
    application.set("Mesh/Adaptivity/Enabled", adaptive ? "true" : "false");
    application.set("Objective/Control cost", 0.5);
    application.set("Boundary conditions/Dirichlet", "all: " + product);
    application.set("Exact solution/State", product);
    application.set("Exact solution/Adjoint", "0");
    const mlcontrol::Solution<dim> solution = application.solve();

    const auto &triangulation = solution.dof_handler().get_triangulation();
    const auto distance = [&](const typename mlcontrol::Solution<dim>::Vector &field,
                              const dealii::Function<dim> &exact) {
      dealii::Vector<double> by_cell(triangulation.n_active_cells());
      dealii::VectorTools::integrate_difference(
        solution.mapping(), solution.dof_handler(), field, exact, by_cell,
        solution.dof_handler().get_fe().reference_cell().is_simplex() ?
          dealii::Quadrature<dim>(dealii::QGaussSimplex<dim>(degree + 2)) :
          dealii::Quadrature<dim>(dealii::QGauss<dim>(degree + 2)),
        dealii::VectorTools::L2_norm);
      return dealii::VectorTools::compute_global_error(triangulation, by_cell,
                                                       dealii::VectorTools::L2_norm);
    };
    const mlcontrol::LevelSummary &last = solution.summary().levels.back();
    const dealii::Functions::ZeroFunction<dim> zero;
    EXPECT_EQ(solution.dof_handler().n_dofs(), last.nodes);
    EXPECT_EQ(triangulation.get_boundary_ids().size(), 2 * dim);
    EXPECT_NEAR(distance(solution.state(), dealii::Functions::CosineFunction<dim>()) /
                  last.errors.state.value(),
                1, 1e-5);
    EXPECT_NEAR(distance(solution.adjoint(), zero) / last.errors.adjoint.value(), 1, 1e-9);
    EXPECT_NEAR(distance(solution.control(), zero) / last.control_norm, 1, 1e-9);
  }
} // namespace

TEST(Application, LawsInCodeActAsTheSameFormulas)
{
  Hooked typed;
  typed.set("Mesh/Subdivisions", 4);
  typed.set("State equation/Diffusion", "if(x < 0.5, 1, 5)");
  typed.set("State equation/Reaction", "3*x*state^3 + exp(state)");
  typed.set("State equation/Source", "2");
  typed.set("Objective/Desired state", "sin(3*y)");
  typed.set("Objective/Boundary term", "top: (state - x)^2");
  typed.set("Control/Upper bound", "1 + x");
  typed.set("Boundary conditions/Dirichlet", "left: y");
  typed.set("Boundary conditions/Flux", "others: -state*abs(state)");

  Hooked coded;
  coded.set("strength", 3);
  coded.mesh = [](dealii::Triangulation<2> &triangulation) {
    dealii::GridGenerator::hyper_cube(triangulation, 0, 1, true);
    triangulation.refine_global(2);
    for (const auto &cell : triangulation.active_cell_iterators())
      cell->set_material_id(cell->center()[0] < 0.5 ? 1 : 5);
  };
  coded.laws = [&](mlcontrol::Laws<2> &laws) {
    laws.diffusion = [](const mlcontrol::Position<2> &x) { return x.material; };
    laws.reaction = [&](const auto &x, auto y) {
      return coded.strength * x[0] * y * y * y + std::exp(y);
    };
    laws.source = 2;
    laws.desired_state = [](const dealii::Point<2> &x) { return std::sin(3 * x[1]); };
    laws.boundary_term["3"] = [](const auto &x, const Number &y) { return pow(y - x[0], 2); };
    laws.upper_bound = [](const dealii::Point<2> &x) { return 1 + x[0]; };
    laws.dirichlet["0"] = [](const dealii::Point<2> &x) { return x[1]; };
    laws.flux["others"] = [](const auto & /*x*/, const Number &y) { return -y * abs(y); };
  };
  const mlcontrol::Summary summary = coded.solve().summary();
  EXPECT_TRUE(summary.converged);
  EXPECT_NEAR(summary.objective, typed.solve().summary().objective, 1e-9);
}

TEST(Application, SensorsActuatorsAndStateBoundsInCodeActAsTheTypedOnes)
{
  Hooked typed;
  typed.set("Objective/Observations", "0.3, 0.4: 1; 0.3, 0.4: 1; 0.8, 0.5: -1");
  typed.set("Control/Actuators", "a: x < 0.4; b: x*y");
  typed.set("State bounds/Upper bound", "0.1 + 0.1*x");
  typed.set("State bounds/Lower bound", "-0.2");
  typed.set("State bounds/Region", "y < 0.75");
  Hooked coded;
  coded.laws = [](mlcontrol::Laws<2> &laws) {
    laws.observations = {{{0.3, 0.4}, 1, 2}, {{0.8, 0.5}, -1}};
    laws.actuators = {{"a", [](const dealii::Point<2> &x) { return x[0] < 0.4 ? 1. : 0.; }},
                      {"b", [](const dealii::Point<2> &x) { return x[0] * x[1]; }}};
    laws.upper_state_bound = [](const dealii::Point<2> &x) { return 0.1 + 0.1 * x[0]; };
    laws.lower_state_bound = -0.2;
    laws.state_bound_region = [](const dealii::Point<2> &x) { return x[1] < 0.75 ? 1. : 0.; };
  };
  const mlcontrol::Summary expected = typed.solve().summary();
  const mlcontrol::Summary summary = coded.solve().summary();
  EXPECT_GT(summary.levels.back().state_violation, 0.);
  EXPECT_NEAR(summary.objective / expected.objective, 1, 1e-4);
  EXPECT_NEAR(summary.actuators[1].second / expected.actuators[1].second, 1, 1e-3);
  EXPECT_NEAR(summary.observations[1].residual[0], expected.observations[2].residual[0], 1e-4);
}

TEST(Application, AFactorAndANominalControlInCodeActAsTheTypedOnes)
{
  Hooked typed;
  Hooked coded;
  for (Hooked *application : {&typed, &coded})
    {
      application->set("State equation/Source", 10);
      application->set("Objective/Desired state", "x/2");
      application->set("Control/Total", 1.5);
    }
  typed.set("Control/Factor", "-(1 + y)*state^2");
  typed.set("Control/Nominal value", "2*x");
  coded.laws = [](mlcontrol::Laws<2> &laws) {
    laws.control_factor = [](const auto &x, const Number &y) { return -(1 + x[1]) * y * y; };
    laws.nominal_control = [](const auto &x) { return 2 * x[0]; };
  };
  const mlcontrol::Summary expected = typed.solve().summary();
  const mlcontrol::Summary summary = coded.solve().summary();
  EXPECT_TRUE(summary.converged);
  EXPECT_NEAR(summary.objective, expected.objective, 1e-9);
  EXPECT_NEAR(summary.budget_multiplier.value(), expected.budget_multiplier.value(), 1e-9);
}

TEST(Application, AJumpInCodeIsIntegratedAsTheSameFormula)
{
  Hooked typed;
  typed.set("State equation/Diffusion", "if(x < 0.4, 1, 50)");
  typed.set("Objective/Desired state", "x^2 + y^2 < 0.3");

  Hooked coded;
  coded.laws = [](mlcontrol::Laws<2> &laws) {
    laws.diffusion = [](const dealii::Point<2> &x) { return x[0] < 0.4 ? 1. : 50.; };
    laws.desired_state = [](const dealii::Point<2> &x) { return x.square() < 0.3 ? 1. : 0.; };
  };
  const mlcontrol::Summary expected = typed.solve().summary();
  const mlcontrol::Summary summary = coded.solve().summary();
  EXPECT_NEAR(summary.objective / expected.objective, 1, 1e-4);
  EXPECT_NEAR(*summary.objective_error / *expected.objective_error, 1, 0.05);
}

TEST(Application, SolvesRepeatedlyAndItsSolutionsOutliveIt)
{
  std::vector<mlcontrol::Solution<2>> solutions;
  {
    Hooked application;
    for (const char *target : {"x", "2*x", "x"})
      {
        application.set("Objective/Desired state", target);
        solutions.push_back(application.solve());
      }
  }
  EXPECT_NEAR(solutions[1].summary().objective / solutions[0].summary().objective, 4, 1e-9);
  EXPECT_EQ(solutions[2].state().l2_norm(), solutions[0].state().l2_norm());
}

TEST(Application, ItsVectorsWorkWithVectorTools)
{
  for (const bool adaptive : {false, true})
    {
      expect_fields_have_the_reported_error<2>("hypercube", adaptive);
      expect_fields_have_the_reported_error<2>("simplex", adaptive);
      expect_fields_have_the_reported_error<3>("hypercube", adaptive);
      expect_fields_have_the_reported_error<2>("hypercube", adaptive, 3);
    }
  expect_fields_have_the_reported_error<3>("simplex", false);
}

TEST(Application, TheGeneralEngineHandsOutItsOwnForest)
{
  Hooked application;
  application.set("Discretization/Degree", 2);
  application.mesh = [](dealii::Triangulation<2> &triangulation) {
    dealii::GridGenerator::subdivided_hyper_cube(triangulation, 4, 0, 1, true);
    for (const auto &cell : triangulation.active_cell_iterators())
      cell->set_material_id(7);
  };
  const mlcontrol::Solution<2> solution = application.solve();
  const auto *forest = dynamic_cast<const dealii::parallel::distributed::Triangulation<2> *>(
    &solution.dof_handler().get_triangulation());
  ASSERT_NE(forest, nullptr);
  EXPECT_EQ(forest->n_global_levels(), 3);
  EXPECT_EQ(forest->begin_active()->material_id(), 7);
  EXPECT_EQ(solution.dof_handler().get_fe().degree, 2);
  EXPECT_EQ(solution.state().locally_owned_elements(), solution.dof_handler().locally_owned_dofs());
}

TEST(Application, RefusesWhatWouldBeIgnoredOrWrong)
{
  Hooked application;
  const auto solve = [&] { application.solve(); };
  EXPECT_THAT([&] { application.set("Strenght", 1); },
              ThrowsMessage<mlcontrol::InputError>(HasSubstr("'Strength'")));

  application.laws = [](mlcontrol::Laws<2> &laws) {
    laws.reaction = [](const auto & /*x*/, const Number &y) { return y * y * y.value(); };
  };
  EXPECT_THAT(solve, ThrowsMessage<mlcontrol::InputError>(HasSubstr("derivative")));

  application.set("State equation/Reaction", "state");
  EXPECT_THAT(solve, ThrowsMessage<mlcontrol::InputError>(HasSubstr("ignored")));

  application.mesh = [](dealii::Triangulation<2> &triangulation) {
    dealii::GridGenerator::subdivided_hyper_cube(triangulation, 2);
    triangulation.begin_active()->set_refine_flag();
    triangulation.execute_coarsening_and_refinement();
  };
  EXPECT_THAT(solve, ThrowsMessage<mlcontrol::InputError>(HasSubstr("hanging")));
}

TEST(Application, RefinementFollowsTheManifoldsOfItsTriangulation)
{
  for (const unsigned int degree : {1, 3})
    {
      Hooked application;
      application.mesh = [](dealii::Triangulation<2> &triangulation) {
        dealii::GridGenerator::hyper_shell(triangulation, {}, 1, 2, 12);
      };
      application.set("Discretization/Degree", degree);
      application.set("Mesh/Refinement steps", 3);
      application.set("Definitions", "s = (x^2 + y^2 - 1)*(4 - x^2 - y^2)");
      application.set("State equation/Source", "16*(x^2 + y^2) - 20");
      application.set("Objective/Desired state", "s");
      application.set("Exact solution/State", "s");
      EXPECT_GT(application.solve().summary().levels.back().orders.state.value(), degree + 0.8);
    }
}

TEST(Application, ANumberCarriesTwoDerivatives)
{
  const auto f = [](const auto y) {
    return std::pow(y, 2.5) / std::cosh(y) + std::atan(y) * std::log(y) - std::sqrt(std::tan(y)) +
           std::pow(2 + y, y);
  };
  const Number jet = f(Number::variable(0.7));
  EXPECT_NEAR(jet.value(), f(0.7), 1e-14);
  EXPECT_NEAR(jet.derivative(), (f(0.7 + 1e-6) - f(0.7 - 1e-6)) / 2e-6, 1e-8);
  EXPECT_NEAR(jet.second_derivative(), (f(0.7 + 1e-4) - 2 * f(0.7) + f(0.7 - 1e-4)) / 1e-8, 1e-5);
  EXPECT_EQ(pow(Number::variable(0), 2).second_derivative(), 2);
}

TEST(Application, ItsOwnParametersMayBeWhateverParameterHandlerTakes)
{
  struct Own : Hooked
  {
    double conductivity = 1;
    std::string alias;
    int depth = 0;

    void declare_parameters(dealii::ParameterHandler &parameters) override
    {
      parameters.enter_subsection("Inlet/outlet");
      parameters.add_parameter("Conductivity (W/mK)", conductivity);
      parameters.declare_alias("Conductivity (W/mK)", "k", true);
      parameters.add_parameter("alias", alias);
      parameters.add_parameter("value", depth);
      parameters.leave_subsection();
    }
  } own;
  own.set("Inlet/outlet/Conductivity (W/mK)", 2.5);
  EXPECT_EQ(own.conductivity, 2.5);
  own.set("Inlet/outlet/k", 4);
  EXPECT_EQ(own.get("inlet/outlet/conductivity (W/mK)"), "4");

  const mlcontrol::testing::Scratch folder;
  own.read_parameters(folder.write(
    "own.prm", "subsection Inlet/outlet\nset k = 7\nset alias = Smith\nset value = 3\nend\n"));
  EXPECT_EQ(std::tie(own.conductivity, own.alias, own.depth), std::tuple(7., "Smith", 3));
}

TEST(Application, ItsOwnParametersHideNewerBuiltInOnes)
{
  class Older : public mlcontrol::Application<2>
  {
  public:
    Older()
    {
      set("Objective/Control cost", 1e-3);
      set("Objective/Desired state", 1);
      set("Mesh/Refinement steps", 0);
      set("Control/Factor", 3);
      set("Control/Acts on", "the lid");
    }

    double factor = 0;
    double budget = 0;

  private:
    void declare_parameters(dealii::ParameterHandler &parameters) override
    {
      parameters.enter_subsection("Control");
      parameters.add_parameter("Factor", factor);
      parameters.add_parameter("budget", budget);
      parameters.declare_entry("Acts on", "the wall");
      parameters.leave_subsection();
    }
  };
  Older older;
  older.set("Control/Budget", 0.01);
  EXPECT_EQ(older.factor, 3);
  EXPECT_EQ(older.budget, 0.01);
  EXPECT_EQ(older.get("Control/Acts on"), "the lid");

  Hooked plain;
  plain.set("Objective/Desired state", 1);
  plain.set("Mesh/Refinement steps", 0);
  EXPECT_EQ(older.solve().summary().objective, plain.solve().summary().objective);
}

TEST(Application, TheGlobalLocaleChangesNothingAndStays)
{
  struct Continental : std::numpunct<char>
  {
    char do_decimal_point() const override { return ','; }
    char do_thousands_sep() const override { return '.'; }
    std::string do_grouping() const override { return "\3"; }
  };
  const auto objective = [] {
    Hooked application;
    application.set("Strength", 1234.5);
    application.set("Objective/Desired state", "0.5");
    EXPECT_EQ(application.strength, 1234.5);
    return application.solve().summary().objective;
  };
  const std::locale continental(std::locale::classic(), new Continental);
  const std::locale before = std::locale::global(continental);
  const double found = objective();
  EXPECT_EQ(std::locale::global(before), continental);
  EXPECT_EQ(found, objective());
}

TEST(Application, LawsInTimeAgreeWithTheirFormulas)
{
  using Place = mlcontrol::Position<2>;
  const auto in_time = [](Hooked &application) {
    application.set("Time/End time", 0.5);
    application.set("Time/Steps", 4);
    application.set("Mesh/Refinement steps", 1);
    return application.solve().summary();
  };
  Hooked typed;
  typed.set("State equation/Capacity", "1 + x");
  typed.set("State equation/Reaction", "t*state^3");
  typed.set("Time/Initial state", "x*y");
  typed.set("Boundary conditions/Dirichlet", "all: x*y*cos(t)");
  typed.set("Objective/Desired state", "sin(4*t)*y");
  typed.set("Objective/Final state", 1);
  typed.set("Objective/Final weight", 0.1);
  typed.set("Control/Upper bound", "3 + t");

  Hooked coded;
  coded.laws = [](mlcontrol::Laws<2> &laws) {
    laws.capacity = [](const Place &x) { return 1 + x[0]; };
    laws.reaction = [](const Place &x, const mlcontrol::Number &y) { return x.time() * y * y * y; };
    laws.initial_state = [](const Place &x) { return x[0] * x[1]; };
    laws.dirichlet["all"] = [](const Place &x) { return x[0] * x[1] * std::cos(x.time()); };
    laws.desired_state = [](const Place &x) { return std::sin(4 * x.time()) * x[1]; };
    laws.final_state = 1.;
    laws.final_weight = 0.1;
    laws.upper_bound = [](const Place &x) { return 3 + x.time(); };
  };
  const mlcontrol::Summary expected = in_time(typed);
  const mlcontrol::Summary found = in_time(coded);
  EXPECT_TRUE(found.converged) << found.message;
  EXPECT_NEAR(found.objective, expected.objective, 1e-3 * expected.objective);
  EXPECT_EQ(found.history.at(0).second.back(), 0.5);
}
