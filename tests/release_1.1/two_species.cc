// Feeds a substrate so that the product which it reacts to reaches a wanted concentration.

#include <mlcontrol/application.h>

class TwoSpecies : public mlcontrol::Application<2>
{
public:
  TwoSpecies()
  {
    // The control acts on the substrate, and the target is for the product.
    set("Control/Region", "[1, 0]");
    set("Objective/Weight", "[0, 1]");
    set("Control/Lower bound", 0);
  }

private:
  void declare_parameters(dealii::ParameterHandler &parameters) override
  {
    parameters.enter_subsection("Species");
    parameters.add_parameter("Rate", rate, "The largest rate of the reaction.");
    parameters.add_parameter("Decay", decay, "The rate at which the product is lost.");
    parameters.leave_subsection();
  }

  void define_laws(mlcontrol::Laws<2> &laws) const override
  {
    using Equation = mlcontrol::Equation<2, 2>;
    constexpr unsigned int substrate = 0;
    constexpr unsigned int product = 1;

    Equation species;
    species.flux = [](const auto & /*x*/, const auto & /*y*/, const auto &gradient) {
      Equation::Gradient flux;
      flux[substrate] = 0.02 * gradient[substrate];
      flux[product] = 0.005 * gradient[product];
      return flux;
    };
    species.reaction = [this](const auto & /*x*/, const auto &y, const auto & /*gradient*/) {
      // The conversion saturates at a high concentration.
      const mlcontrol::Number conversion = rate * tanh(y[substrate]);
      Equation::Value reaction;
      reaction[substrate] = conversion;
      reaction[product] = decay * y[product] - conversion;
      return reaction;
    };
    laws.equation = species;
  }

  double rate = 2;
  double decay = 1;
};

int main(int argc, char **argv)
{
  return mlcontrol::main<TwoSpecies>(argc, argv);
}
