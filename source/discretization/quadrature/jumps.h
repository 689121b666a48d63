#pragma once

#include "discretization/quadrature/cut_rule.h"
#include "discretization/quadrature/reference_rule.h"
#include "discretization/seam/settings.h"
#include "problem/evaluator.h"
#include "problem/problem.h"

#include <deque>

namespace mlcontrol
{
  /// The means over a cell of the diffusion across its interface.
  struct DiffusionMeans
  {
    double arithmetic = 1;
    double harmonic = 1;

    double contrast() const { return arithmetic / harmonic; }
    bool differ() const { return contrast() > 1.01; }
  };

  /**
   * Finds the cells and faces in which a problem's data jumps, and gives them quadratures of their
   * own. The members take a part of the boundary, MacroCell::interior for the integrands of the
   * cells, or `linear_part` for the coefficients of A.
   */
  class Jumps
  {
  public:
    static constexpr int linear_part = MacroCell::interior - 1;

    Jumps(const Problem &problem, const CoarseMesh &mesh, unsigned int degree);

    /// False if no cell needs to be looked at.
    bool has_any(const int part) const { return of(part).has_switches; }

    /// False if that holds for all descendants of a piece, which is given straight, in the coarse
    /// cell `root`.
    bool may_cut(int part, const CellPiece &piece, std::size_t root);

    /// Empty if the standard rule serves.
    LoosePoints rule(int part, const CellPiece &piece, Accuracy accuracy);

    /// The part whose rules integrate the flux.
    int flux_part() const { return has_nonlinear_flux ? MacroCell::interior : linear_part; }

    DiffusionMeans diffusion_means(const LoosePoints &points, int material);

    /// For the harmonic one, those rules weigh their points by its ratio to the diffusion there.
    Mean mean = Mean::arithmetic;

  private:
    struct Data
    {
      Data(const std::vector<Expression> &expressions, const CoarseMesh &mesh);

      void add_acting(const Corners &vertices,
                      unsigned int n_vertices,
                      int material,
                      std::vector<WatchedSwitch *> &acting);

      std::vector<WatchedSwitch> switches;
      Enclosures whole;

      /// The switches of the actuators count too.
      bool has_shapes = false;
      bool has_switches = false;
      bool is_sampled = false;
    };

    const Data &of(const int part) const { return data[part - linear_part]; }
    std::vector<WatchedSwitch *> acting_in(int part, const CellPiece &piece);
    std::vector<double> diffusion_at(const LoosePoints &points, int material);

    const Curves &curves;
    const unsigned int degree;
    const Slots slots;
    const bool has_nonlinear_flux;
    std::deque<Data> data;

    /// ∂F/∂∇y by rows, as the mean over the components.
    Evaluator diffusion;
    std::uint32_t n_cuts = 0;

    /// By actuator.
    std::deque<Data> shapes;
    const SearchTree supports;
  };
} // namespace mlcontrol
