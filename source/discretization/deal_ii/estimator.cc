#include "discretization/deal_ii/estimator.h"

#include "discretization/deal_ii/sweep.h"
#include "discretization/pointwise/strong_residuals.h"
#include "mesh/triangulation.h"

#include <deal.II/fe/fe_tools.h>

namespace mlcontrol::deal_ii
{
  namespace
  {
    /// For the state and the adjoint.
    template <typename T>
    using Both = std::array<T, 2>;

    /// The squares of a function's residual error indicators on this rank's cells, and of its norm.
    struct SquaredErrors
    {
      std::vector<double> by_cell;
      /// ∫ κ (|∇v|² + v²/|Ω|^(2/dim)) over this rank's cells.
      double norm = 0;
    };

    template <int dim>
    class Estimator
    {
    public:
      Estimator(const MeshLevel<dim> &level,
                const Problem &problem,
                const Iterate &solution,
                const double volume)
        : level(level)
        , fe(*level.element->fe)
        , rules(level, Accuracy::standard)
        , fe_values(*level.element->mapping,
                    fe,
                    rules.in_cells,
                    dealii::update_values | dealii::update_gradients |
                      dealii::update_quadrature_points | dealii::update_JxW_values)
        , fe_face_values(*level.element->mapping,
                         fe,
                         rules.on_faces,
                         dealii::update_values | dealii::update_normal_vectors |
                           dealii::update_quadrature_points | dealii::update_JxW_values)
        , fe_neighbor_values(*level.element->mapping, fe, rules.on_faces, dealii::update_values)
        , projection(fe.n_dofs_per_cell(), rules.in_cells.size())
        , diffusion({problem.diffusion.expression})
        , squared_diameter(std::pow(volume, 2. / dim))
        , cells(level.mesh->triangulation().n_active_cells())
      {
        dealii::FETools::compute_projection_from_quadrature_points_matrix(
          fe, rules.in_cells, rules.in_cells, projection);
        level.copy_with_ghosts(solution.state, functions[0]);
        level.copy_with_ghosts(solution.adjoint, functions[1]);

        StrongResiduals residuals(problem);
        sweep(rules,
              whole_regions(
                *level.mesh, [&](const BoundaryPart &part) { return !part.dirichlet; }, problem),
              {&solution.state, &solution.adjoint}, 2, std::ref(residuals),
              [this](const IntegratedPiece &at) {
                at.part == Points::cells ? add_cell(at) : add_boundary_face(at);
              });
        for (const Cell &cell : level.mesh->triangulation().active_cell_iterators())
          for (unsigned int face = 0; !cell->is_artificial() && face < cell->n_faces(); ++face)
            if (takes_jump(cell, face))
              add_jump(cell, face);

        for (const Cell &cell : level.mesh->cells)
          for (unsigned int f = 0; f < errors.size(); ++f)
            errors[f].by_cell.push_back(cells[cell->active_cell_index()].squared_error[f]);
      }

      Both<SquaredErrors> errors;

    private:
      using Cell = typename Mesh<dim>::Cell;

      struct CellResult
      {
        /// σ at the nodes; empty until it is needed.
        std::vector<Both<dealii::Tensor<1, dim>>> flux;
        double diffusion = 0;
        Both<double> squared_error{};
      };

      /// At first use, leaves fe_values on the cell.
      CellResult &result_of(const Cell &cell)
      {
        CellResult &result = cells[cell->active_cell_index()];
        if (!result.flux.empty())
          return result;

        fe_values.reinit(cell);
        const unsigned int n_points = fe_values.n_quadrature_points;
        positions.resize(n_points);
        for (const unsigned int q : fe_values.quadrature_point_indices())
          positions[q] = to_coordinates(fe_values.quadrature_point(q));
        diffusion.run_at(positions.data(), n_points, level.mesh->material(cell));
        const double *kappa = as_doubles(diffusion.output(0));
        result.diffusion = std::accumulate(kappa, kappa + n_points, 0.) / n_points;

        dof_indices.resize(fe_values.dofs_per_cell);
        level.dof_cell(cell)->get_dof_indices(dof_indices);
        result.flux.resize(fe_values.dofs_per_cell);
        for (unsigned int f = 0; f < functions.size(); ++f)
          for (const unsigned int q : fe_values.quadrature_point_indices())
            {
              double value = 0;
              dealii::Tensor<1, dim> gradient;
              for (const unsigned int i : fe_values.dof_indices())
                {
                  const double coefficient = std::as_const(functions[f])(dof_indices[i]);
                  value += coefficient * fe_values.shape_value(i, q);
                  gradient += coefficient * fe_values.shape_grad(i, q);
                }
              for (const unsigned int i : fe_values.dof_indices())
                result.flux[i][f] += projection(i, q) * kappa[q] * gradient;
              if (cell->is_locally_owned())
                errors[f].norm += kappa[q] *
                                  (gradient.norm_square() + value * value / squared_diameter) *
                                  fe_values.JxW(q);
            }
        return result;
      }

      /// h/k, for the cell or the face that the values are on.
      double resolution(const dealii::FEValuesBase<dim> &values, const unsigned int dimension) const
      {
        const std::vector<double> &dx = values.get_JxW_values();
        return std::pow(std::accumulate(dx.begin(), dx.end(), 0.), 1. / dimension) / fe.degree;
      }

      /// σ·n, where shape_value(i) is a shape function at the point.
      template <typename ShapeValue>
      static Both<double> normal_flux(const CellResult &cell,
                                      const dealii::Tensor<1, dim> &normal,
                                      const ShapeValue &shape_value)
      {
        Both<double> result{};
        for (unsigned int i = 0; i < cell.flux.size(); ++i)
          for (unsigned int f = 0; f < result.size(); ++f)
            result[f] += shape_value(i) * (cell.flux[i][f] * normal);
        return result;
      }

