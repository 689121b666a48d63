#include "app/program.h"
#include "base/scoped_locale.h"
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

    /// Each derivative of the first and of the second order takes one call, with that order's
    /// outputs.
    static void differentiate(const PointFunction &function,
                              const unsigned int n_slots,
                              const unsigned int n_results,
                              const unsigned int order,
                              const double *const *arguments,
                              const std::size_t n_points,
                              double *values)
    {
      const unsigned int n_first = order > 0 ? n_slots : 1;
      const unsigned int n_second = order > 1 ? n_slots : 1;
      std::vector<Number> state(n_slots);
      std::vector<Number> results(n_results);
      for (std::size_t i = 0; i < n_points; ++i)
        for (unsigned int first = 0; first < n_first; ++first)
          for (unsigned int second = 0; second < n_second && second <= first; ++second)
            {
              const std::array<double, 4> place = {arguments[0][i], arguments[1][i],
                                                   arguments[2][i], arguments[3][i]};
              for (unsigned int slot = 0; slot < n_slots; ++slot)
                state[slot] = Number(arguments[place.size() + slot][i], slot == first ? 1 : 0,
                                     slot == second ? 1 : 0);
              function(place.data(), state.data(), results.data());
              for (std::size_t r = 0; r < n_results; ++r)
                {
                  const auto output = [&](const unsigned int a, const unsigned int b) -> double & {
                    return values[((r * n_first + a) * n_second + b) *
                                    ExternalFunction::most_points +
                                  i];
                  };
                  if (order == 2)
                    output(first, second) = output(second, first) = results[r].second_derivative();
                  else
                    output(first, 0) = order == 1 ? results[r].derivative() : results[r].value();
                }
            }
    }

    static std::shared_ptr<const ExternalFunction> with_derivatives(const PointFunction &function,
                                                                    const unsigned int n_slots,
                                                                    const unsigned int n_results)
    {
      std::shared_ptr<const ExternalFunction> result;
      for (unsigned int order = 3, n_outputs = n_results * n_slots * n_slots;
           function && order-- > 0; n_outputs /= n_slots)
        result = std::make_shared<ExternalFunction>(ExternalFunction{
          [=](const double *const *arguments, const std::size_t n_points, double *values) {
            differentiate(function, n_slots, n_results, order, arguments, n_points, values);
          },
          result, n_slots, n_outputs});
      return result;
    }

    template <int dim>
    static CodedInput coded_input(const Application<dim> &application)
    {
      CodedInput input;
      const auto triangulation = std::make_shared<dealii::Triangulation<dim>>();
      application.create_mesh(*triangulation);
      if (triangulation->n_levels() > 0)
        input.mesh = to_raw_mesh<dim>(triangulation);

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
      add("Control/Nominal value", laws.nominal_control);
      add("Control/Factor", laws.control_factor);
      add("State equation/Capacity", laws.capacity);
      add("Time/Initial state", laws.initial_state);
      add("Objective/Final state", laws.final_state);
      add("Objective/Final weight", laws.final_weight);
      add("Exact solution/Control", laws.exact_control);
      add("Exact solution/State", laws.exact_state);
      add("Exact solution/Adjoint", laws.exact_adjoint);
      add("State bounds/Lower bound", laws.lower_state_bound);
      add("State bounds/Upper bound", laws.upper_state_bound);
      add("State bounds/Region", laws.state_bound_region);
      add_by_parts("Control/Actuators", laws.actuators);
      add_by_parts("Boundary conditions/Dirichlet", laws.dirichlet);
      add_by_parts("Boundary conditions/Flux", laws.flux);
      add_by_parts("Objective/Boundary term", laws.boundary_term);
      for (const auto &[point, value, weight, component, time] : laws.observations)
        input.observations.push_back({to_coordinates(point), value, weight, component, time});
      if (laws.equation)
        {
          const PlainEquation &plain = laws.equation->plain;
          const unsigned int n_slots = Slots{plain.n_components, dim}.size();
          input.equation = {plain.n_components, with_derivatives(plain.terms, n_slots, n_slots),
                            with_derivatives(plain.cost, n_slots, 1), plain.is_linear,
                            plain.has_pressure ? 1U : 0U};
        }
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
    const Assignment assignment{key, value, "", {""}};
    try
      {
        settings->assign(assignment);
      }
    catch (const InputError &)
      {
        // The key may be the application's own, or hide a built-in one that takes other values.
        if (settings->has(key) && !internal::is_newer_key(key))
          throw;
        declared_parameters().assign(assignment);
      }
  }

  template <int dim>
  void Application<dim>::set(const std::string &key, const double value)
  {
    const ScopedLocale classic;
    const bool is_whole = value == std::floor(value) && std::abs(value) < 1e15;
    set(key, is_whole ? format_number(value, 15) : format_exactly(value));
  }

  template <int dim>
  std::string Application<dim>::get(const std::string &key)
  {
    return (settings->has(key) && !internal::is_newer_key(key) ? *settings : declared_parameters())
      .value(key);
  }

  template <int dim>
  void Application<dim>::read_parameters(const std::string &file_name)
  {
    const ScopedLocale classic;
    for (const std::string &warning :
         declared_parameters().assign(read_parameter_file(file_name, settings->ranks)))
      if (settings->ranks.is_root())
        std::cerr << "Warning: " << warning << '\n';
  }

  template <int dim>
  Solution<dim> Application<dim>::solve()
  {
    const ScopedLocale classic;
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

  int internal::run_application(const int argc,
                                char **argv,
                                const Factory<2> &in_2d,
                                const Factory<3> &in_3d)
  {
    const Launcher launch = [&](const unsigned int dim, const std::function<int(Client)> &run) {
      if (!in_2d || (in_3d && dim == 3))
        return run(Access::client(*in_3d()));
      return run(Access::client(*in_2d()));
    };
    return run_program(argc, argv, launch, false);
  }

  template class Application<2>;
  template class Application<3>;
} // namespace mlcontrol
