#include "app/program.h"

#include "app/command_line.h"
#include "base/mpi_environment.h"
#include "base/scoped_locale.h"
#include "base/text.h"
#include "input/data_check.h"
#include "input/engine_choice.h"
#include "output/console.h"
#include "output/output_directory.h"

#include <mlcontrol/input_error.h>

#include <deal.II/base/mpi.h>

#include <algorithm>
#include <iostream>
#include <thread>

namespace mlcontrol
{
  namespace
  {
    enum ExitCode
    {
      success = 0,
      failure = 1,
      bad_input = 2,
      not_converged = 3
    };

    bool with_fields(const internal::Parameters &parameters)
    {
      return parameters.text("Output/Fields") == "vtu";
    }

    class Program
    {
    public:
      Program(const std::string &path, const std::vector<std::string> &arguments)
        : name(std::filesystem::path(path).filename())
        , command(arguments)
        , out(ranks.is_root() ? std::cout.rdbuf() : nullptr)
        , err(ranks.is_root() ? std::cerr.rdbuf() : nullptr)
      {
      }

      int run(const Launcher &launch, const bool needs_file)
      {
        if (command.action == Action::help || command.action == Action::version)
          {
            out << (command.action == Action::help ? CommandLine::usage(name) :
                                                     "mlcontrol " MLCONTROL_VERSION
                                                     " (deal.II " DEAL_II_PACKAGE_VERSION ")\n");
            return success;
          }
        if (command.action == Action::solve || command.action == Action::check)
          ranks.refuse_if_any(find_foreign_launcher(ranks.size()));
        if (!command.file.empty())
          file = read_parameter_file(command.file, ranks);
        else if (needs_file && command.first_error.empty() &&
                 (command.action == Action::solve || command.action == Action::check))
          command.first_error = "no parameter file is given. See " + name + " --help.";
        return launch(requested("Dimension") == "3" ? 3 : 2,
                      [this](const Client &client) { return run(client); });
      }

    private:
      using Action = CommandLine::Action;

      /// A value as given, before anything is checked.
      std::optional<std::string> requested(const std::string &key) const
      {
        std::optional<std::string> value;
        for (const std::vector<Assignment> *assignments : {&file.assignments, &command.assignments})
          for (const Assignment &assignment : *assignments)
            if (internal::canonical_key(assignment.key) == internal::canonical_key(key))
              value = trim(assignment.value);
        return value;
      }

      int run(const Client &client)
      {
        internal::Parameters &parameters = client.parameters;
        const std::optional<std::string> asked_directory = requested("Output/Directory");
        const std::string directory_name =
          asked_directory.value_or(parameters.text("Output/Directory"));
        const OutputDirectory directory(directory_name, ranks);
        if (command.action == Action::solve &&
            (asked_directory || !command.file.empty() || command.first_error.empty()))
          directory.set_summary_aside();

        if (!command.first_error.empty())
          throw InputError(command.first_error);
        for (const std::string &warning : parameters.assign(file))
          err << "Warning: " << warning << '\n';
        for (const Assignment &assignment : command.assignments)
          parameters.assign(assignment);
        if (command.action == Action::print_parameters || command.action == Action::print_markdown)
          {
            out << (command.action == Action::print_markdown ? parameters.as_markdown() :
                                                               parameters.as_file(true));
            return success;
          }

        const bool has_converged =
          command.sweep.empty() ? run_once(client, directory).converged : sweep(client, directory);
        if (command.action == Action::solve)
          out << "Results are in " << directory_name << std::endl;
        return has_converged || command.action == Action::check ? success : not_converged;
      }

      /// Whether all runs converged.
      bool sweep(const Client &client, const OutputDirectory &directory)
      {
        const std::string key = command.sweep[0].key;
        for (const char *fixed : {"Dimension", "Output/Directory"})
          if (internal::canonical_key(key) == internal::canonical_key(fixed))
            throw InputError(std::string("--sweep: ") + fixed + " is the same for all its runs.");

        // A mistake in the last value should not wait for all the others.
        for (const Assignment &assignment : command.sweep)
          {
            client.parameters.assign(assignment);
            const Study study(client.parameters, client.coded_input());
          }
        std::vector<SweptRun> runs;
        for (const Assignment &assignment : command.sweep)
          {
            const std::string folder = std::to_string(runs.size() + 1);
            out << key << " = " << assignment.value << '\n';
            client.parameters.assign(assignment);
            if (command.action == Action::solve)
              directory.within(folder).set_summary_aside();
            runs.push_back({folder, assignment.value, run_once(client, directory.within(folder))});
            out << std::endl;
          }
        if (command.action == Action::solve)
          {
            directory.write_sweep(runs, key);
            print_sweep(out, runs, key);
          }
        return std::all_of(runs.begin(), runs.end(),
                           [](const SweptRun &run) { return run.summary.converged; });
      }

      /// The summary of a check is empty.
      Summary run_once(const Client &client, const OutputDirectory &directory)
      {
        const internal::Parameters &parameters = client.parameters;
        auto study = std::make_unique<const Study>(parameters, client.coded_input());
        for (const std::string &notice : study->remarks.notices)
          err << "Notice: " << notice << '\n';
        const DiscretizationSettings &discretization = study->settings.discretization;
        out << parameters.text("Solver/Method") << " from " << study->mesh.n_cells << ' '
            << CellShape::of(study->mesh.shape).plural_name << " of degree "
            << discretization.degree << " on " << name_of(discretization.engine)
            << ", control cost " << format_number(study->problem.control.cost) << ", "
            << ranks.size() << (ranks.size() == 1 ? " rank\n" : " ranks\n") << std::endl;
        if (command.action == Action::check)
          {
            directory.check(with_fields(parameters));
            check(*study);
            return {};
          }

        directory.create(with_fields(parameters));
        return solve(client, std::move(study), directory);
      }

