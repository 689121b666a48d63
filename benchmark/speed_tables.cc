#include "base/timer.h"
#include "pfmg_poisson.h"
#include "runs.h"
#include "stock_poisson.h"

#include <cmath>

namespace mlcontrol
{
  namespace
  {
    struct Case
    {
      std::string name;
      std::string file;
      unsigned int dim;
      unsigned int refinements;
      Settings changes = {};
    };

    const Settings on_box = {{"Mesh/File", ""}};

    Settings operator+(Settings a, const Settings &b)
    {
      a.insert(b.begin(), b.end());
      return a;
    }

    Case with_cost(const std::string &cost, const unsigned int refinements)
    {
      return {"α = " + cost, "small_control_cost.prm", 2, refinements,
              on_box + Settings{{"Objective/Control cost", cost}}};
    }

    std::vector<Case> headline_cases()
    {
      const Settings simplices = {{"Mesh/Cell type", "simplex"}};
      const Settings in_3d =
        on_box +
        Settings{{"Definitions",
                  "s = sin(pi*x)*sin(pi*y)*sin(pi*z); g = 3*pi^2*s; u = min(1, max(-1, g))"},
                 {"Objective/Desired state", "s + 3*pi^2*alpha*g"}};
      return {{"Example 1, quadrilaterals", "example1.prm", 2, 7, on_box},
              {"Example 1, triangles", "example1.prm", 2, 7, on_box + simplices},
              {"Example 1, hexahedra", "example1.prm", 3, 4, in_3d},
              {"Example 1, tetrahedra", "example1.prm", 3, 4, in_3d + simplices},
              {"Example 2, semilinear", "example2.prm", 2, 7, on_box},
              with_cost("1e-6", 7)};
    }

    std::vector<Case> hard_cases()
    {
      return {with_cost("1e-8", 6),
              with_cost("1e-10", 6),
              with_cost("1e-12", 6),
              {"Boundary control in 3D, curved", "elbow.prm", 3, 4},
              {"Dirichlet control", "dirichlet_control.prm", 2, 6},
              {"State bound, semilinear", "state_bound.prm", 2, 6},
              {"Three sensors", "sensors.prm", 2, 7},
              {"Four actuators", "heaters.prm", 2, 7}};
    }

    std::vector<Case> mesh_cases(const bool is_quick)
    {
      const Settings as_given = on_box + Settings{{"Mesh/Cell type", "simplex"},
                                                  {"Objective/Control cost", "1e-4"},
                                                  {"Objective/Desired state", "x*y"}};
      return {{"Triangles as given", "small_control_cost.prm", 2, 0,
               as_given + Settings{{"Mesh/Subdivisions", is_quick ? "16" : "512"}}},
              {"Tetrahedra as given", "small_control_cost.prm", 3, 0,
               as_given + Settings{{"Mesh/Subdivisions", is_quick ? "4" : "42"}}},
              {"Cells of 1000:1", "example1.prm", 2, 6,
               on_box + Settings{{"Mesh/Upper corner", "1, 0.001"},
                                 {"Boundary conditions/Dirichlet", "left, right: 0"},
                                 {"Boundary conditions/Flux", "others: 0"}}},
              {"Grains of contrast 1e6", "example1.prm", 2, 6,
               on_box + Settings{{"State equation/Diffusion",
                                  "if(sin(9*pi*x)*sin(9*pi*y) > 0.5, 1e6, 1)"}}}};
    }

    std::vector<Case> wider_cases()
    {
      const Settings factor = {{"Control/Factor", "1 + state"}, {"Control/Lower bound", "0"}};
      return {{"Example 1, degree 2", "example1.prm", 2, 5,
               on_box + Settings{{"Discretization/Degree", "2"}}},
              {"Adaptive", "lshape_adaptive.prm", 2, 60},
              {"Convection", "vortex.prm", 2, 5},
              {"A factor", "example1.prm", 2, 7, on_box + factor},
              {"A budget", "example1.prm", 2, 7, on_box + Settings{{"Control/Budget", "0.5"}}},
              {"Elasticity", "bent_strip.prm", 2, 4},
              {"Stokes", "cavity.prm", 2, 4, {{"State equation/Model", "Stokes"}}},
              {"Navier–Stokes", "cavity.prm", 2, 4}};
    }

