// Prints the tables of docs/performance.md, or with --accuracy that of docs/accuracy.md.

#include "base/memory.h"
#include "discretization/patches/patch_engine.h"
#include "runs.h"
#include "stock_poisson.h"

#include <deal.II/base/mpi.h>

#include <malloc.h>
#include <sys/resource.h>

#include <fstream>
#include <iostream>

namespace mlcontrol
{
  namespace
  {

    struct Case
    {
      std::string name;
      std::string file;
      unsigned int dim;
      bool simplices;
      unsigned int refinements;
      Settings changes;
      /// The projected gradient method takes minutes for a small control cost.
      bool with_gradient_method;
    };

    std::vector<Case> cases()
    {
      const Settings in_3d = {
        {"Definitions", "s = sin(pi*x)*sin(pi*y)*sin(pi*z); g = 3*pi^2*s; u = min(1, max(-1, g))"},
        {"Objective/Desired state", "s + 3*pi^2*alpha*g"}};
      return {{"Example 1, quadrilaterals", "example1.prm", 2, false, 7, {}, true},
              {"Example 1, triangles", "example1.prm", 2, true, 7, {}, true},
              {"Example 1, hexahedra", "example1.prm", 3, false, 4, in_3d, true},
              {"Example 2, quadrilaterals", "example2.prm", 2, false, 7, {}, true},
              {"α = 1e-6, quadrilaterals", "small_control_cost.prm", 2, false, 7, {}, false},
              {"α = 1e-8, quadrilaterals",
               "small_control_cost.prm",
               2,
               false,
               7,
               {{"Objective/Control cost", "1e-8"}},
               false}};
    }

    /// The least time of several runs.
    double best_seconds(const unsigned int n_runs, const std::function<void()> &work)
    {
      double best = std::numeric_limits<double>::infinity();
      for (unsigned int run = 0; run < n_runs; ++run)
        {
          MPI_Barrier(MPI_COMM_WORLD);
          const Stopwatch stopwatch;
          work();
          best = std::min(best, Communicator().max(stopwatch.seconds()));
        }
      return best;
    }

    double user_seconds()
    {
      rusage usage{};
      getrusage(RUSAGE_SELF, &usage);
      return static_cast<double>(usage.ru_utime.tv_sec) +
             1e-6 * static_cast<double>(usage.ru_utime.tv_usec);
    }

    /// Returns what the process holds now, and makes Linux count the peak from there.
    double restart_memory_count()
    {
      release_spare_memory();
      malloc_trim(0);
      std::ofstream("/proc/self/clear_refs") << "5" << std::flush;
      return peak_memory_bytes();
    }

    /// Bytes a second over all ranks, for a = b + 3 c on arrays far larger than the caches.
    double triad_bandwidth(const std::size_t n)
    {
      Vector a(n);
      const Vector b(n, 1.);
      const Vector c(n, 2.);
      const double seconds = best_seconds(5, [&] {
        std::transform(b.begin(), b.end(), c.begin(), a.begin(),
                       [](double x, double y) { return x + 3 * y; });
      });
      return Communicator().sum(3. * sizeof(double) * static_cast<double>(n)) / seconds;
    }

    class Benchmark
    {
    public:
      explicit Benchmark(const bool is_quick)
        : is_quick(is_quick)
        , n_runs(is_quick ? 1 : 3)
        , bandwidth(triad_bandwidth(is_quick ? 1'000'000 : 50'000'000))
      {
        add_heading(times, {"Case", "Nodes", "Poisson solve", "Multilevel correction", "Ratio",
                            "Bytes a node", "Semismooth Newton", "SQP", "Projected gradient"});
        add_heading(phases, {"Case", "Mesh", "Assembly", "Elliptic solves", "Small problem",
                             "Direct solves", "Error bound", "Other", "Operator, GB/s",
                             "Share of the triad"});
        add_heading(
          scaling, {"Nodes", "Seconds", "µs a node", "Of that outside the kernel", "Bytes a node"});
      }

      std::string run()
      {
        for (const Case &problem : cases())
          compare(problem);
        Case growing = cases()[0];
        for (growing.refinements = 6; growing.refinements <= 9; ++growing.refinements)
          {
            const Run run = measure(growing, "multilevel correction");
            add_row(scaling, {format_number(run.n_nodes, 9), figure(run.seconds),
                              figure(1e6 * run.seconds / run.n_nodes),
                              figure(1e6 * run.user_seconds / run.n_nodes),
                              format_number(run.bytes / run.n_nodes, 3)});
          }
        return "Seconds on " + std::to_string(ranks.size()) + " rank(s):\n\n" + times +
               "\nMultilevel correction by phase; the triad moves " + figure(bandwidth / 1e9) +
               " GB/s:\n\n" + phases + "\nExample 1 on quadrilaterals, growing:\n\n" + scaling +
               "\nSeconds to reach an error of the control:\n\n" + degree_table(is_quick);
      }

