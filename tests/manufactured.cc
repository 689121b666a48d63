// In the formulas, X0 to X2 are the coordinates, th and ps the state and the adjoint over α, and
// TH the unknown state, Z the unknown partner and Q its adjoint, all without units. A suffix is a
// derivative.

#include "manufactured.h"

#include "base/text.h"
#include "problem/evaluator.h"

#include <sstream>

namespace mlcontrol::testing
{
  namespace
  {
    std::string text(const double value)
    {
      return "(" + format_exactly(value) + ")";
    }

    std::string replaced_all(const std::string &formula, const char mark, const std::string &by)
    {
      std::string result;
      for (const char letter : formula)
        result += letter == mark ? by : std::string(1, letter);
      return result;
    }

    /// With each # replaced by a digit.
    std::string indexed(const std::string &formula, const unsigned int d)
    {
      return replaced_all(formula, '#', std::to_string(d));
    }

    std::string sum_over(const unsigned int dim, const std::string &formula)
    {
      std::vector<std::string> terms;
      for (unsigned int d = 0; d < dim; ++d)
        terms.push_back(indexed(formula, d));
      return "(" + join(terms, " + ") + ")";
    }

    std::string listed(const Coordinates &point, const unsigned int dim)
    {
      std::vector<std::string> entries;
      for (unsigned int d = 0; d < dim; ++d)
        entries.push_back(format_exactly(point[d]));
      return join(entries);
    }

    /// By direction and side.
    std::string wall(const unsigned int dim, const unsigned int d, const unsigned int side)
    {
      const std::array<std::string, 6> names = {"left", "right", "front", "back", "bottom", "top"};
      return names[(d + 1 == dim ? 4 : 2 * d) + side];
    }

    /// A rectangle in Gmsh's format, with its inner nodes moved at random.
    std::string uneven_mesh(const Coordinates &lower,
                            const Coordinates &upper,
                            const bool has_triangles,
                            Random random)
    {
      constexpr unsigned int n = 5;
      const auto node = [](const unsigned int i, const unsigned int j) {
        return " " + std::to_string(1 + i + (n + 1) * j);
      };
      std::ostringstream out;
      out.precision(17);
      out << "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n4\n";
      for (unsigned int part = 0; part < 4; ++part)
        out << "1 " << part + 1 << " \"" << wall(2, part / 2, part % 2) << "\"\n";
      out << "$EndPhysicalNames\n$Nodes\n" << (n + 1) * (n + 1) << '\n';
      for (unsigned int j = 0; j <= n; ++j)
        for (unsigned int i = 0; i <= n; ++i)
          {
            out << node(i, j);
            for (const auto &[d, k] : {std::pair(0, i), {1, j}})
              out << ' '
                  << lower[d] + (upper[d] - lower[d]) / n *
                                  (k + (k % n == 0 ? 0 : random.between(-0.2, 0.2)));
            out << " 0\n";
          }

      std::vector<std::string> elements;
      for (unsigned int i = 0; i < n; ++i)
        {
          elements.insert(elements.end(), {"1 2 1 1" + node(0, i) + node(0, i + 1),
                                           "1 2 2 2" + node(n, i) + node(n, i + 1),
                                           "1 2 3 3" + node(i, 0) + node(i + 1, 0),
                                           "1 2 4 4" + node(i, n) + node(i + 1, n)});
          for (unsigned int j = 0; j < n; ++j)
            {
              const std::string half = node(i, j) + node(i + 1, j) + node(i + 1, j + 1);
              elements.push_back(has_triangles ? "2 2 9 9" + half :
                                                 "3 2 9 9" + half + node(i, j + 1));
              if (has_triangles)
                elements.push_back("2 2 9 9" + node(i, j) + node(i + 1, j + 1) + node(i, j + 1));
            }
        }
      out << "$EndNodes\n$Elements\n" << elements.size() << '\n';
      for (std::size_t e = 0; e < elements.size(); ++e)
        out << e + 1 << ' ' << elements[e] << '\n';
      return out.str() + "$EndElements\n";
    }
  } // namespace

