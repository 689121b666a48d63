// Heats a plate with a hole to a given temperature, against losses by radiation.

#include <mlcontrol/application.h>

#include <deal.II/grid/grid_generator.h>

class RadiatingPlate : public mlcontrol::Application<2>
{
public:
  RadiatingPlate()
  {
    set("Objective/Control cost", 1e-4);
    set("Control/Lower bound", 0);
  }

private:
  void declare_parameters(dealii::ParameterHandler &parameters) override
  {
    parameters.enter_subsection("Plate");
    parameters.add_parameter("Emissivity", emissivity, "The factor of the radiation law.");
    parameters.leave_subsection();
  }

  void create_mesh(dealii::Triangulation<2> &mesh) const override
  {
    // The rim has the boundary id 0, and the hole 1.
    dealii::GridGenerator::hyper_cube_with_cylindrical_hole(mesh, 0.25, 1.);
    mesh.refine_global(2);
  }

  void define_laws(mlcontrol::Laws<2> &laws) const override
  {
    using mlcontrol::Number;
    laws.reaction = [this](const dealii::Point<2> & /*x*/, const Number &y) {
      return emissivity * (pow(y, 4) - 1);
    };
    laws.desired_state = [](const dealii::Point<2> &x) { return 1.5 + 0.2 * x[0]; };
    laws.dirichlet["1"] = 1.;
    laws.flux["others"] = [](const dealii::Point<2> & /*x*/, const Number &y) { return 1 - y; };
  }

  double emissivity = 0.5;
};

int main(int argc, char **argv)
{
  return mlcontrol::main<RadiatingPlate>(argc, argv);
}