      void check(const Study &study)
      {
        const auto list = [](const std::vector<double> &counts) {
          std::vector<std::string> texts(counts.size());
          std::transform(counts.begin(), counts.end(), texts.begin(),
                         [](const double n) { return format_number(n, 15); });
          return join(texts);
        };
        const RefinementSettings &refinement = study.settings.refinement;
        out << "Nodes of the levels: " << list(study.level_sizes())
            << (refinement.adaptive ?
                  ", then adaptive up to " + format_number(refinement.most_nodes, 15) :
                  "")
            << '\n'
            << (study.problem.time ? "Their steps: " + list(study.level_steps()) + "\n" : "")
            << "Memory needed: about " << format_bytes(study.estimated_bytes) << " of "
            << format_bytes(study.available_bytes) << std::endl;
        for (const std::string &warning : check_data(study))
          err << "Warning: " << warning << '\n';
        for (const std::string &warning : study.remarks.warnings)
          err << "Warning: " << warning << '\n';
        out << "The input is valid." << std::endl;
      }

      Summary solve(const Client &client,
                    std::unique_ptr<const Study> study,
                    const OutputDirectory &directory)
      {
        const Stopwatch total;
        ConsoleTable table(out, ranks.is_root() && output_is_terminal());
        const auto solved = std::make_shared<const internal::SolvedStudy>(std::move(study), table);
        Summary summary = solved->result.summary;

        const Stopwatch writing;
        table.progress(summary.levels.back().nodes, "writing");
        directory.write_fields(solved->result, with_fields(client.parameters) ?
                                                 client.parameters.count("Output/Moments") :
                                                 0);
        directory.write_parameters(client.parameters.as_file(false));
        table.erase_progress();
        {
          const ScopedLocale own(classic.users_locale());
          client.postprocess(solved);
        }

        summary.phase_seconds.emplace_back("output", writing.seconds());
        summary.seconds = total.seconds();
        summary.peak_memory_bytes = peak_memory(ranks);
        directory.write_summary(summary, client.parameters.dim);
        print_conclusion(out, summary);
        out.flush();
        for (const std::string &warning : summary.warnings)
          err << "Warning: " << warning << '\n';
        if (!summary.converged)
          err << "Not converged. " << summary.message << '\n';
        return summary;
      }

      const ScopedLocale classic;
      const Communicator ranks;
      const std::string name;
      CommandLine command;
      ParameterFile file;
      /// Silent on all ranks but the first.
      std::ostream out;
      std::ostream err;
    };

    /**
     * Prints an error once and ends all ranks. If they all failed, they meet here. Otherwise the
     * others are waiting in some collective call, and the lowest that failed aborts them.
     */
    int fail(const std::string &message, const ExitCode code, MPI_Comm meeting)
    {
      const Communicator ranks(meeting);
      MPI_Request request = MPI_REQUEST_NULL;
      MPI_Ibarrier(meeting, &request);
      int all_failed = 0;
      const double patience = 3 + std::log2(1. + ranks.rank());
      for (const Stopwatch waiting; all_failed == 0 && waiting.seconds() < patience;
           std::this_thread::sleep_for(std::chrono::milliseconds(1)))
        MPI_Test(&request, &all_failed, MPI_STATUS_IGNORE);

      if (ranks.is_root() || all_failed == 0)
        std::cerr << "Error: " + message + "\n";
      if (all_failed == 0)
        MPI_Abort(MPI_COMM_WORLD, code);
      return code;
    }
  } // namespace

  int run_program(int argc, char **argv, const Launcher &launch, const bool needs_file)
  {
    const std::vector<std::string> arguments(argv + 1, argv + argc);

    prepare_mpi_environment();

    // The libraries that deal.II starts would read our options as theirs.
    int n_shown = 1;
    const dealii::Utilities::MPI::MPI_InitFinalize mpi(n_shown, argv, 1);
    MPI_Comm meeting = MPI_COMM_NULL;
    MPI_Comm_dup(MPI_COMM_WORLD, &meeting);
    try
      {
        return Program(argv[0], arguments).run(launch, needs_file);
      }
    catch (const InputError &error)
      {
        return fail(error.what(), bad_input, meeting);
      }
    catch (const std::bad_alloc &)
      {
        return fail("out of memory. Lower Mesh/Refinement steps, or use more machines.", failure,
                    meeting);
      }
    catch (const std::exception &error)
      {
        return fail(error.what(), failure, meeting);
      }
    catch (...)
      {
        return fail("an exception of an unknown type.", failure, meeting);
      }
  }

  int run_plain_program(const int argc, char **argv)
  {
    const Launcher launch = [](const unsigned int dim, const std::function<int(Client)> &run) {
      internal::Parameters parameters(dim, Communicator());
      return run({parameters, [] { return CodedInput(); }, [](const auto & /*solved*/) {}});
    };
    return run_program(argc, argv, launch, true);
  }
} // namespace mlcontrol