    std::string figure(const double value)
    {
      return value > 0 ? format_number(std::round(100 * value) / 100, 3) : "";
    }

    class Benchmark
    {
    public:
      explicit Benchmark(const bool is_quick)
        : is_quick(is_quick)
      {
        for (const int dim : {2, 3})
          {
            const unsigned int halvings = is_quick ? 1 : dim == 2 ? 7 : 4;
            const auto per_node = [&](const unsigned int refinements,
                                      const std::function<void()> &work) {
              return best_seconds(3, work) / std::pow((8 << refinements) + 1, dim);
            };
            stock[dim] = per_node(halvings - 1, [&] {
              (dim == 2 ? solve_stock_poisson<2> : solve_stock_poisson<3>)(halvings - 1,
                                                                           ranks.get());
            });
            if (ranks.size() == 1 && solve_pfmg_poisson(dim, 8))
              pfmg[dim] = per_node(halvings, [&] { solve_pfmg_poisson(dim, 8 << halvings); });
          }
        add_heading(costs,
                    {"Case", "Nodes", "Seconds", "Times PFMG", "Times stock", "Bytes a node"});
        add_heading(methods, {"Case", "Multilevel correction", "Semismooth Newton", "SQP",
                              "Projected gradient"});
        add_heading(phases, {"Case", "Mesh", "Assembly", "Elliptic solves", "Small problem",
                             "Direct solves", "Error bound", "Other"});
        add_heading(growth, {"Nodes", "Seconds", "µs a node", "Bytes a node"});
      }

      std::string run()
      {
        for (const Case &problem : headline_cases())
          {
            const Summary summary = compare(problem, 3);
            compare_methods(problem, summary, problem.file != "small_control_cost.prm");
            std::vector<std::string> row = {problem.name};
            for (const auto &phase : summary.phase_seconds)
              row.push_back(figure(phase.second));
            add_row(phases, row);
          }
        for (const Case &problem : hard_cases())
          compare_methods(problem, compare(problem, 2), false);
        for (const Case &problem : mesh_cases(is_quick))
          compare(problem, 2);
        for (const Case &problem : wider_cases())
          compare(problem, 2);
        const std::string in_time = compare_in_time();
        grow(headline_cases()[0]);
        return "On " + std::to_string(ranks.size()) +
               " rank(s). For a node in 2D and in 3D, PFMG takes " +
               (pfmg[2] > 0 ? figure(1e6 * pfmg[2]) + " and " + figure(1e6 * pfmg[3]) + " µs" :
                              "no part") +
               ", and the stock solve " + figure(1e6 * stock[2]) + " and " +
               figure(1e6 * stock[3]) + " µs:\n\n" + costs + in_time + "\nSeconds by method:\n\n" +
               methods + "\nSeconds of multilevel correction by phase:\n\n" + phases +
               "\nExample 1 on quadrilaterals, growing:\n\n" + growth;
      }

    private:
      /// The least time of several runs.
      double best_seconds(const unsigned int n_runs, const std::function<void()> &work) const
      {
        double best = std::numeric_limits<double>::infinity();
        for (unsigned int run = 0; run < (is_quick ? 1 : n_runs); ++run)
          {
            MPI_Barrier(ranks.get());
            const Stopwatch stopwatch;
            work();
            best = std::min(best, ranks.max(stopwatch.seconds()));
          }
        return best;
      }