  Manufactured::Manufactured(const unsigned int seed)
    : seed(seed)
  {
    Random random(seed);
    dim = random.chance(0.12) ? 3 : 2;
    on_simplices = random.chance(0.4);
    is_axisymmetric = dim == 2 && random.chance(0.2);
    is_from_file = dim == 2 && random.chance(0.3);
    degree = dim == 3 || random.chance(0.55) ? 1 : on_simplices || random.chance(0.7) ? 2 : 3;
    asks_for_deal_ii = random.chance(0.2);
    goal = dim == 3 || random.chance(0.75) ? "" : random.chance(0.5) ? "energy" : "objective";

    place = std::array{Place::domain, Place::domain, Place::flux, Place::wall_value,
                       Place::actuators}[random.below(5)];
    has_bounds = random.chance(0.4);
    has_sparsity = random.chance(0.15);
    has_region = place == Place::domain && random.chance(0.3);
    has_state_bound = place == Place::domain && !has_bounds && !has_region && random.chance(0.3);
    has_weight = random.chance(0.3);
    has_sensors = random.chance(0.15);
    has_dirichlet_wall = place == Place::wall_value || random.chance(0.6);

    const auto maybe = [&](const double chance, const double low, const double high) {
      return random.chance(chance) ? random.between(low, high) : 0;
    };
    anisotropy = maybe(0.15, -0.6, 0.6);
    nonlinear_diffusion = maybe(0.2, 0.2, 1);
    cubic_reaction = maybe(0.3, 1, 10);
    if (random.chance(0.3))
      {
        diffusion = std::pow(10, random.between(place == Place::wall_value ? -1 : -3, 0));
        flow = {is_axisymmetric ? 0 : random.between(0.7, 1), random.between(-1, 1), 0};
        burgers = is_axisymmetric ? 0 : maybe(0.4, -0.4, 0.4);
      }
    control_cost = std::pow(10, random.between(-4, -1));

    lower[0] = is_axisymmetric ? 0.5 : 0;
    for (unsigned int d = 0; d < dim; ++d)
      {
        upper[d] = lower[d] + (d == 0 ? 1 : random.between(0.4, 1.5));
        state_wave[d] = random.between(1, 3);
        adjoint_wave[d] = random.between(-3, 3);
      }
    phases = {random.between(0, 6), random.between(0, 6)};

    has_nominal = random.chance(0.3);
    controls_diffusion = place == Place::actuators && random.chance(0.4);
    has_bounds |= controls_diffusion;
    tilt = maybe(0.25, -0.4, 0.6);
    feedback = place == Place::wall_value ? 0 : maybe(0.3, -0.4, 0.4);
    price = has_state_bound ? 0 : maybe(0.3, -0.1, 0.15);

    has_partner = !is_axisymmetric && random.chance(0.2);
    couplings = {maybe(0.7, -0.8, 0.8), random.between(-0.8, 0.8)};
  }

  std::string Manufactured::both(const std::string &own, const std::string &partner) const
  {
    return has_partner ? "[" + own + ", " + partner + "]" : own;
  }

  bool Manufactured::is_smooth() const
  {
    return !has_bounds && !has_sparsity && !has_region && !has_state_bound && !has_sensors &&
           place != Place::wall_value && diffusion == 1 && goal.empty();
  }

  Settings Manufactured::mesh(const Units &units, const Scratch &folder) const
  {
    const Settings general = {
      {"Dimension", std::to_string(dim)},
      {"Mesh/Coordinates", is_axisymmetric ? "axisymmetric" : "cartesian"},
      {"Mesh/Adaptivity/Enabled", goal.empty() ? "false" : "true"},
      {"Mesh/Adaptivity/Goal", goal.empty() ? "energy" : goal},
      {"Mesh/Adaptivity/Maximum nodes", "1500"},
      {"Mesh/Refinement steps", !goal.empty()          ? "30" :
                                dim == 3 || degree > 1 ? "2" :
                                                         "3"},
      {"Discretization/Degree", std::to_string(degree)},
      {"Discretization/Engine", asks_for_deal_ii ? "deal.II" : "automatic"}};
    const Coordinates low = units.length * lower;
    const Coordinates high = units.length * upper;
    if (is_from_file)
      return general +
             Settings{{"Mesh/File", folder.write("uneven.msh", uneven_mesh(low, high, on_simplices,
                                                                           Random(seed)))}};
    return general + Settings{{"Mesh/Cell type", on_simplices ? "simplex" : "hypercube"},
                              {"Mesh/Subdivisions", dim == 3 ? "3" : "4"},
                              {"Mesh/Lower corner", listed(low, dim)},
                              {"Mesh/Upper corner", listed(high, dim)}};
  }

