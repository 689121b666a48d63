#include "app/program.h"
#include "base/text.h"
#include "mesh/triangulation.h"

#include <mlcontrol/application.h>

#include <iostream>

namespace mlcontrol
{
  /// Carries what the public classes hold over to the solver.
  struct internal::Access
  {
    template <int dim>
    static CodedLaw
    coded(const std::string &key, const std::string &parts, const Coefficient<dim> &coefficient)
    {
      return {key, parts,
              coefficient.values ?
                std::make_shared<ExternalFunction>(ExternalFunction{coefficient.values, nullptr}) :
                nullptr,
              coefficient.constant};
    }

    template <int dim>
    static CodedLaw coded(const std::string &key, const std::string &parts, const Law<dim> &law)
    {
      std::shared_ptr<const ExternalFunction> function;
      for (auto order = law.derivatives.rbegin(); order != law.derivatives.rend() && *order;
           ++order)
        function = std::make_shared<ExternalFunction>(ExternalFunction{*order, function});
      return {key, parts, function, law.constant};
    }

    template <int dim>
    static CodedInput coded_input(const Application<dim> &application)
    {
      CodedInput input;
      dealii::Triangulation<dim> triangulation;
      application.create_mesh(triangulation);
      if (triangulation.n_levels() > 0)
        input.mesh = to_raw_mesh(triangulation);

      Laws<dim> laws;
      application.define_laws(laws);
      const auto add = [&](const char *key, const auto &law) {
        if (law)
          input.laws.push_back(coded(key, "", *law));
      };
      const auto add_by_parts = [&](const char *key, const auto &by_parts) {
        for (const auto &[parts, law] : by_parts)
          input.laws.push_back(coded(key, parts, law));
      };
      add("State equation/Diffusion", laws.diffusion);
      add("State equation/Reaction", laws.reaction);
      add("State equation/Source", laws.source);
      add("Objective/Desired state", laws.desired_state);
      add("Objective/Weight", laws.weight);
      add("Control/Lower bound", laws.lower_bound);
      add("Control/Upper bound", laws.upper_bound);
      add("Control/Region", laws.control_region);
      add("Exact solution/Control", laws.exact_control);
      add("Exact solution/State", laws.exact_state);
      add("Exact solution/Adjoint", laws.exact_adjoint);
      add_by_parts("Boundary conditions/Dirichlet", laws.dirichlet);
      add_by_parts("Boundary conditions/Flux", laws.flux);
      add_by_parts("Objective/Boundary term", laws.boundary_term);
      return input;
    }

    template <int dim>
    static Solution<dim> solution(std::shared_ptr<const SolvedStudy> solved)
    {
      return Solution<dim>(std::move(solved));
    }

    template <int dim>
    static Client client(Application<dim> &application)
    {
      return {application.declared_parameters(),
              [&application] { return coded_input(application); },
              [&application](std::shared_ptr<const SolvedStudy> solved) {
                application.postprocess(solution<dim>(std::move(solved)));
              }};
    }
  };

  template <int dim>
  Application<dim>::Application(MPI_Comm communicator)
    : settings(std::make_unique<internal::Parameters>(dim, Communicator(communicator)))
  {
  }

  template <int dim>
  Application<dim>::~Application() = default;

  template <int dim>
  internal::Parameters &Application<dim>::declared_parameters()
  {
    if (!std::exchange(has_declared, true))
      settings->declare([this](dealii::ParameterHandler &handler) { declare_parameters(handler); });
    return *settings;
  }

  /// Built-in keys leave the hook uncalled: in a base class's constructor it would be the wrong
  /// one.
  template <int dim>
  void Application<dim>::set(const std::string &key, const std::string &value)
  {
    (settings->has(key) ? *settings : declared_parameters()).assign({key, value, "", {""}});
  }

  template <int dim>
  void Application<dim>::set(const std::string &key, const double value)
  {
    const bool is_whole = value == std::floor(value) && std::abs(value) < 1e15;
    set(key, is_whole ? format_number(value, 15) : format_exactly(value));
  }

  template <int dim>
  std::string Application<dim>::get(const std::string &key)
  {
    return (settings->has(key) ? *settings : declared_parameters()).text(key);
  }

  template <int dim>
  void Application<dim>::read_parameters(const std::string &file_name)
  {
    for (const std::string &warning :
         declared_parameters().assign(read_parameter_file(file_name, settings->ranks)))
      if (settings->ranks.is_root())
        std::cerr << "Warning: " << warning << '\n';
  }

  template <int dim>
  Solution<dim> Application<dim>::solve()
  {
    const Client client = internal::Access::client(*this);
    Observer silent;
    return internal::Access::solution<dim>(std::make_shared<internal::SolvedStudy>(
      std::make_unique<Study>(client.parameters, client.coded_input()), silent));
  }

  template <int dim>
  MPI_Comm Application<dim>::communicator() const
  {
    return settings->ranks.get();
  }

  template <int dim>
  void Application<dim>::declare_parameters(dealii::ParameterHandler & /*parameters*/)
  {
  }

  template <int dim>
  void Application<dim>::create_mesh(dealii::Triangulation<dim> & /*triangulation*/) const
  {
  }

  template <int dim>
  void Application<dim>::define_laws(Laws<dim> & /*laws*/) const
  {
  }

  template <int dim>
  void Application<dim>::postprocess(const Solution<dim> & /*solution*/)
  {
  }

  template <int dim>
  int internal::run_application(const int argc,
                                char **argv,
                                const std::function<std::unique_ptr<Application<dim>>()> &create)
  {
    const Launcher launch = [&](unsigned int /*dim*/, const std::function<int(Client)> &run) {
      return run(Access::client(*create()));
    };
    return run_program(argc, argv, launch, false);
  }

  template class Application<2>;
  template class Application<3>;
  template int
  internal::run_application(int, char **, const std::function<std::unique_ptr<Application<2>>()> &);
  template int
  internal::run_application(int, char **, const std::function<std::unique_ptr<Application<3>>()> &);
} // namespace mlcontrol
