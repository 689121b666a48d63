// Solves the problem of any two-dimensional parameter file for a range of control costs, and writes
// trade_off.csv: how much closer to the target a larger control gets.

#include <mlcontrol/application.h>

#include <fstream>

class TradeOff : public mlcontrol::Application<2>
{
  void declare_parameters(dealii::ParameterHandler &parameters) override
  {
    parameters.enter_subsection("Sweep");
    parameters.add_parameter("Points", n_points, "The number of control costs.",
                             dealii::Patterns::Integer(1));
    parameters.add_parameter("Factor", factor, "From each control cost to the next.",
                             dealii::Patterns::Double(1));
    parameters.leave_subsection();
  }

  void postprocess(const mlcontrol::Solution<2> &first) override
  {
    std::ostringstream table;
    table.precision(12);
    table << "control_cost,control_norm,other_costs,converged\n";

    double cost = std::stod(get("Objective/Control cost"));
    for (unsigned int i = 0; i < n_points; ++i, cost *= factor)
      {
        set("Objective/Control cost", cost);
        const mlcontrol::Summary summary = (i == 0 ? first : solve()).summary();
        const double norm = summary.levels.back().control_norm;
        table << cost << ',' << norm << ',' << summary.objective - cost / 2 * norm * norm << ','
              << std::boolalpha << summary.converged << '\n';
      }

    if (dealii::Utilities::MPI::this_mpi_process(communicator()) == 0)
      {
        const std::string path = get("Output/Directory") + "/trade_off.csv";
        if (!(std::ofstream(path) << table.str() << std::flush))
          throw std::runtime_error("cannot write " + path + ".");
      }
  }

  unsigned int n_points = 5;
  double factor = 10;
};

int main(int argc, char **argv)
{
  return mlcontrol::main<TradeOff>(argc, argv);
}
