#include "manufactured_flow.h"

#include "base/text.h"

namespace mlcontrol::testing
{
  namespace
  {
    /// A function of s that is flat at 0 and 1, and its derivatives, as name0 to name3.
    std::string profile(const std::string &name,
                        const std::string &s,
                        const std::array<std::string, 4> &derivatives)
    {
      std::string text;
      for (unsigned int k = 0; k < derivatives.size(); ++k)
        {
          text += name + std::to_string(k) + " = ";
          for (const char c : derivatives[k])
            text += c == 's' ? s : std::string(1, c);
          text += "; ";
        }
      return text;
    }

    /// The flow with the stream function 60 f(X) g(Y), its derivatives by X and Y, and its
    /// Laplacian.
    std::string flow(const std::string &name, const std::string &f, const std::string &g)
    {
      const auto derivative = [&](const int i, const int j) {
        const auto term = [&](const int by_x, const int by_y) {
          return f + std::to_string(by_x) + "*" + g + std::to_string(by_y);
        };
        return "60*[" + term(i, j + 1) + ", -" + term(i + 1, j) + "]";
      };
      return name + " = " + derivative(0, 0) + "; " + name + "X = " + derivative(1, 0) + "; " +
             name + "Y = " + derivative(0, 1) + "; " + name + "L = " + derivative(2, 0) + " + " +
             derivative(0, 2) + "; ";
    }
  } // namespace

  ManufacturedFlow::ManufacturedFlow(const unsigned int seed)
  {
    Random random(seed);
    cell_type = random.chance(0.5) ? "simplex" : "hypercube";
    degree = random.chance(0.25) && cell_type == "hypercube" ? 3 : 2;
    is_adaptive = random.chance(0.25);
    viscosity = std::pow(10, random.between(-1, 0.5));
    density = random.chance(0.6) ? viscosity * random.between(1, 20) : 0;
    cost = std::pow(10, random.between(-4, -2)) / (viscosity * viscosity);
    bound = random.chance(0.6) ? random.between(0.2, 0.6) : bound;
    threshold = random.chance(0.3) ? random.between(0.05, 0.2) : 0;
  }

  Settings ManufacturedFlow::settings(const Units &units) const
  {
    const std::array<std::string, 4> even = {"s^2*(1 - s)^2", "2*s - 6*s^2 + 4*s^3",
                                             "2 - 12*s + 12*s^2", "24*s - 12"};
    const std::array<std::string, 4> skew = {"2*s^3*(1 - s)^2", "6*s^2 - 16*s^3 + 10*s^4",
                                             "12*s - 48*s^2 + 40*s^3", "12 - 96*s + 120*s^2"};
    const auto number = [](const std::string &name, const double value) {
      return name + " = " + format_exactly(value) + "; ";
    };
    const double force = units.viscosity * units.velocity / (units.length * units.length);
    const double cost_unit = std::pow(units.velocity / force, 2);

    // The state is v, the adjoint -A w, and the control what the threshold and the bound leave of
    // w.
    Settings settings = {
      {"Definitions", number("L", units.length) + number("V", units.velocity) + number("F", force) +
                        number("mu", viscosity) + number("rho", density) + number("A", cost) +
                        number("B", bound) + number("S", threshold) + "xi = x/L; eta = y/L; " +
                        profile("a", "xi", even) + profile("b", "eta", even) +
                        profile("c", "eta", skew) + flow("v", "a", "b") + flow("w", "a", "c") +
                        "best = max(-B, min(B, w - max(-S, min(S, w))))"},
      {"Mesh/Upper corner", format_exactly(units.length) + ", " + format_exactly(units.length)},
      {"Mesh/Cell type", cell_type},
      {"Mesh/Subdivisions", "4"},
      {"Mesh/Refinement steps", is_adaptive ? "4" : "2"},
      {"Mesh/Adaptivity/Enabled", is_adaptive ? "true" : "false"},
      {"Discretization/Degree", std::to_string(degree)},
      {"State equation/Model", density > 0 ? "Navier-Stokes" : "Stokes"},
      {"State equation/Viscosity", format_exactly(units.viscosity * viscosity)},
      {"State equation/Source", "F*(rho*(v[0]*vX + v[1]*vY) - mu*vL + [3*xi^2*eta, xi^3] - best)"},
      {"Objective/Desired state", "V*(v + A*(rho*([vX[0]*w[0] + vX[1]*w[1], vY[0]*w[0] + "
                                  "vY[1]*w[1]] - v[0]*wX - v[1]*wY) - mu*wL + [eta, xi]))"},
      {"Objective/Control cost", format_exactly(cost * cost_unit)},
      {"Objective/Sparsity cost", format_exactly(threshold * force * cost * cost_unit)},
      {"Control/Lower bound", "-F*B"},
      {"Control/Upper bound", "F*B"},
      {"Exact solution/State", "V*v"},
      {"Exact solution/Control", "F*best"},
      {"Exact solution/Pressure", "F*L*xi^3*eta"}};
    if (density > 0)
      settings.emplace_back("State equation/Density", "rho*F*L/V^2");
    return settings;
  }
} // namespace mlcontrol::testing
