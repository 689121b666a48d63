#include "fem/estimator.h"

#include "mesh/entity_directory.h"

#include <algorithm>
#include <numeric>

namespace mlcontrol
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
      CellTerms(const SampledProblem &data, const Iterate &solution)
        : results(data.level.mesh.cells.size())
        , data(data)
        , level(data.level)
        , geometry(level)
        , fields{BatchField(level), BatchField(level)}
      {
        const Problem &problem = data.problem;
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
            geometry.reinit(batch);
            fields[0].read(batch, solution.state);
            fields[1].read(batch, solution.adjoint);
            for (const Block &block : geometry.blocks())
              if (block.part == Block::cells)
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
        geometry.evaluate(block, e, fields[0].at(block).data());
        const PointValues &p = fields[1].at(block);
        const ControlLaw law = data.problem.control_law();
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
        const double squared_diameter = std::pow(data.volume, 2. / level.dim());
        Both<PointValues> residuals = pointwise_terms(block);
        const Pack *kappa = evaluators[0].output(diffusion);
        const PointValues dx = geometry.weights(block);
        for (unsigned int lane = 0; lane < n_lanes && block.has(lane); ++lane)
          cells[lane].diffusion = std::accumulate(kappa, kappa + n, Pack{})[lane] / n;

        for (unsigned int f = 0; f < fields.size(); ++f)
          {
            std::array<PointValues, 3> gradient;
            std::array<PointValues, 3> flux_gradient;
            block.rule->gradients(geometry.coordinates(), fields[f].nodal(), gradient);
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
            const PointValues &values = fields[f].at(block);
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
        for (unsigned int f = 0; f < fields.size(); ++f)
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

      const SampledProblem &data;
      const Level &level;
      BatchGeometry geometry;
      Both<BatchField> fields;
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

  ErrorEstimate estimate_error(const SampledProblem &data,
                               const Iterate &solution,
                               const std::vector<FacePiece> &interior_faces)
  {
    const Communicator &ranks = data.level.ranks;
    CellTerms terms(data, solution);
    add_jumps(data.level, interior_faces, terms.results);

    ErrorEstimate estimate;
    estimate.indicators.resize(terms.results.size());
    for (unsigned int f = 0; f < 2; ++f)
      {
        const double squared_norm = ranks.sum(sum_lanes(terms.squared_norm[f]));
        double sum = 0;
        for (const CellResult &cell : terms.results)
          sum += cell.squared_error[f];
        sum = ranks.sum(sum);
        (f == 0 ? estimate.state : estimate.adjoint) = std::sqrt(sum);

        // On a mesh without unknowns the function vanishes, and all of it is error.
        const double reference = squared_norm > 0 ? squared_norm : sum;
        for (std::size_t c = 0; reference > 0 && c < terms.results.size(); ++c)
          estimate.indicators[c] += terms.results[c].squared_error[f] / reference;
      }
    estimate.relative = std::sqrt(
      ranks.sum(std::accumulate(estimate.indicators.begin(), estimate.indicators.end(), 0.)));
    return estimate;
  }
} // namespace mlcontrol