    private:
      struct Run
      {
        double seconds = 0;
        double user_seconds = std::numeric_limits<double>::infinity();
        double n_nodes = 0;
        double bytes = 0;
        double operator_bandwidth = 0;
        Summary summary;
      };

      unsigned int refinements(const Case &problem) const
      {
        return problem.refinements - (is_quick ? 3 : 0) - (is_quick && problem.dim == 2 ? 1 : 0);
      }

      Run measure(const Case &problem, const std::string &method) const
      {
        Settings settings = {{"Mesh/File", ""},
                             {"Mesh/Cell type", problem.simplices ? "simplex" : "hypercube"},
                             {"Mesh/Refinement steps", std::to_string(refinements(problem))},
                             {"Solver/Method", method},
                             {"Exact solution/Control", ""},
                             {"Exact solution/State", ""},
                             {"Exact solution/Adjoint", ""}};
        settings.insert(problem.changes.begin(), problem.changes.end());

        Run run;
        const double idle_bytes = restart_memory_count();
        std::unique_ptr<internal::SolvedStudy> solved;
        run.seconds = best_seconds(n_runs, [&] {
          solved.reset();
          const double before = user_seconds();
          solved = solve_example(problem.file, problem.dim, settings);
          run.user_seconds = std::min(run.user_seconds, user_seconds() - before);
          if (run.summary.levels.empty() || solved->result.summary.seconds < run.summary.seconds)
            run.summary = solved->result.summary;
        });
        if (!run.summary.converged)
          throw std::runtime_error(problem.name + " did not converge by " + method);
        run.bytes = ranks.sum(peak_memory_bytes() - idle_bytes);
        run.n_nodes = static_cast<double>(run.summary.levels.back().nodes);

        // The least that one product must move: the matrix, and each vector once.
        const patches::Stage &top =
          dynamic_cast<const patches::PatchEngine &>(*solved->result.levels).stages().back();
        const Array<float> x(top.level.n_local(), 1);
        Array<float> y(x.size());
        run.operator_bandwidth =
          ranks.sum(
            static_cast<double>(top.scaled_stiffness.n_bytes() + 2 * x.size() * sizeof(float))) /
          best_seconds(20, [&] { top.scaled_stiffness.vmult(y.data(), x.data()); });
        return run;
      }

      void compare(const Case &problem)
      {
        const Run ours = measure(problem, "multilevel correction");
        const bool has_stock = !problem.simplices || ranks.size() == 1;
        double &stock = stock_seconds[{problem.dim, problem.simplices}];
        if (has_stock && stock == 0)
          stock = best_seconds(n_runs, [&] {
            (problem.dim == 2 ?
               solve_stock_poisson<2> :
               solve_stock_poisson<3>)(problem.simplices, refinements(problem), ranks.get());
          });
        add_row(times,
                {problem.name, format_number(ours.n_nodes, 9), has_stock ? figure(stock) : "",
                 figure(ours.seconds), has_stock ? figure(ours.seconds / stock) : "",
                 format_number(ours.bytes / ours.n_nodes, 3),
                 figure(measure(problem, "semismooth Newton").seconds),
                 figure(measure(problem, "SQP").seconds),
                 problem.with_gradient_method ?
                   figure(measure(problem, "projected gradient").seconds) :
                   ""});

        std::vector<std::string> row = {problem.name};
        for (const auto &phase : ours.summary.phase_seconds)
          row.push_back(figure(phase.second));
        row.insert(row.end(), {figure(ours.operator_bandwidth / 1e9),
                               figure(ours.operator_bandwidth / bandwidth)});
        add_row(phases, row);
      }

      static std::string figure(const double value)
      {
        return format_number(std::round(100 * value) / 100, 3);
      }

      const Communicator ranks;
      const bool is_quick;
      const unsigned int n_runs;
      const double bandwidth;
      std::map<std::pair<unsigned int, bool>, double> stock_seconds;
      std::string times;
      std::string phases;
      std::string scaling;
    };
  } // namespace
} // namespace mlcontrol

int main(int argc, char **argv)
{
  const std::string_view option = argc == 2 ? argv[1] : "";
  if (argc > 1 && option != "--quick" && option != "--accuracy" && option != "--degrees")
    {
      std::cerr << "Usage: mlcontrol_benchmark [--quick | --accuracy | --degrees]\n";
      return 2;
    }
  int n_shown = 1;
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(n_shown, argv, 1);
  try
    {
      const std::string tables =
        option == "--accuracy" ? mlcontrol::accuracy_table() :
        option == "--degrees"  ? mlcontrol::degree_table(false) :
                                 mlcontrol::Benchmark(option == "--quick").run();
      if (mlcontrol::Communicator().is_root())
        std::cout << tables;
    }
  catch (const std::exception &error)
    {
      std::cerr << "Error: " << error.what() << '\n';
      return 1;
    }
}
