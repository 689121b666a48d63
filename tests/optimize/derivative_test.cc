#include "bench.h"
#include "optimize/discrete/reduced_problem.h"
#include "optimize/stationary/small_system.h"
#include "optimize/stationary/whole_system.h"

#include <gtest/gtest.h>

namespace mlcontrol::testing
{
  namespace
  {
    std::vector<Settings> all_discretizations()
    {
      std::vector<Settings> all;
      for (const Settings &type : cell_types())
        for (const Settings &settings : discretizations(type, type[0].second == "2" ? 3 : 1))
          all.push_back(settings);

      // Each new term alone, and then all together. The convection is stabilised in part of the
      // mesh.
      const Settings matrix = {{"State equation/Diffusion", "[[1 + x, 0.3*y], [0.3*y, 2]]"}};
      const Settings nonlinear = {
        {"State equation/Diffusion",
         "[[1 + state^2, 0.1*sin(state)], [0.1*sin(state), 2 + 0.2*tanh(0.1*state_x)]]"}};
      const Settings convection = {{"State equation/Convection", "[60*y, -40*x*x]"}};
      const Settings reaction = {
        {"State equation/Reaction", "state^3 + 0.3*state*state_x + 0.1*sin(0.2*state_y)"}};
      const Settings cost = {
        {"Objective/Domain term", "x*state^4 + 0.01*(state_x*state - state_y)^2"}};
      const Settings general = {{"Discretization/Engine", "deal.II"}};
      for (const Settings &terms : {matrix, nonlinear, convection, reaction, cost,
                                    nonlinear + convection + reaction + cost})
        {
          all.push_back(cell_types()[0] + general + terms +
                        Settings{{"Discretization/Degree", "2"}});
          all.push_back(cell_types()[1] + general + terms);
        }
      all.push_back(cell_types()[2] + general + reaction + cost +
                    Settings{{"State equation/Convection", "[60*y, -40*x*x, 9]"},
                             {"State equation/Diffusion", "1 + state^2 + tanh(0.1*state_z)^2"}});
      all.push_back(cell_types()[0] + Settings{{"Objective/Domain term", "x*state^4"}});
      return all;
    }

    /// The step is so short that no quadrature point crosses a kink of the control law.
    void expect_inverse_of_differences(OptimalitySystem &system,
                                       const Iterate &x,
                                       const Iterate &direction,
                                       const double tolerance)
    {
      constexpr double step = 1e-7;
      Iterate ahead = x;
      Iterate behind = x;
      add(ahead, step, direction);
      add(behind, -step, direction);
      Iterate change = system.residual(ahead);
      add(change, -1., system.residual(behind));

      ASSERT_TRUE(system.linearize(x));
      Iterate error = system.solve(change, 1e-8).value();
      add(error, -2 * step, direction);
      EXPECT_LT(system.max_norm(error.state), tolerance * step);
      EXPECT_LT(system.max_norm(error.adjoint), tolerance * step);
      EXPECT_LT(max_norm(error.moments), tolerance * step);
    }
  } // namespace

  TEST(Derivatives, TheNewtonMatrixMatchesDifferences)
  {
    for (const Settings &type : all_discretizations())
      for (const char *boundary : {"", "right"})
        {
          SCOPED_TRACE(describe(type));
          const Bench bench({}, 1, type + Settings{{"Control/Boundary", boundary}});
          const Iterate x{bench.rough(1, 1), bench.rough(1, 2)};
          const Iterate direction{bench.rough(1, 3), bench.rough(1, 4)};
          CoupledWork work;
          PhaseTimer timer;
          WholeSystem whole(*bench.levels, *bench.system, bench.study->problem.control.law(),
                            nullptr, bench.study->settings.discretization.costs, work, timer);
          expect_inverse_of_differences(whole, x, direction, 1e-5);

          SmallSystem small(*bench.levels, *bench.system, 0, {&direction.state, &direction.adjoint},
                            timer);
          const Iterate zero = small.start_at(x);
          expect_inverse_of_differences(
            small, zero, {Vector(zero.state.size(), 0.5), Vector(zero.state.size(), -0.3)}, 1e-5);
        }
  }

