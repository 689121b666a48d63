// The residual estimator, on a level whose macro cells are not subdivided. The flux σ interpolates
// κ∇y at a cell's quadrature points.

#include "discretization/patches/batch.h"
#include "discretization/patches/patch_engine.h"

#include "mesh/entity_directory.h"

#include <algorithm>
#include <numeric>

namespace mlcontrol::patches
{
  namespace
  {
    /// For the state and the adjoint.
    template <typename T>
    using Both = std::array<T, 2>;

    struct CellResult
    {
      /// σ at the vertices.
      Both<Corners> flux{};
      double diffusion = 0;
      Both<double> squared_error{};
    };

    /// A normal of one of a cell's faces, turned outwards and scaled to length 1.
    Coordinates outward(const Coordinates &normal,
                        const CellShape &shape,
                        const Corners &corners,
                        const unsigned int face)
    {
      const bool points_out =
        dot(normal, center_of(corners, shape.faces[face]) - shape.center(corners)) > 0;
      return (points_out ? 1 : -1) / length(normal) * normal;
    }

    /// The terms of the cells and of the flux boundary.
    class CellTerms
    {
    public:
      CellTerms(const Problem &problem,
                const Level &level,
                const Iterate &solution,
                const double volume)
        : results(level.mesh.cells.size())
        , problem(problem)
        , level(level)
        , volume(volume)
        , points(level, {&solution.state, &solution.adjoint}, 0)
        , geometry(points.geometry)
      {
        for (const Integrands *terms : problem.all_integrands())
          {
            const Expression &w = terms->weight.expression;
            const Expression tracking =
              select(w, w * (Expression(Variable::state) - terms->desired_state.expression), 0.);
            evaluators.emplace_back(
              std::vector{terms->source.expression - terms->reaction.expression,
                          tracking + terms->state_cost.expression.derivative(),
                          terms->reaction.expression.derivative(), terms->control_region.expression,
                          problem.lower_bound.expression, problem.upper_bound.expression,
                          terms == &problem.cells ? problem.diffusion.expression : 0.});
          }

        for (unsigned int batch = 0; batch < level.n_batches(); ++batch)
          {
            points.move_to(batch);
            for (const Block &block : geometry.blocks())
              if (block.part == Points::cells)
                add_cells(block, &results[std::size_t(batch) * n_lanes]);
              else if (!problem.boundary[block.part].dirichlet)
                add_faces(block, &results[std::size_t(batch) * n_lanes]);
          }
      }

      std::vector<CellResult> results;
      /// ∫ κ (|∇v|² + v²/|Ω|^(2/dim)) over this rank's cells.
      Both<Pack> squared_norm{};

    private:
      enum Output
      {
        state_terms,
        adjoint_terms,
        reaction_slope,
        region,
        lower,
        upper,
        diffusion
      };

      /// The residuals without the diffusion.
      Both<PointValues> pointwise_terms(const Block &block)
      {
        Evaluator &e = evaluators[block.part + 1];
        points.move_to(block, 0);
        points.evaluate(e, points.values[0].data());
        const PointValues &p = points.values[1];
        const ControlLaw law = problem.control_law();
        Both<PointValues> terms;
        for (unsigned int q = 0; q < block.rule->n_points(); ++q)
          {
            terms[0][q] =
              e.output(state_terms)[q] +
              (e.output(region)[q] != 0. ? law.value(p[q], e.output(lower)[q], e.output(upper)[q]) :
                                           Pack{});
            terms[1][q] = e.output(adjoint_terms)[q] - e.output(reaction_slope)[q] * p[q];
          }
        return terms;
      }

      void add_cells(const Block &block, CellResult *cells)
      {
        const unsigned int n = block.rule->n_points();
        const auto &extrapolation =
          Quadrature::of(level.mesh.shape, Accuracy::standard).extrapolation;
        const double squared_diameter = std::pow(volume, 2. / level.dim());
        Both<PointValues> residuals = pointwise_terms(block);
        const Pack *kappa = evaluators[0].output(diffusion);
        const PointValues dx = geometry.weights(block);
        for (unsigned int lane = 0; lane < n_lanes && block.has(lane); ++lane)
          cells[lane].diffusion = std::accumulate(kappa, kappa + n, Pack{})[lane] / n;

        for (unsigned int f = 0; f < residuals.size(); ++f)
          {
            std::array<PointValues, 3> gradient;
            std::array<PointValues, 3> flux_gradient;
            block.rule->gradients(geometry.coordinates(), points.nodal(f), gradient);
            for (unsigned int d = 0; d < level.dim(); ++d)
              {
                PerVertex<Pack> &sigma = flux[f][d];
                sigma = {};
                for (unsigned int v = 0; v < n; ++v)
                  {
                    for (unsigned int q = 0; q < n; ++q)
                      sigma[v] += extrapolation[v][q] * kappa[q] * gradient[d][q];
                    for (unsigned int lane = 0; lane < n_lanes && block.has(lane); ++lane)
                      cells[lane].flux[f][v][d] = sigma[v][lane];
                  }
                block.rule->gradients(geometry.coordinates(), sigma.data(), flux_gradient);
                for (unsigned int q = 0; q < n; ++q)
                  {
                    residuals[f][q] += flux_gradient[d][q];
                    squared_norm[f] += dx[q] * kappa[q] * gradient[d][q] * gradient[d][q];
                  }
              }
            const PointValues &values = points.values[f];
            for (unsigned int q = 0; q < n; ++q)
              squared_norm[f] += dx[q] * kappa[q] * values[q] * values[q] / squared_diameter;
          }
        add_residuals(block, residuals, 2. / level.dim(), cells);
      }