  std::string Manufactured::waves(const Units &units) const
  {
    const std::string power = std::to_string(is_axisymmetric ? 3 : dim);
    std::vector<std::string> all = {"L = " + text(units.length),
                                    "D = " + text(units.state),
                                    "T0 = " + text(units.zero),
                                    "K = " + text(units.conductivity),
                                    "V = L^" + power,
                                    "A = " + text(control_cost),
                                    "k0 = " + text(diffusion),
                                    "mu = " + text(nonlinear_diffusion),
                                    "an = " + text(anisotropy),
                                    "cub = " + text(cubic_reaction),
                                    "bur = " + text(burgers),
                                    "TH = (own - T0)/D",
                                    "E = " + text(units.partner),
                                    has_partner ? "Z = partner/E; Q = 0.7" : "Z = 0; Q = 0",
                                    "to_own = " + text(has_partner ? couplings[0] : 0),
                                    "to_partner = " + text(couplings[1])};
    for (unsigned int d = 0; d < dim; ++d)
      for (const std::string &definition :
           {"X# = " + std::string(1, static_cast<char>('x' + d)) + "/L",
            "a# = " + text(state_wave[d]), "c# = " + text(adjoint_wave[d]),
            "b# = " + text(flow[d])})
        all.push_back(indexed(definition, d));

    // The adjoint has a factor g that vanishes on a Dirichlet wall.
    all.insert(all.end(), {"xi = X0 - " + text(lower[0]),
                           "s = " + sum_over(dim, "a#*X#") + " + " + text(phases[0]),
                           "t = " + sum_over(dim, "c#*X#") + " + " + text(phases[1]),
                           has_dirichlet_wall ? "g = xi; g0 = 1" : "g = 1; g0 = 0",
                           "g1 = 0; g2 = 0", "th = sin(s); ps = g*sin(t); k = k0*(1 + mu*th^2)"});
    for (unsigned int d = 0; d < dim; ++d)
      all.push_back(indexed("th# = a#*cos(s); ps# = g#*sin(t) + g*c#*cos(t)", d));

    // The diffusion is k M, and M has `an` beside its first two diagonal entries.
    for (const std::string f : {"th", "ps", "a", "c"})
      for (unsigned int d = 0; d < dim; ++d)
        all.push_back(
          replaced_all(indexed("M@# = @#", d) + (d < 2 ? indexed(" + an*@#", 1 - d) : ""), '@', f));
    const std::string radial = is_axisymmetric ? "1/X0" : "0";
    all.push_back("lap_th = -" + sum_over(dim, "a#*Ma#") + "*th + Mth0*" + radial);
    all.push_back("lap_ps = 2*g0*Mc0*cos(t) - " + sum_over(dim, "c#*Mc#") + "*ps + Mps0*" + radial);

    // The control, its unit, and that of its integrals.
    const std::map<Place, std::string> controls = {
      {Place::domain, "free = -ps; U = K*D/L^2; W = V"},
      {Place::flux, "free = -ps; U = K*D/L; W = V/L"},
      {Place::wall_value, "free = -k*Mps0; U = D; W = V/L"},
      {Place::actuators, "free = 0; U = K*D/L^2; W = 1"}};
    all.insert(
      all.end(),
      {controls.at(place), "fs = " + text(feedback), "gx = 1 + " + text(tilt) + "*xi",
       "gs = gx + fs*th",
       !has_nominal              ? "nom = 0" :
       place == Place::actuators ? "nom = 0.1" :
                                   "nom = 0.2 - 0.3*X1",
       place == Place::actuators ? "pull = 0" : "pull = gs*free - " + text(price),
       has_sparsity ? "shrunk = nom + sign(pull)*max(abs(pull) - 0.1, 0)" : "shrunk = nom + pull",
       has_bounds ? "low = -0.3; high = 0.4" : "low = -1e3; high = 1e3",
       has_region ? "inside = xi > 0.3" : "inside = 1", "u = inside*max(low, min(shrunk, high))"});
    return join(all, "; ");
  }

