#pragma once

#include "support.h"

namespace mlcontrol::testing
{
  /// What the numbers of a problem count in. The state is `zero + state × θ` for a θ of about 1.
  struct Units
  {
    double length = 1;
    double state = 1;
    double zero = 0;
    double conductivity = 1;
    double partner = 1;
  };

  /**
   * A random combination of features, with data that makes two given waves its state and its
   * adjoint. A new feature gets a draw in the constructor, and its terms in the formulas.
   */
  class Manufactured
  {
  public:
    explicit Manufactured(unsigned int seed);

    /// A mesh file, if it needs one, goes into the folder.
    Settings settings(const Units &units, const Scratch &folder) const;

    /// Holds the control at a feasible one that differs from the optimum by a wave of this size.
    Settings control_nearby(double size) const;

    /// J at the optimum, in the plain units, and how well that is known.
    std::array<double, 2> objective(const Scratch &folder) const;

    enum class Place
    {
      domain,
      flux,
      wall_value,
      actuators
    };

    unsigned int dim;
    bool on_simplices;
    bool is_axisymmetric;
    bool is_from_file;
    unsigned int degree;
    bool asks_for_deal_ii;
    std::string goal;

    Place place;
    bool has_bounds;
    bool has_sparsity;
    bool has_region;
    bool has_state_bound;
    bool has_weight;
    bool has_sensors;
    bool has_dirichlet_wall;
    bool has_nominal;
    bool controls_diffusion;

    /// A second component has the same wave and a constant adjoint. Each of the two is in the
    /// other's reaction, so strongly.
    bool has_partner;
    std::array<double, 2> couplings{};

    /// The factor is 1 + tilt × x + feedback × θ. A budget's multiplier is α × price.
    double tilt = 0;
    double feedback = 0;
    double price = 0;

    /// The terms of the equation, of which most are zero in any one problem.
    double diffusion = 1;
    double anisotropy = 0;
    double nonlinear_diffusion = 0;
    double cubic_reaction = 0;
    double burgers = 0;
    Coordinates flow{};

    /// Nothing in it lowers the elements' order.
    bool is_smooth() const;

  private:
    /// The entries of a vector if there is a partner, and else the first.
    std::string both(const std::string &own, const std::string &partner = "0") const;

    Settings mesh(const Units &units, const Scratch &folder) const;
    std::string waves(const Units &units) const;
    Settings equation() const;
    Settings boundary() const;
    Settings control() const;
    Settings cost() const;
    Settings without_budget(const Units &units, const Scratch &folder) const;

    /// Of a function of the optimal control and its distance from the nominal one, in the plain
    /// units, and how well that is known.
    std::array<double, 2> integral(const Scratch &folder,
                                   const std::function<double(double u, double distance)> &f) const;

    unsigned int seed;
    double control_cost;

    /// The box, whose first side begins at 0.5 around an axis.
    Coordinates lower{};
    Coordinates upper{};
    Coordinates state_wave{};
    Coordinates adjoint_wave{};
    std::array<double, 2> phases{};
  };
} // namespace mlcontrol::testing