      void add_faces(const Block &block, CellResult *cells)
      {
        std::array<Pack, 3> normal{};
        for (unsigned int lane = 0; lane < n_lanes; ++lane)
          {
            const CellShape &shape = level.patch.shape;
            const Corners &corners = geometry.cell(lane).corners;
            const Coordinates n =
              outward(shape.face_normal(corners, block.face), shape, corners, block.face);
            for (unsigned int d = 0; d < level.dim(); ++d)
              normal[d][lane] = n[d];
          }

        Both<PointValues> residuals = pointwise_terms(block);
        PointValues sigma;
        for (unsigned int f = 0; f < residuals.size(); ++f)
          for (unsigned int d = 0; d < level.dim(); ++d)
            {
              block.rule->interpolate(flux[f][d].data(), sigma.data());
              for (unsigned int q = 0; q < block.rule->n_points(); ++q)
                residuals[f][q] -= sigma[q] * normal[d];
            }
        add_residuals(block, residuals, 1. / (level.dim() - 1), cells);
      }

      /// Adds size^power / κ × ‖residual‖², where size is the cell's or the face's measure.
      void add_residuals(const Block &block,
                         const Both<PointValues> &residuals,
                         const double power,
                         CellResult *cells)
      {
        const PointValues dx = geometry.weights(block);
        Pack size{};
        Both<Pack> integrals{};
        for (unsigned int q = 0; q < block.rule->n_points(); ++q)
          {
            size += dx[q];
            for (unsigned int f = 0; f < integrals.size(); ++f)
              integrals[f] += dx[q] * residuals[f][q] * residuals[f][q];
          }
        for (unsigned int lane = 0; lane < n_lanes; ++lane)
          for (unsigned int f = 0; block.has(lane) && f < integrals.size(); ++f)
            cells[lane].squared_error[f] +=
              std::pow(size[lane], power) / cells[lane].diffusion * integrals[f][lane];
      }

      const Problem &problem;
      const Level &level;
      double volume;
      BatchPoints points;
      BatchGeometry &geometry;
      std::vector<Evaluator> evaluators;
      Both<std::array<PerVertex<Pack>, 3>> flux{};
    };

    /// The sum of σ·n over the sides of a face piece, at its sorted vertices.
    struct Jump
    {
      Both<std::array<double, 4>> normal_flux{};
      double diffusion = 0;

      static Jump sum(Jump a, const Jump &b)
      {
        for (unsigned int f = 0; f < 2; ++f)
          for (unsigned int v = 0; v < 4; ++v)
            a.normal_flux[f][v] += b.normal_flux[f][v];
        a.diffusion = std::max(a.diffusion, b.diffusion);
        return a;
      }
    };

    void add_jumps(const Level &level,
                   const std::vector<FacePiece> &pieces,
                   std::vector<CellResult> &cells)
    {
      const CellShape &shape = level.patch.shape;
      const unsigned int n = CellShape::of(shape.face_shape).n_vertices;
      EntityDirectory directory(level.ranks);
      std::vector<Jump> jumps;
      std::vector<std::pair<unsigned int, double>> index_and_area;
      jumps.reserve(pieces.size());
      index_and_area.reserve(pieces.size());
      for (const FacePiece &piece : pieces)
        {
          const Corners &corners = level.mesh.cells[piece.cell].corners;
          Corners own{};
          for (unsigned int v = 0; v < n; ++v)
            own[v] = center_of(corners, piece.positions[v]);
          const Coordinates area = CellShape::of(shape.face_shape).normal(own);
          const Coordinates normal = outward(area, shape, corners, piece.face);

          const EntityKey key = entity_key(piece.vertices, (1U << n) - 1);
          Jump side{{}, cells[piece.cell].diffusion};
          for (unsigned int f = 0; f < 2; ++f)
            for (unsigned int v = 0; v < n; ++v)
              side.normal_flux[f]
                              [std::find(key.begin(), key.end(), piece.vertices[v]) - key.begin()] =
                dot(normal, center_of(cells[piece.cell].flux[f], piece.positions[v]));

          const unsigned int index = directory.add(key);
          jumps.resize(directory.size());
          jumps[index] = Jump::sum(jumps[index], side);
          index_and_area.emplace_back(index, length(area));
        }
      directory.settle_owners();
      jumps = directory.reduce(std::move(jumps), Jump(), Jump::sum);

      for (std::size_t i = 0; i < pieces.size(); ++i)
        {
          const auto [index, area] = index_and_area[i];
          const double weight =
            0.5 * std::pow(area, 1. / (shape.dim - 1)) / jumps[index].diffusion * area / n;
          for (unsigned int f = 0; f < 2; ++f)
            for (const double jump : jumps[index].normal_flux[f])
              cells[pieces[i].cell].squared_error[f] += weight * jump * jump;
        }
    }
  } // namespace

  std::array<SquaredErrors, 2> PatchEngine::residual_errors(const Iterate &solution,
                                                            const double volume) const
  {
    CellTerms terms(problem, space(top()), solution, volume);
    add_jumps(space(top()), adaptive_mesh->interior_faces(), terms.results);
    std::array<SquaredErrors, 2> errors;
    for (unsigned int f = 0; f < errors.size(); ++f)
      {
        errors[f].norm = sum_lanes(terms.squared_norm[f]);
        for (const CellResult &cell : terms.results)
          errors[f].by_cell.push_back(cell.squared_error[f]);
      }
    return errors;
  }
} // namespace mlcontrol::patches