  TEST(Derivatives, TheNewtonMatrixOfEveryKindOfControlMatchesDifferences)
  {
    const Settings factor = {{"Control/Factor", "(1 + y)*cos(state)"},
                             {"Control/Nominal value", "0.1"}};
    const Settings total = {{"Control/Total", "0.05"}};
    const Settings actuators = {{"Control/Actuators", "a: x; b: y > 0.6; c: x*y"},
                                {"Control/Lower bound", "-0.3"},
                                {"Objective/Sparsity cost", "0"}};
    const Settings diffusion =
      actuators + Settings{{"Control/Acts on", "diffusion"}, {"Control/Factor", "0.1*cos(state)"}};
    const Settings wall = {{"Control/Boundary", "right"}};
    const Settings flow = {{"State equation/Convection", "[60*y, -40*x*x]"},
                           {"Discretization/Degree", "2"}};
    for (const Settings &kind :
         {factor, total, factor + total, factor + total + wall, factor + total + flow,
          actuators + total, actuators + factor, actuators + factor + total + wall, diffusion,
          diffusion + total + flow, total + Settings{{"Control/Factor", "1 + x"}}})
      {
        SCOPED_TRACE(describe(kind));
        const Bench bench({}, 1, kind);
        Iterate x{bench.rough(1, 1), bench.rough(1, 2)};
        Iterate direction{bench.rough(1, 3), bench.rough(1, 4)};
        x.moments = bench.system->functionals(x, x).moments;
        direction.moments = Vector(x.moments.size(), 0.2);
        CoupledWork work;
        PhaseTimer timer;
        WholeSystem whole(*bench.levels, *bench.system, bench.study->problem.control.law(), nullptr,
                          bench.study->settings.discretization.costs, work, timer);
        expect_inverse_of_differences(whole, x, direction, 1e-3);

        SmallSystem small(*bench.levels, *bench.system, 0, {&direction.state, &direction.adjoint},
                          timer);
        const Iterate zero = small.start_at(x);
        expect_inverse_of_differences(
          small, zero,
          {Vector(zero.state.size(), 0.5), Vector(zero.state.size(), -0.3), direction.moments},
          1e-3);
      }
  }

  TEST(Derivatives, TheReducedGradientMatchesDifferences)
  {
    for (const Settings &type : all_discretizations())
      for (const char *boundary : {"", "right"})
        {
          // Without bounds and sparsity the control is -q/α, and J′(u) δu = (α u + p, δu).
          SCOPED_TRACE(describe(type));
          const Bench bench({}, 1,
                            type + Settings{{"Control/Boundary", boundary},
                                            {"Control/Lower bound", "none"},
                                            {"Control/Upper bound", "none"},
                                            {"Objective/Sparsity cost", "0"}});
          EllipticSolver solver(bench.study->problem, *bench.levels, {});
          ReducedProblem reduced(*bench.system, solver);
          const Vector q = bench.rough(1, 1);
          const Vector direction = bench.rough(1, 2);

          Iterate response{bench.level().zero_vector(), bench.level().zero_vector()};
          bench.system->impose_dirichlet_values(response.state);
          const auto objective = [&](const double step) {
            Iterate x{response.state, q};
            add(x.adjoint, step, direction);
            EXPECT_TRUE(reduced.respond(x, response, 1e-10, Reaction::linearized, 0));
            return bench.system->functionals(x, response).objective;
          };
          const double slope = (objective(1e-3) - objective(-1e-3)) / 2e-3;
          objective(0);
          EXPECT_NEAR(
            bench.level().dot(difference(response.adjoint, q), bench.control_load(direction)),
            slope, 1e-6 * std::abs(slope));
        }
  }

  TEST(Derivatives, ASlopeWithinAStepSeesTheFreeRangeThatTheStepWouldCross)
  {
    const ControlLaw law(0.01, 0);
    const ControlData<double> at{-1, 1, 0};
    EXPECT_DOUBLE_EQ(law.slope_within(0., 1., at), 100);
    EXPECT_DOUBLE_EQ(law.slope_within(0.5, 1., at), 1);
    EXPECT_DOUBLE_EQ(law.slope_within(0.5, -1., at), 1);
    EXPECT_EQ(law.slope_within(0.5, 0.1, at), 0);
    EXPECT_EQ(law.slope_within(0.5, 0., at), 0);
  }

  TEST(Derivatives, TheControlLawMinimisesAndItsDefectIsTheLeastShift)
  {
    Random random(5);
    for (unsigned int i = 0; i < 2000; ++i)
      {
        const double alpha = random.between(0.1, 2);
        const double gamma = random.chance(0.5) ? random.between(0, 1) : 0;
        const double lower = random.chance(0.2) ? 0 : random.between(-2, 1);
        const double upper = lower + random.between(0, 3);
        const double p = random.between(-3, 3);
        ControlLaw law(alpha, gamma);
        law.shift = random.chance(0.5) ? random.between(-1, 1) : 0;
        const ControlData<double> at{lower, upper, random.chance(0.5) ? random.between(-1, 1) : 0};
        const double u = law.value(p, at);
        const auto cost = [&](const double v) {
          return alpha / 2 * std::pow(v - at.nominal, 2) + gamma * std::abs(v - at.nominal) +
                 (p + law.shift) * v;
        };
        EXPECT_LE(cost(u), cost(random.between(lower, upper)) + 1e-14);
        EXPECT_NEAR(law.defect(u, p, at), 0, 1e-14);
        EXPECT_NEAR(law.value(law.argument_for(u, at.nominal), at), u, 1e-14);

        const double other = random.between(-3, 3);
        const double shift = std::copysign(alpha * law.defect(u, other, at), p - other);
        EXPECT_NEAR(law.value(other + shift, at), u, 1e-13);
        EXPECT_TRUE(std::abs(shift) < 1e-6 || law.value(other + 0.99 * shift, at) != u);
      }
  }
} // namespace mlcontrol::testing