      Settings settings_of(const Case &problem) const
      {
        return without_exact_solution(
          problem.changes +
          Settings{{"Mesh/Refinement steps",
                    std::to_string(is_quick ? problem.refinements / 3 : problem.refinements)},
                   {"Output/Fields", "none"}});
      }

      /// With the seconds from the parameters on, and the bytes of all ranks beyond those that they
      /// held before.
      Summary
      measure(const Case &problem, const std::string &method, const unsigned int n_runs) const
      {
        const Settings settings = settings_of(problem) + Settings{{"Solver/Method", method}};
        const double idle_bytes = restart_memory_count();
        Summary best;
        best.seconds = best_seconds(n_runs, [&] {
          Summary summary = solve_example(problem.file, problem.dim, settings)->result.summary;
          if (best.levels.empty() || summary.seconds < best.seconds)
            best = std::move(summary);
        });
        if (!best.converged)
          throw std::runtime_error(problem.name + " did not converge by " + method);
        best.peak_memory_bytes =
          static_cast<std::size_t>(ranks.sum(peak_memory_bytes() - idle_bytes));
        return best;
      }

      /// In time, times the steps.
      static double n_nodes(const Summary &run)
      {
        return static_cast<double>(run.levels.back().nodes * run.levels.back().steps.value_or(1));
      }
      static std::string bytes_a_node(const Summary &run)
      {
        return format_number(std::round(static_cast<double>(run.peak_memory_bytes) / n_nodes(run)));
      }

      Summary compare(const Case &problem, const unsigned int n_runs)
      {
        Summary run = measure(problem, "multilevel correction", n_runs);
        const auto times = [&](const double yardstick) {
          return figure(yardstick > 0 ? run.seconds / n_nodes(run) / yardstick : 0);
        };
        add_row(costs, {problem.name, format_number(n_nodes(run), 9), figure(run.seconds),
                        times(pfmg[problem.dim]), times(stock[problem.dim]), bytes_a_node(run)});
        return run;
      }

      std::string compare_in_time()
      {
        const Case heat = {"Heat equation, nodes × steps", "heat_equation.prm", 2, 5};
        const Summary run = compare(heat, 2);
        compare_methods(heat, run, false);
        const double simulation =
          best_seconds(2, [&] { simulate(*read_example(heat.file, 2, settings_of(heat))); });
        return "\nOne forward simulation of the heat equation takes " + figure(simulation) +
               " s, and the control solve " + figure(run.seconds / simulation) + " times that.\n";
      }

      /// The projected gradient method takes minutes for a small control cost.
      void compare_methods(const Case &problem,
                           const Summary &corrected,
                           const bool with_gradient_method)
      {
        add_row(
          methods,
          {problem.name, figure(corrected.seconds),
           figure(measure(problem, "semismooth Newton", 2).seconds),
           figure(measure(problem, "SQP", 1).seconds),
           with_gradient_method ? figure(measure(problem, "projected gradient", 2).seconds) : ""});
      }

      void grow(Case problem)
      {
        // Beyond the first table's million nodes, up to 67 million.
        const unsigned int most = memory_per_rank(ranks) * ranks.size() > 18e9 ? 10 : 9;
        for (problem.refinements = 8; problem.refinements <= most; ++problem.refinements)
          {
            const Summary run =
              measure(problem, "multilevel correction", problem.refinements < 10 ? 2 : 1);
            add_row(growth, {format_number(n_nodes(run), 9), figure(run.seconds),
                             figure(1e6 * run.seconds / n_nodes(run)), bytes_a_node(run)});
          }
      }

      const Communicator ranks;
      const bool is_quick;

      /// Seconds a node, by the dimension.
      std::array<double, 4> stock{};
      std::array<double, 4> pfmg{};

      std::string costs;
      std::string methods;
      std::string phases;
      std::string growth;
    };
  } // namespace

  std::string speed_tables(const bool is_quick)
  {
    return Benchmark(is_quick).run();
  }
} // namespace mlcontrol
