#include "discretization/deal_ii/estimator.h"

#include "discretization/deal_ii/cell_fluxes.h"
#include "discretization/deal_ii/cut_pieces.h"
#include "discretization/deal_ii/point_values.h"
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
      /// ∫ κ |∇v|² over this rank's cells, and a trace of v² that rounding stays below.
      double norm = 0;
    };

    /// A cell in which the diffusion jumps. Its element conducts as the arithmetic mean, but a flux
    /// across the jump meets the harmonic one.
    struct CutCell
    {
      DiffusionMeans means;
      double volume = 0;
      Both<double> energy_nearby{};

      /// The energy that this misses, but no more than moving the jump by a cell could change.
      double squared_error(const double energy, const unsigned int function) const
      {
        return volume *
               std::min((means.contrast() - 1) * energy, std::max(energy, energy_nearby[function]));
      }
    };

    /// By this rank's cells. The adjoint has no finite energy at a sensor, but it has with the
    /// distance from it to the power 3/2 as a weight.
    template <int dim>
    std::vector<double> weights_near_sensors(const Mesh<dim> &mesh, const Problem &problem)
    {
      std::vector<double> weights(mesh.cells.size(), 1.);
      std::vector<Bounds> places;
      for (const MeshPoint &sensor : problem.sensors)
        places.push_back({sensor.straightened, sensor.straightened});
      const SearchTree tree(places);
      const Bounds &box = mesh.coarse.bounding_box();
      std::vector<std::size_t> nearest;
      for (std::size_t c = 0; !places.empty() && c < weights.size(); ++c)
        {
          const Coordinates center = to_coordinates(mesh.cells[c]->center());
          tree.find_nearest(center, 1, nearest);
          weights[c] =
            std::pow((length(center - places[nearest[0]][0]) + mesh.cells[c]->diameter() / 2) /
                       length(box[1] - box[0]),
                     1.5);
        }
      return weights;
    }

    /// Sums the squares of the residuals in the cells, on the faces and at the sensors. Its
    /// equations
    /// are those of CellFluxes.
    template <int dim>
    class Estimator
    {
    public:
      Estimator(const MeshLevel<dim> &level,
                const Problem &problem,
                Jumps &jumps,
                const Iterate &solution,
                const double volume)
        : level(level)
        , problem(problem)
        , fe(*level.element->fe)
        , n_components(problem.slots.n_components)
        , n_equations(2 * n_components)
        , rules(level, Accuracy::standard)
        , fe_face_values(*level.mapping,
                         fe,
                         rules.on_faces,
                         dealii::update_values | dealii::update_normal_vectors |
                           dealii::update_JxW_values)
        , fe_neighbor_values(*level.mapping, fe, rules.on_faces, dealii::update_values)
        , straight_face_values(
            *level.element->straight_mapping, fe, rules.on_faces, dealii::update_quadrature_points)
        , projection(fe.n_dofs_per_cell(), rules.in_cells.size())
        , squared_diameter(std::pow(volume, 2. / dim))
        , adjoint_weights(weights_near_sensors(*level.mesh, problem))
        , fluxes(*level.mesh, n_components, fe.n_dofs_per_cell())
        , squared_errors(level.mesh->triangulation().n_active_cells())
      {
        dealii::FETools::compute_projection_from_quadrature_points_matrix(
          fe, rules.in_cells, rules.in_cells, projection);
        StrongResiduals residuals(problem, level.space());
        const auto has_flux = [this](const BoundaryPart &part) {
          return part.n_dirichlet_components() < this->problem.slots.n_primary();
        };
        std::vector<Region> regions = whole_regions(*level.mesh, has_flux, problem);
        const Integrator::Pass pass = {
          {&solution.state, &solution.adjoint}, true, std::ref(residuals)};
        find_jumps_of_diffusion(regions[0].pieces, jumps);
        sweep(rules, regions, pass, residuals.n_integrands(), [this](const IntegratedPiece &at) {
          at.part == Points::cells ? add_cell(at) : add_boundary_face(at);
        });
        sweep(rules, {sensor_region(*level.mesh, problem)}, pass, residuals.n_integrands(),
              [this](const IntegratedPiece &at) { add_sensor(at); });
        add_oscillation(std::move(regions), jumps, pass, residuals.n_integrands());

        fluxes.fetch_from_neighbors();
        for_each_interior_face(
          *level.mesh, [this](const Cell &cell, const unsigned int face) { add_jump(cell, face); });

        for (const auto &[index, cut] : cut_cells)
          for (unsigned int f = 0; f < errors.size(); ++f)
            squared_errors[index][f] += cut.squared_error(fluxes[index].energy(f), f);
        for (std::size_t c = 0; c < level.mesh->cells.size(); ++c)
          for (unsigned int f = 0; f < errors.size(); ++f)
            errors[f].by_cell.push_back(
              weight(c, f) * squared_errors[level.mesh->cells[c]->active_cell_index()][f]);
        for (const Cell &cell : level.mesh->cells)
          {
            const auto [of_state, of_adjoint] = squared_errors[cell->active_cell_index()];
            objective_shares.push_back(std::sqrt(of_state) * std::sqrt(of_adjoint));
          }
      }

      Both<SquaredErrors> errors;
      std::vector<double> objective_shares;

    private:
      using Cell = typename Mesh<dim>::Cell;

      using CellFlux = typename CellFluxes<dim>::View;

      /// σ·n, where shape_value(i) is a shape function at the point.
      template <typename ShapeValue>
      double normal_flux(const CellFlux &flux,
                         const unsigned int equation,
                         const unsigned int q,
                         const ShapeValue &shape_value) const
      {
        double sum = 0;
        const dealii::Tensor<1, dim> normal = fe_face_values.normal_vector(q);
        for (unsigned int i = 0; i < fe.n_dofs_per_cell(); ++i)
          if (const double value = shape_value(i); value != 0)
            sum += value * flux.along(equation, i, normal);
        return sum;
      }

      double
      own_normal_flux(const CellFlux &flux, const unsigned int equation, const unsigned int q) const
      {
        return normal_flux(flux, equation, q,
                           [&](const unsigned int i) { return fe_face_values.shape_value(i, q); });
      }

      /// h/k, for a cell or a face with these weights.
      double
      resolution(const double *dx, const unsigned int n_points, const unsigned int dimension) const
      {
        const double size = std::accumulate(dx, dx + n_points, 0.);
        return (dimension == 1 ? size :
                dimension == 2 ? std::sqrt(size) :
                                 std::cbrt(size)) /
               fe.degree;
      }

      double face_resolution() const
      {
        return resolution(fe_face_values.get_JxW_values().data(), rules.on_faces.size(), dim - 1);
      }

      /// Of an equation's function and of its integrands, for the slot that its component has
      /// there.
      unsigned int slot_of(const unsigned int equation,
                           const std::optional<unsigned int> d = {}) const
      {
        const unsigned int c = equation % n_components;
        return equation / n_components * problem.slots.size() +
               (d ? problem.slots.gradient(c, *d) : c);
      }

      double weight(const std::size_t cell, const unsigned int function) const
      {
        return function == 0 ? 1 : adjoint_weights[cell];
      }

      /// A law that is degenerate in a cell has neither a flux nor a scale there.
      static double over(const double value, const double diffusion)
      {
        return diffusion > 0 ? value / diffusion : 0;
      }

      /// A flux that stands for a Dirichlet value counts as κ/h times the miss of that value.
      double share_of(const IntegratedPiece &at, const unsigned int equation)
      {
        const unsigned int c = equation % n_components;
        if (problem.control.place != Control::Place::dirichlet_values ||
            problem.integrands(at.part).control_region[c].expression.is(0))
          return 1;
        const Cell &cell = level.mesh->cells[at.piece.cell];
        return fluxes[cell->active_cell_index()].diffusion(c) * fe.degree /
               (cell->diameter() * problem.control.gain * problem.units.state[c] *
                problem.units.adjoint[c]);
      }

      void find_jumps_of_diffusion(const std::vector<Piece> &cells, Jumps &jumps)
      {
        const Mesh<dim> &mesh = *level.mesh;
        Evaluator measure({problem.measure});
        const auto note = [&](const Piece &piece, const LoosePoints &points) {
          const Cell &cell = mesh.cells[piece.cell];
          if (points.empty())
            return;
          if (const DiffusionMeans means = jumps.diffusion_means(points, mesh.material(cell));
              means.differ())
            {
              const double factor = measure.at(points[0].position, 0)[0];
              cut_cells[cell->active_cell_index()].means = {factor * means.arithmetic,
                                                            factor * means.harmonic};
            }
        };
        if (jumps.has_any(jumps.flux_part()))
          find_cut_rules(level, cells, jumps, jumps.flux_part(), Accuracy::standard, note);
      }

      /// The standard points may miss data that jumps: this adds how much r varies on the others.
      void add_oscillation(std::vector<Region> regions,
                           Jumps &jumps,
                           const Integrator::Pass &pass,
                           const unsigned int n_integrands)
      {
        for (Region &region : regions)
          {
            split_at_jumps(region, rules, jumps, region.part, Accuracy::standard);
            std::vector<Piece> &pieces = region.pieces;
            pieces.erase(std::remove_if(pieces.begin(), pieces.end(),
                                        [](const Piece &piece) { return piece.own == nullptr; }),
                         pieces.end());
          }

        // By cell, dimension and equation: the integrals of 1, r and r².
        std::map<std::array<unsigned int, 3>, std::array<double, 3>> moments;
        sweep(rules, regions, pass, n_integrands, [&](const IntegratedPiece &at) {
          for (unsigned int e = 0; e < n_equations; ++e)
            {
              auto &sums = moments[{at.piece.cell, at.part == Points::cells ? dim : dim - 1U, e}];
              for (unsigned int q = 0; q < at.n_points; ++q)
                for (unsigned int power = 0; power < sums.size(); ++power)
                  sums[power] += at.piece.own->points[q].dx *
                                 std::pow(share_of(at, e) * at.integrand(slot_of(e))[q], power);
            }
        });
        for (const auto &[key, sums] : moments)
          {
            const auto [cell, dimension, e] = key;
            const unsigned int index = level.mesh->cells[cell]->active_cell_index();
            const double h = std::pow(sums[0], 1. / dimension) / fe.degree;
            squared_errors[index][e / n_components] += over(
              (dimension == dim ? h * h : h) * std::max(sums[2] - sums[1] * sums[1] / sums[0], 0.),
              fluxes[index].diffusion(e % n_components));
          }
      }

      void add_cell(const IntegratedPiece &at)
      {
        const Cell &cell = level.mesh->cells[at.piece.cell];
        const double *dx = at.weights();
        const double h = resolution(dx, at.n_points, dim);
        const unsigned int n = fe.n_dofs_per_cell();
        const ShapeTables &shapes = rules.tables(at.part, at.piece, true);
        const CellFlux flux = fluxes[cell->active_cell_index()];

        // Where convection dominates, it takes the place of the diffusion as the scale.
        const unsigned int scales = 2 * problem.slots.size();
        for (unsigned int c = 0; c < n_components; ++c)
          for (unsigned int q = 0; q < at.n_points; ++q)
            flux.diffusion(c) +=
              (at.integrand(scales + c)[q] + 0.5 * h * at.integrand(scales + n_components + c)[q]) /
              at.n_points;

        // A pressure's equation counts as κ (div v)².
        for (unsigned int c = problem.slots.n_primary(); c < n_components; ++c)
          flux.diffusion(c) = over(h * h * problem.units.state[c] * problem.units.adjoint[c] *
                                     problem.units.state[0] * problem.units.adjoint[0],
                                   flux.diffusion(0));

        if (const auto cut = cut_cells.find(cell->active_cell_index()); cut != cut_cells.end())
          {
            cut->second.volume = std::pow(h * fe.degree, dim);
            for (unsigned int c = 0; c < problem.slots.n_primary(); ++c)
              flux.diffusion(c) = std::max(flux.diffusion(c), cut->second.means.arithmetic);
          }

        for (unsigned int e = 0; e < n_equations; ++e)
          {
            for (unsigned int d = 0; d < dim; ++d)
              for (unsigned int i = 0; i < n; ++i)
                flux.at_node(e, i)[d] =
                  std::inner_product(&projection(i, 0), &projection(i, 0) + at.n_points,
                                     at.integrand(slot_of(e, d)), 0.);

            const double kappa = flux.diffusion(e % n_components);
            for (unsigned int q = 0; q < at.n_points; ++q)
              {
                double residual = at.integrand(slot_of(e))[q];
                for (unsigned int axis = 0; axis < dim; ++axis)
                  {
                    dealii::Tensor<1, dim> gradient;
                    for (unsigned int d = 0; d < dim; ++d)
                      gradient[d] = at.inverse_jacobian(axis * dim + d)[q];
                    for (unsigned int i = 0; i < n; ++i)
                      residual -= shapes.by_point[1 + axis][q * n + i] * flux.along(e, i, gradient);
                  }
                squared_errors[cell->active_cell_index()][e / n_components] +=
                  over(h * h * residual * residual * dx[q], kappa);

                double energy = 0;
                for (unsigned int d = 0; d < dim; ++d)
                  energy += kappa * std::pow(at.value(slot_of(e, d))[q], 2);
                const double trace =
                  1e-16 * kappa * std::pow(at.value(slot_of(e))[q], 2) / squared_diameter;
                errors[e / n_components].norm +=
                  weight(at.piece.cell, e / n_components) * (energy + trace) * dx[q];
                flux.energy(e / n_components) += energy / at.n_points;
              }
          }
      }

      void add_sensor(const IntegratedPiece &at)
      {
        const Cell &cell = level.mesh->cells[at.piece.cell];
        const unsigned int index = cell->active_cell_index();
        for (unsigned int c = 0; c < n_components; ++c)
          squared_errors[index][1] += over(std::pow(at.integrand(slot_of(n_components + c))[0], 2) *
                                             std::pow(cell->diameter() / fe.degree, 2 - dim),
                                           fluxes[index].diffusion(c));
      }

      void add_boundary_face(const IntegratedPiece &at)
      {
        const Cell &cell = level.mesh->cells[at.piece.cell];
        const CellFlux flux = fluxes[cell->active_cell_index()];
        fe_face_values.reinit(cell, at.piece.face);
        const double h = face_resolution();

        for (unsigned int e = 0; e < n_equations; ++e)
          for (unsigned int q = 0;
               !problem.boundary[at.part].dirichlet[e % n_components] && q < at.n_points; ++q)
            {
              const double residual =
                share_of(at, e) * (at.integrand(slot_of(e))[q] + own_normal_flux(flux, e, q));
              squared_errors[cell->active_cell_index()][e / n_components] += over(
                h * residual * residual * fe_face_values.JxW(q), flux.diffusion(e % n_components));
            }
      }

      void add_jump(const Cell &cell, const unsigned int face)
      {
        const Cell neighbor = cell->neighbor(face);
        const CellFlux near = fluxes[cell->active_cell_index()];
        const CellFlux far = fluxes[neighbor->active_cell_index()];
        for (const auto &[side, other] : {std::pair(cell, far), {neighbor, near}})
          if (const auto cut = cut_cells.find(side->active_cell_index()); cut != cut_cells.end())
            for (unsigned int f = 0; f < errors.size(); ++f)
              cut->second.energy_nearby[f] =
                std::max(cut->second.energy_nearby[f], other.energy(f));
        fe_face_values.reinit(cell, face);
        const bool is_hanging = neighbor->level() < cell->level();
        if (is_hanging)
          straight_face_values.reinit(cell, face);
        else
          fe_neighbor_values.reinit(neighbor, cell->neighbor_of_neighbor(face));

        const double h = face_resolution();
        for (const unsigned int q : fe_face_values.quadrature_point_indices())
          {
            // FESubfaceValues does not work on triangles.
            dealii::Point<dim> unit_point;
            if (is_hanging)
              unit_point = level.element->straight_mapping->transform_real_to_unit_cell(
                neighbor, straight_face_values.quadrature_point(q));
            for (unsigned int i = 0; i < far_values.size(); ++i)
              far_values[i] =
                is_hanging ? fe.shape_value(i, unit_point) : fe_neighbor_values.shape_value(i, q);
            const auto far_shape_value = [&](const unsigned int i) { return far_values[i]; };
            for (unsigned int e = 0; e < n_equations; ++e)
              {
                const double jump =
                  own_normal_flux(near, e, q) - normal_flux(far, e, q, far_shape_value);
                const double share =
                  over(0.5 * h * jump * jump * fe_face_values.JxW(q),
                       std::max(near.diffusion(e % n_components), far.diffusion(e % n_components)));
                squared_errors[cell->active_cell_index()][e / n_components] += share;
                squared_errors[neighbor->active_cell_index()][e / n_components] += share;
              }
          }
      }

      const MeshLevel<dim> &level;
      const Problem &problem;
      const dealii::FiniteElement<dim> &fe;
      const unsigned int n_components;
      const unsigned int n_equations;
      Rules<dim> rules;
      dealii::FEFaceValues<dim> fe_face_values;
      dealii::FEFaceValues<dim> fe_neighbor_values;
      dealii::FEFaceValues<dim> straight_face_values;
      dealii::FullMatrix<double> projection;
      std::vector<double> far_values = std::vector<double>(fe.n_dofs_per_cell());
      double squared_diameter;
      const std::vector<double> adjoint_weights;

      /// By the active cell index.
      CellFluxes<dim> fluxes;
      std::vector<Both<double>> squared_errors;
      std::map<unsigned int, CutCell> cut_cells;
    };
  } // namespace

  template <int dim>
  ErrorEstimate estimate_error(const MeshLevel<dim> &level,
                               const Problem &problem,
                               Jumps &jumps,
                               const Iterate &solution,
                               const double volume)
  {
    const Communicator &ranks = level.mesh->ranks;
    const auto total = [&](const std::vector<double> &values) {
      return ranks.sum(std::accumulate(values.begin(), values.end(), 0.));
    };
    Estimator<dim> estimator(level, problem, jumps, solution, volume);
    const Both<SquaredErrors> &errors = estimator.errors;
    ErrorEstimate result;
    result.objective_shares = std::move(estimator.objective_shares);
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
    std::vector<double> in_l2 = result.indicators;
    for (std::size_t c = 0; c < in_l2.size(); ++c)
      in_l2[c] *= std::pow(level.mesh->cells[c]->diameter(), 2);
    result.in_objective = total(result.objective_shares);
    result.in_l2 = std::sqrt(total(in_l2));
    return result;
  }

  template ErrorEstimate
  estimate_error(const MeshLevel<2> &, const Problem &, Jumps &, const Iterate &, double);
  template ErrorEstimate
  estimate_error(const MeshLevel<3> &, const Problem &, Jumps &, const Iterate &, double);
} // namespace mlcontrol::deal_ii
