#include "discretization/choice/engine_profile.h"

namespace mlcontrol
{
  namespace
  {
    /// Of a uniform run, and of one more matrix.
    using Bytes = std::array<double, 2>;

    Bytes on_patches(const Shape shape)
    {
      return shape == Shape::triangle      ? Bytes{220, 40} :
             shape == Shape::quadrilateral ? Bytes{220, 48} :
             shape == Shape::tetrahedron   ? Bytes{250, 120} :
                                             Bytes{230, 150};
    }

    /// A higher degree has fewer cells for each node, but fuller matrices.
    Bytes on_deal_ii(const Shape shape, const unsigned int degree)
    {
      using Table = std::array<Bytes, 4>;
      const Table bytes = shape == Shape::triangle ?
                            Table{{{2200, 200}, {1500, 300}, {2200, 450}}} :
                          shape == Shape::quadrilateral ?
                            Table{{{1400, 250}, {1300, 400}, {1900, 500}, {2400, 700}}} :
                          shape == Shape::tetrahedron ?
                            Table{{{6800, 800}, {6000, 800}, {7500, 1500}}} :
                            Table{{{2700, 700}, {3400, 1100}, {4500, 2000}, {6200, 3100}}};
      return bytes[degree - 1];
    }
  } // namespace

  EngineProfile::EngineProfile(const EngineName engine,
                               const Shape shape,
                               const unsigned int degree)
  {
    const CellShape &cell = CellShape::of(shape);
    const bool is_flat = cell.dim == 2;
    const Bytes bytes =
      engine == EngineName::patches ? on_patches(shape) : on_deal_ii(shape, degree);
    run = bytes[0];
    matrix = bytes[1];
    if (engine == EngineName::patches)
      {
        passes = is_flat ? CostModel::Passes{1200, 0.45} : CostModel::Passes{800, 1.5};
        varying_stencil = 2 * matrix;
        trilinos = 30 * matrix;
        keeps_desired_state = needs_whole_mesh = false;
        return;
      }
    passes = is_flat ? CostModel::Passes{10000, 1} : CostModel::Passes{1500, 5};
    trilinos = 4 * matrix;
    blocks = (degree <= 2 ? 3 : 5) * matrix;

    // Every rank keeps the whole triangulations of simplices.
    if (cell.is_simplex)
      further_rank = (is_flat ? 500 : 700) * cells_per_vertex(shape) / std::pow(degree, cell.dim);
  }

  double cells_per_vertex(const Shape shape)
  {
    return shape == Shape::triangle ? 2 : shape == Shape::tetrahedron ? 6 : 1;
  }
} // namespace mlcontrol