      Both<double> own_normal_flux(const CellResult &cell, const unsigned int q) const
      {
        return normal_flux(cell, fe_face_values.normal_vector(q),
                           [&](const unsigned int i) { return fe_face_values.shape_value(i, q); });
      }

      void add_cell(const IntegratedPiece &at)
      {
        CellResult &cell = result_of(level.mesh->cells[at.piece.cell]);
        const double weight = std::pow(resolution(fe_values, dim), 2) / cell.diffusion;
        for (unsigned int f = 0; f < functions.size(); ++f)
          for (const unsigned int q : fe_values.quadrature_point_indices())
            {
              double residual = at.integrand(f)[q];
              for (const unsigned int i : fe_values.dof_indices())
                residual += cell.flux[i][f] * fe_values.shape_grad(i, q);
              cell.squared_error[f] += weight * residual * residual * fe_values.JxW(q);
            }
      }

      void add_boundary_face(const IntegratedPiece &at)
      {
        CellResult &cell = result_of(level.mesh->cells[at.piece.cell]);
        fe_face_values.reinit(level.mesh->cells[at.piece.cell], at.piece.face);
        const double weight = resolution(fe_face_values, dim - 1) / cell.diffusion;
        for (const unsigned int q : fe_face_values.quadrature_point_indices())
          {
            const Both<double> flux = own_normal_flux(cell, q);
            for (unsigned int f = 0; f < flux.size(); ++f)
              cell.squared_error[f] +=
                weight * std::pow(at.integrand(f)[q] - flux[f], 2) * fe_face_values.JxW(q);
          }
      }

      /// Each interior face of this rank's cells is taken once, from its finer side.
      static bool takes_jump(const Cell &cell, const unsigned int face)
      {
        if (cell->at_boundary(face))
          return false;
        const Cell neighbor = cell->neighbor(face);
        return neighbor->is_active() &&
               (cell->is_locally_owned() || neighbor->is_locally_owned()) && neighbor < cell;
      }

      void add_jump(const Cell &cell, const unsigned int face)
      {
        const Cell neighbor = cell->neighbor(face);
        CellResult &near = result_of(cell);
        CellResult &far = result_of(neighbor);
        fe_face_values.reinit(cell, face);
        const bool is_hanging = neighbor->level() < cell->level();
        if (!is_hanging)
          fe_neighbor_values.reinit(neighbor, cell->neighbor_of_neighbor(face));

        const double weight =
          0.5 * resolution(fe_face_values, dim - 1) / std::max(near.diffusion, far.diffusion);
        for (const unsigned int q : fe_face_values.quadrature_point_indices())
          {
            // FESubfaceValues does not work on triangles.
            dealii::Point<dim> unit_point;
            if (is_hanging)
              unit_point = level.element->mapping->transform_real_to_unit_cell(
                neighbor, fe_face_values.quadrature_point(q));
            const Both<double> near_flux = own_normal_flux(near, q);
            const Both<double> far_flux =
              normal_flux(far, fe_face_values.normal_vector(q), [&](const unsigned int i) {
                return is_hanging ? fe.shape_value(i, unit_point) :
                                    fe_neighbor_values.shape_value(i, q);
              });
            for (unsigned int f = 0; f < near_flux.size(); ++f)
              for (CellResult *side : {&near, &far})
                side->squared_error[f] +=
                  weight * std::pow(near_flux[f] - far_flux[f], 2) * fe_face_values.JxW(q);
          }
      }

      const MeshLevel<dim> &level;
      const dealii::FiniteElement<dim> &fe;
      Rules<dim> rules;
      dealii::FEValues<dim> fe_values;
      dealii::FEFaceValues<dim> fe_face_values;
      dealii::FEFaceValues<dim> fe_neighbor_values;
      dealii::FullMatrix<double> projection;
      Evaluator diffusion;
      double squared_diameter;
      Both<LevelVector> functions;
      /// By their active cell index.
      std::vector<CellResult> cells;

      std::vector<Coordinates> positions;
      std::vector<dealii::types::global_dof_index> dof_indices;
    };
  } // namespace

  template <int dim>
  ErrorEstimate estimate_error(const MeshLevel<dim> &level,
                               const Problem &problem,
                               const Iterate &solution,
                               const double volume)
  {
    const Communicator &ranks = level.mesh->ranks;
    const auto total = [&](const std::vector<double> &values) {
      return ranks.sum(std::accumulate(values.begin(), values.end(), 0.));
    };
    const std::array<SquaredErrors, 2> errors =
      Estimator<dim>(level, problem, solution, volume).errors;
    ErrorEstimate result;
    result.indicators.resize(errors[0].by_cell.size());
    for (unsigned int f = 0; f < errors.size(); ++f)
      {
        const double squared_norm = ranks.sum(errors[f].norm);
        const double sum = total(errors[f].by_cell);
        (f == 0 ? result.state : result.adjoint) = std::sqrt(sum);

        // On a mesh without unknowns the function vanishes, and all of it is error.
        const double reference = squared_norm > 0 ? squared_norm : sum;
        for (std::size_t c = 0; reference > 0 && c < result.indicators.size(); ++c)
          result.indicators[c] += errors[f].by_cell[c] / reference;
      }
    result.relative = std::sqrt(total(result.indicators));
    return result;
  }

  template ErrorEstimate
  estimate_error(const MeshLevel<2> &, const Problem &, const Iterate &, double);
  template ErrorEstimate
  estimate_error(const MeshLevel<3> &, const Problem &, const Iterate &, double);
} // namespace mlcontrol::deal_ii