  Settings Manufactured::equation() const
  {
    const std::string matrix =
      dim == 2 ? "[[1, an], [an, 1]]" : "[[1, an, 0], [an, 1, 0], [0, 0, 1]]";
    const std::string kappa = "K*k0*(1 + mu*TH^2)";
    const std::string gradient =
      dim == 2 ? "[@_x + an*@_y, @_y + an*@_x]" : "[@_x + an*@_y, @_y + an*@_x, @_z]";
    const std::string transport = sum_over(dim, "b#*th#");
    return {{"State equation/Components", has_partner ? "own, partner" : "own"},
            has_partner && anisotropy != 0 ?
              Settings::value_type("State equation/Flux",
                                   both(kappa + "*" + replaced_all(gradient, '@', "own"),
                                        "K*" + replaced_all(gradient, '@', "partner"))) :
              Settings::value_type("State equation/Diffusion",
                                   both(kappa + "*" + (anisotropy != 0 ? matrix : "1"), "K")),
            {"State equation/Convection", dim == 2 ? "K/L*[b0, b1]" : "K/L*[b0, b1, b2]"},
            {"State equation/Reaction",
             "K/L^2*" + both("D*(TH + cub*TH^3 + bur*TH*own_x*L/D + to_own*(Z - th))",
                             "E*(Z + to_partner*(TH - th))")},
            {"State equation/Source",
             "K/L^2*" +
               both("D*(-k*lap_th - 2*k0*mu*th*" + sum_over(dim, "th#*Mth#") + " + " + transport +
                      " + th + cub*th^3 + bur*th*th0" + (place == Place::domain ? " - gs*u)" : ")"),
                    "E*(-lap_th + " + transport + " + th)")}};
  }

  Settings Manufactured::boundary() const
  {
    // Each flux has a Robin term, which is stronger than any flow that enters. @ is the normal.
    std::vector<std::string> fluxes;
    std::vector<std::string> costs;
    for (unsigned int face = has_dirichlet_wall && !has_partner ? 1 : 0; face < 2 * dim; ++face)
      {
        const unsigned int d = face / 2;
        const auto on_face = [&](const std::string &formula) {
          return wall(dim, d, face % 2) + ": " +
                 replaced_all(indexed(formula, d), '@', face % 2 == 0 ? "(-1)" : "1");
        };
        const bool is_fixed = has_dirichlet_wall && face == 0;
        const bool is_controlled = place == Place::flux && face == 1;
        const std::string flux =
          std::string("K*D/L*(@*k*Mth# + 2*(th - TH))") + (is_controlled ? " - U*gs*u" : "");
        const std::string cost = std::string("(@*(k*Mps# + (b# + (# == 0)*bur*th)*ps) + 2*ps") +
                                 (is_controlled ? " - fs*u*ps" : "") + ")*(TH - th)";
        fluxes.push_back(on_face(both(is_fixed ? "none" : flux, "K*E/L*(@*Mth# + 2*(th - Z))")));
        costs.push_back(
          on_face("D^2*L/V*A*(" + (is_fixed ? "0" : cost) + " + Q*(@*b# + 2)*(Z - th))"));
      }
    return {
      {"Boundary conditions/Dirichlet",
       !has_dirichlet_wall ?
         "" :
         "left: " + both(place == Place::wall_value ? "T0 + D*(th - gs*u)" : "T0 + D*th", "none")},
      {"Boundary conditions/Flux", join(fluxes, "; ")},
      {"Objective/Boundary term", join(costs, "; ")}};
  }

  Settings Manufactured::control() const
  {
    Settings all = {
      {"Control/Region", both("inside")},
      {"Control/Nominal value", "U*nom"},
      {"Control/Factor", controls_diffusion ? "0.2*K*k0/U*(gx + fs*sin(TH))" : "gx + fs*TH"}};
    if (controls_diffusion)
      all.emplace_back("Control/Acts on", "diffusion");
    if (place == Place::flux || place == Place::wall_value)
      all.emplace_back("Control/Boundary", place == Place::flux ? "right" : "left");
    if (place == Place::actuators)
      all.emplace_back("Control/Actuators",
                       "near: " + both(controls_diffusion ? "1 - xi" : "xi < 0.3") +
                         "; far: " + both("xi^2"));
    else
      all.emplace_back("Exact solution/Control", both("U*u"));
    if (has_bounds)
      all = all + Settings{{"Control/Lower bound", "U*low"}, {"Control/Upper bound", "U*high"}};
    if (has_state_bound)
      all.emplace_back("State bounds/Upper bound",
                       both("T0 + D*(th + max(0, abs(xi - 0.6) - 0.2)^2)", "none"));
    return all;
  }

