#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

/**
 * The figures of a run, under the names that they have in summary.json (docs/output.md). Later
 * versions may add members, so use them by name.
 */
namespace mlcontrol
{
  struct FieldFigures
  {
    std::optional<double> control;
    std::optional<double> state;
    std::optional<double> adjoint;
    std::optional<double> pressure = std::nullopt;
  };

  struct LevelSummary
  {
    std::size_t nodes = 0;
    bool converged = false;
    double objective = 0;
    double control_norm = 0;

    /// The bound on ‖u - ū_h‖ and the estimate of ‖ū - ū_h‖.
    std::optional<double> algebraic_error;
    std::optional<double> discretization_error;

    /// Against the exact solution, where one is given.
    FieldFigures errors;
    FieldFigures orders;

    /// Of adaptive runs: the residual estimate.
    std::optional<double> estimate;
    std::optional<double> estimate_order;

    unsigned int corrections = 0;
    std::size_t coarse_dimension = 0;
    unsigned int newton_steps = 0;
    unsigned int linear_solves = 0;
    unsigned int linear_iterations = 0;
    unsigned int coupled_iterations = 0;
    std::string remarks;
    double seconds = 0;

    /// With bounds on the state: the largest excess over one.
    std::optional<double> state_violation;

    /// Of a problem in time.
    std::optional<std::size_t> steps;
  };

  struct ProbeSummary
  {
    std::vector<double> point;

    /// Of the first component, and of all.
    double state = 0;
    double adjoint = 0;
    double control = 0;
    std::vector<double> state_components;
    std::vector<double> adjoint_components;
    std::vector<double> control_components;

    /// Of a flow, whose components are those of the velocity.
    std::optional<double> pressure = std::nullopt;
  };

  /// The lists have an entry for each component, which is NaN where that is not observed.
  struct ObservationSummary
  {
    std::vector<double> point;
    std::vector<double> value;

    /// The state there, less the value.
    std::vector<double> residual;

    /// Of a reading at one moment. In time, any other has the values of the end.
    std::optional<double> time = std::nullopt;
  };

  /// How well the data determine an actuator's amplitude.
  struct DeterminationSummary
  {
    std::string name;

    /// Its standard deviation, if the weights are the data's inverse variances.
    double deviation = 0;

    /// The share of its value that comes from the data and not from the control's cost, from 0
    /// to 1.
    double resolution = 0;
  };

  struct Summary
  {
    /// Whether the last level met the tolerance; if not, the message says why and what to change.
    bool converged = false;
    std::string message;
    double objective = 0;

    std::vector<LevelSummary> levels;
    std::vector<ProbeSummary> probes;

    double seconds = 0;
    std::vector<std::pair<std::string, double>> phase_seconds;
    std::size_t peak_memory_bytes = 0;

    /// "deal.II" or "patches", and the degree of the elements.
    std::string engine;
    unsigned int degree = 1;

    /// Every doubt about the result.
    std::vector<std::string> warnings;

    /// An estimate of the objective's distance from its limit under refinement.
    std::optional<double> objective_error;

    /// Names and values, and the observations, in the order in which they were given.
    std::vector<std::pair<std::string, double>> actuators;
    std::vector<ObservationSummary> observations;

    /// The objective without the control's cost, and the norm of the control less its nominal
    /// value.
    double misfit = 0;
    double control_distance = 0;

    /// With a budget or a total: by how much J would fall for one more unit of it.
    std::optional<double> budget_multiplier;

    /// For each actuator, or empty if that is not known.
    std::vector<DeterminationSummary> determination;

    /// The names of the state's components, or empty if they have none.
    std::vector<std::string> components;

    /// Of a flow: the force that it exerts on each part of the boundary, by name.
    std::vector<std::pair<std::string, std::vector<double>>> forces;

    /// In time: about what share of the discretisation error is that of the steps, and not of the
    /// mesh.
    std::optional<double> share_of_steps;

    /// In time: the columns of history.csv, by name.
    std::vector<std::pair<std::string, std::vector<double>>> history;
  };
} // namespace mlcontrol
