#pragma once

#include <mlcontrol/input_error.h>
#include <mlcontrol/laws.h>
#include <mlcontrol/solution.h>

#include <deal.II/base/mpi.h>
#include <deal.II/base/parameter_handler.h>
#include <deal.II/grid/tria.h>

namespace mlcontrol
{
  namespace internal
  {
    class Parameters;
  }

  /**
   * An optimal control problem in 2 or 3 dimensions. As it is, it solves what its parameters
   * describe. Derive from it and override what differs; the hooks run in the order below, on all
   * ranks. Then call main(), or call solve() from a program of your own.
   */
  template <int dim>
  class Application
  {
  public:
    static constexpr int dimension = dim;

    /// MPI must be initialised.
    explicit Application(MPI_Comm communicator = MPI_COMM_WORLD);
    Application(const Application &) = delete;
    Application &operator=(const Application &) = delete;
    virtual ~Application();

    /// Sets a parameter, such as "Objective/Control cost". In a constructor, this gives a default.
    void set(const std::string &key, const std::string &value);
    void set(const std::string &key, double value);
    std::string get(const std::string &key);

    void read_parameters(const std::string &file_name);

    /**
     * Solves with the current parameters, as often as you like. It prints and writes nothing.
     * Throws InputError. A missed tolerance throws nothing: see Summary::converged.
     */
    Solution<dim> solve();

    MPI_Comm communicator() const;

  protected:
    /// Declares parameters of your own, once. They then behave as the built-in ones do.
    virtual void declare_parameters(dealii::ParameterHandler &parameters);

    /**
     * Fills an empty triangulation, the same on all ranks, in place of Mesh/File and the box. Its
     * active cells, with their material and boundary ids, carry V_H. Refinement follows its
     * manifolds.
     */
    virtual void create_mesh(dealii::Triangulation<dim> &triangulation) const;

    /// Sets the laws that are written in C++.
    virtual void define_laws(Laws<dim> &laws) const;

    /// Called by main() after the solve, before summary.json is written.
    virtual void postprocess(const Solution<dim> &solution);

  private:
    friend struct internal::Access;
    internal::Parameters &declared_parameters();

    std::unique_ptr<internal::Parameters> settings;
    bool has_declared = false;
  };

  namespace internal
  {
    template <int dim>
    using Factory = std::function<std::unique_ptr<Application<dim>>()>;

    /// One of the factories may be empty.
    int run_application(int argc, char **argv, const Factory<2> &in_2d, const Factory<3> &in_3d);
  } // namespace internal

  /// A whole program for your application: MPI, the command line, the output and the exit code.
  template <typename YourApplication>
  int main(int argc, char **argv)
  {
    const auto create = [] { return std::make_unique<YourApplication>(); };
    if constexpr (YourApplication::dimension == 2)
      return internal::run_application(argc, argv, create, nullptr);
    else
      return internal::run_application(argc, argv, nullptr, create);
  }

  /// The same for a template on the dimension, which the parameter Dimension then chooses.
  template <template <int> class YourApplication>
  int main(int argc, char **argv)
  {
    return internal::run_application(
      argc, argv, [] { return std::make_unique<YourApplication<2>>(); },
      [] { return std::make_unique<YourApplication<3>>(); });
  }
} // namespace mlcontrol
