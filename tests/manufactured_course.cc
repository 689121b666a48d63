#include "manufactured_course.h"

#include "base/text.h"

namespace mlcontrol::testing
{
  ManufacturedCourse::ManufacturedCourse(const unsigned int seed)
  {
    Random random(seed);
    cell_type = random.chance(0.5) ? "simplex" : "hypercube";
    engine = random.chance(0.3) ? "deal.II" : "automatic";
    degree = random.chance(0.2) ? 2 : 1;
    n_steps = 3 + random.below(3);
    if (random.chance(0.3))
      {
        capacity = "(1 + x + tau)";
        capacity_rate = "1";
      }
    diffusion = random.chance(0.3) ? "(1 + 0.5*sin(3*tau))" : random.number(0.3, 2);
    speed = random.chance(0.6) ? "0" : random.chance(0.5) ? "4*cos(2*tau)" : random.number(-4, 4);
    weight = random.chance(0.3) ? "(1 + tau*y)" : "1";
    cubic = random.chance(0.4) ? random.between(1, 10) : 0;
    final_weight = random.chance(0.4) ? random.between(0.5, 3) : 0;
    cost = std::pow(10, random.between(-3.5, -1.5));
    sparsity = random.chance(0.25) ? cost : 0;
    has_bounds = random.chance(0.7);
    has_moving_wall = random.chance(0.4);
    has_factor = random.chance(0.25);
    const std::vector<std::string> others = {"semismooth Newton", "SQP", "projected gradient"};
    method = random.chance(0.6) ? method : others[random.below(others.size())];
  }

  Settings ManufacturedCourse::settings(const Units &units) const
  {
    const auto number = [](const double value) { return "(" + format_exactly(value) + ")"; };
    const auto in_units = [](const std::string &state) { return "Z + Y*(" + state + ")"; };

    // Without a final cost the adjoint vanishes at the end.
    const std::string phase = final_weight > 0 ? "2*tau" : "pi/2*tau";
    const std::string frequency = final_weight > 0 ? "2" : "pi/2";
    const std::string wall = has_moving_wall ? "0.5" : "0";
    const std::string definitions = join(
      {"S = " + number(units.time),
       "Y = " + number(units.state),
       "Z = " + number(units.zero),
       "tau = t/S",
       "v = (state - Z)/Y",
       "A = " + number(cost),
       "s1 = sin(pi*x)*sin(pi*y)",
       "s2 = sin(2*pi*x)*sin(pi*y)",
       "c = " + capacity,
       "kappa = " + diffusion,
       "b = " + speed,
       "w = " + weight,
       "r = " + number(cubic),
       "ybar = cos(3*tau)*s1 + " + wall + "*x*sin(2*tau)",
       "y_t = -3*sin(3*tau)*s1 + 2*" + wall + "*x*cos(2*tau)",
       "y_x = pi*cos(3*tau)*cos(pi*x)*sin(pi*y) + " + wall + "*sin(2*tau)",
       "pbar = 5*A*cos(" + phase + ")*s2",
       "p_t = -5*A*" + frequency + "*sin(" + phase + ")*s2",
       "p_x = 10*pi*A*cos(" + phase + ")*cos(2*pi*x)*sin(pi*y)",
       has_factor ? "g = 2 + ybar" : "g = 1",
       "free = -sign(g*pbar)*max(abs(g*pbar) - " + number(sparsity) + ", 0)/A",
       has_bounds ? "ubar = max(-3, min(2 + tau, free))" : "ubar = free",
       "slope = -c*p_t - " + capacity_rate + "*pbar + 5*pi^2*kappa*pbar - b*p_x + 3*r*ybar^2*pbar" +
         (has_factor ? " - ubar*pbar" : "")},
      "; ");
    Settings all = {
      {"Definitions", definitions},
      {"Mesh/Cell type", cell_type},
      {"Mesh/Subdivisions", degree == 1 ? "6" : "3"},
      {"Mesh/Refinement steps", "2"},
      {"Discretization/Engine", engine},
      {"Discretization/Degree", std::to_string(degree)},
      {"Solver/Method", method},
      {"Time/End time", format_exactly(units.time)},
      {"Time/Steps", std::to_string(n_steps)},
      {"Time/Initial state", in_units("ybar")},
      {"State equation/Capacity", "S*c/Y"},
      {"State equation/Diffusion", "kappa/Y"},
      {"State equation/Reaction", cubic > 0 ? "r*v^3" : "0"},
      {"State equation/Source", "c*y_t + 2*pi^2*kappa*cos(3*tau)*s1 + b*y_x + r*ybar^3 - g*ubar"},
      {"Boundary conditions/Dirichlet", "all: " + in_units(has_moving_wall ? "ybar" : "0")},
      {"Objective/Weight", "w/Y^2"},
      {"Objective/Desired state", in_units("ybar - slope/w")},
      {"Objective/Control cost", format_exactly(cost)},
      {"Objective/Sparsity cost", format_exactly(sparsity)},
      {"Control/Factor", has_factor ? "2 + v" : "1"},
      {"Exact solution/Control", "ubar"},
      {"Exact solution/State", in_units("ybar")},
      {"Exact solution/Adjoint", "pbar"}};
    if (speed != "0")
      all.emplace_back("State equation/Convection", "[b/Y, 0]");
    if (has_bounds)
      all = all + Settings{{"Control/Lower bound", "-3"}, {"Control/Upper bound", "2 + tau"}};
    if (final_weight > 0)
      all = all +
            Settings{{"Objective/Final weight", "S/Y^2*" + number(final_weight)},
                     {"Objective/Final state", in_units("ybar - c*pbar/" + number(final_weight))}};
    return all;
  }
} // namespace mlcontrol::testing
