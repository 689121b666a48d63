// Finds the body force that gives a plate (in plane strain) or a solid a wanted shape.

#include <mlcontrol/application.h>

template <int dim>
class Elasticity : public mlcontrol::Application<dim>
{
  void declare_parameters(dealii::ParameterHandler &parameters) override
  {
    parameters.enter_subsection("Elasticity");
    parameters.add_parameter("Lambda", lambda, "Lamé's first parameter.");
    parameters.add_parameter("Mu", mu, "The shear modulus.");
    parameters.leave_subsection();
  }

  void define_laws(mlcontrol::Laws<dim> &laws) const override
  {
    if (!(mu > 0 && dim * lambda + 2 * mu > 0))
      throw mlcontrol::InputError("Elasticity/Mu and the bulk modulus must be positive.");

    // The flux is the stress λ div(y) I + 2μ ε(y).
    mlcontrol::Equation<dim, dim> elasticity;
    elasticity.flux = [this](const auto & /*x*/, const auto & /*y*/, const auto &gradient) {
      auto stress = mu * (gradient + transpose(gradient));
      for (unsigned int d = 0; d < dim; ++d)
        stress[d][d] += lambda * trace(gradient);
      return stress;
    };
    elasticity.is_linear = true;
    laws.equation = elasticity;
  }

  double lambda = 1;
  double mu = 1;
};

int main(int argc, char **argv)
{
  return mlcontrol::main<Elasticity>(argc, argv);
}