  Settings Manufactured::cost() const
  {
    // The tracking vanishes at the solution. A linear term drives the adjoint, less the multiplier
    // of a bound on the state.
    return {
      {"Objective/Desired state", both("T0 + D*th")},
      {"Objective/Weight", both(has_weight ? "(xi < 0.7)/V" : "1/V")},
      {"Objective/Domain term", "D^2/V*A*(-k*lap_ps - " + sum_over(dim, "b#*ps#") +
                                  " - bur*th*ps0 + (1 + 3*cub*th^2)*ps + to_partner*Q" +
                                  (place == Place::domain ? " - fs*u*ps" : "") +
                                  (has_state_bound ? " - 100*max(0, 0.04 - (xi - 0.6)^2))" : ")") +
                                  "*(TH - th) + D^2/V*A*(Q + to_own*ps)*(Z - th)"}};
  }

  Settings Manufactured::settings(const Units &units, const Scratch &folder) const
  {
    if (price == 0)
      return without_budget(units, folder);
    const std::string total =
      place == Place::actuators ?
        "V*" + text(-0.2 * price) :
        "W*" + text(integral(folder, [](const double u, double /*distance*/) { return u; })[0]);
    return without_budget(units, folder) +
           Settings{{price > 0 ? "Control/Budget" : "Control/Total", "U*" + total}};
  }

  Settings Manufactured::without_budget(const Units &units, const Scratch &folder) const
  {
    const double volume = std::pow(units.length, is_axisymmetric ? 3 : dim);
    const double flux = units.conductivity * units.state / units.length;
    const double unit = place == Place::wall_value ? units.state :
                        place == Place::flux       ? flux :
                                                     flux / units.length;
    const double measure = place == Place::actuators ? 1 :
                           place == Place::domain    ? volume :
                                                       volume / units.length;
    const double factor = control_cost * units.state * units.state / measure / unit;
    Settings all =
      mesh(units, folder) + equation() + boundary() + control() + cost() +
      Settings{{"Definitions", waves(units)},
               {"Objective/Control cost", format_exactly(factor / unit)},
               {"Objective/Sparsity cost", format_exactly(has_sparsity ? 0.1 * factor : 0)}};
    if (has_sensors)
      all.emplace_back("Objective/Observations",
                       listed(units.length * (lower + 0.43 * (upper - lower)), dim) + ": " +
                         both("T0 + D*th", "none"));
    return all;
  }

  Settings Manufactured::control_nearby(const double size) const
  {
    const std::string moved = "max(low, min(u + " + text(size) +
                              (place == Place::actuators ? "*[1, -0.5]" : "*cos(3*X0 + 2*X1)") +
                              ", high))";
    return {{"Control/Lower bound", moved}, {"Control/Upper bound", moved}};
  }

  std::array<double, 2> Manufactured::objective(const Scratch &folder) const
  {
    return integral(folder, [this](double /*u*/, const double distance) {
      return control_cost *
             (distance * distance / 2 + (has_sparsity ? 0.1 * std::abs(distance) : 0));
    });
  }

  std::array<double, 2>
  Manufactured::integral(const Scratch &folder,
                         const std::function<double(double u, double distance)> &f) const
  {
    const std::unique_ptr<Study> study = make_study(without_budget({}, folder));
    const Control &control = study->problem.control;
    Evaluator exact(
      {control.exact[0].expression, study->problem.measure, control.nominal[0].expression,
       place == Place::domain ? study->problem.cells.control_region[0].expression : 1.});

    // By the midpoint rule, on a grid that follows the region.
    const auto midpoints = [&](const unsigned int n) {
      const std::array<unsigned int, 3> counts = {place == Place::domain ? n : 1, n,
                                                  dim == 3 ? n : 1};
      double sum = 0;
      for (unsigned int i = 0; i < counts[0] * counts[1] * counts[2]; ++i)
        {
          Coordinates point{};
          double dx = 1;
          for (unsigned int d = 0, rest = i; d < dim; rest /= counts[d++])
            {
              const double h = (upper[d] - lower[d]) / counts[d];
              point[d] = lower[d] + h * (rest % counts[d] + 0.5);
              dx *= h;
            }
          if (place != Place::domain)
            point[0] = place == Place::flux ? upper[0] : lower[0];
          const std::vector<double> at = exact.at(point, 0);
          sum += dx * at[1] * at[3] * f(at[0], at[0] - at[2]);
        }
      return sum;
    };
    const unsigned int n = dim == 3 ? 20 : place == Place::domain ? 100 : 2000;
    const double coarse = midpoints(n);
    const double fine = midpoints(2 * n);
    return {fine + (fine - coarse) / 3,
            std::abs(fine - coarse) / (has_bounds || has_sparsity ? 1 : 30)};
  }
} // namespace mlcontrol::testing
