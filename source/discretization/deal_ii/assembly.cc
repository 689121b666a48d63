#include "discretization/deal_ii/assembly.h"

#include "discretization/deal_ii/cell_matrix.h"
#include "discretization/deal_ii/kinks.h"
#include "discretization/deal_ii/sweep.h"
#include "discretization/pointwise/value_checks.h"

namespace mlcontrol::deal_ii
{
  namespace
  {
    template <int dim>
    class CellIntegrator : public Integrator
    {
    public:
      CellIntegrator(const DealIIEngine<dim> &engine, const Vector *adjoint)
        : engine(engine)
        , level(engine.finest_level())
        , standard_rules(level, Accuracy::standard)
        , regions(whole_regions(
            *level.mesh,
            [](const BoundaryPart &part) { return !part.integrands.is_empty(); },
            engine.problem))
      {
        if (adjoint != nullptr)
          split_at_kinks(regions, level, engine.problem, *adjoint);
      }

      std::vector<Vector> integrate(const Functions &functions,
                                    const std::vector<Start> &starts,
                                    const Kernel &kernel,
                                    const Accuracy accuracy) const override
      {
        std::vector<Vector> loads(starts.size(), level.space().zero_vector());
        for (std::size_t l = 0; l < loads.size(); ++l)
          if (starts[l])
            add_product(engine.cell_stiffness(), true, level.nodes, *functions[*starts[l]],
                        loads[l]);

        std::optional<Rules<dim>> other_rules;
        Rules<dim> &rules =
          accuracy == Accuracy::standard ? standard_rules : other_rules.emplace(level, accuracy);
        const Collector add_to_loads = [&](const IntegratedPiece &at) {
          const double *shape_values = rules.shape_values(at.part, at.piece);
          for (unsigned int l = 0; l < loads.size(); ++l)
            add_integrals(shape_values, at.n_points, level.nodes[at.piece.cell], level.nodes.width,
                          at.integrand(l), loads[l]);
        };
        sweep(rules, regions, functions, loads.size(), kernel,
              loads.empty() ? nullptr : add_to_loads);
        for (Vector &load : loads)
          level.space().finish_load(load.data());
        return loads;
      }

      std::unique_ptr<Matrix> assemble(const Functions &functions,
                                       const Kernel kernel,
                                       const bool with_stiffness) const override
      {
        return std::make_unique<CellMatrix>(
          engine, engine.levels(), with_stiffness ? &engine.cell_stiffness() : nullptr,
          kernel ? std::optional(assemble_mass(functions, kernel)) : std::nullopt);
      }

    private:
      CellMatrices assemble_mass(const Functions &functions, const Kernel &kernel) const
      {
        const unsigned int n = level.nodes.width;
        CellMatrices matrices(level.nodes.n_cells(), n * n);
        std::vector<double> values(std::size_t(n) * standard_rules.in_cells.size());
        std::vector<double> weighted(values.size());
        sweep(standard_rules, regions, functions, 1, kernel, [&](const IntegratedPiece &at) {
          const double *weights = at.integrand(0);
          if (std::all_of(weights, weights + at.n_points, [](const double w) { return w == 0; }))
            return;
          const double *shape_values = standard_rules.shape_values(at.part, at.piece);
          for (unsigned int q = 0; q < at.n_points; ++q)
            for (unsigned int i = 0; i < n; ++i)
              {
                values[q * n + i] = shape_values[i * at.n_points + q];
                weighted[q * n + i] = weights[q] * values[q * n + i];
              }
          add_transposed_product(weighted.data(), n, values.data(), n, at.n_points,
                                 matrices[at.piece.cell]);
        });
        return matrices;
      }

      const DealIIEngine<dim> &engine;
      const MeshLevel<dim> &level;
      mutable Rules<dim> standard_rules;
      std::vector<Region> regions;
    };
  } // namespace

  template <int dim>
  CellMatrices assemble_stiffness(const MeshLevel<dim> &level, const Problem &problem)
  {
    Evaluator diffusion({problem.diffusion.expression});
    ValueChecks checks(level.space());
    const auto evaluate_diffusion = [&](Points &points) {
      points.evaluate(diffusion, nullptr);
      checks.require_positive(points, problem.diffusion, diffusion.output(0));
      std::copy_n(diffusion.output(0), points.n_packs, points.integrands[0].begin());
    };

    Rules<dim> rules(level, Accuracy::standard);
    dealii::FEValues<dim> fe_values(*level.element->mapping, *level.element->fe, rules.in_cells,
                                    dealii::update_gradients | dealii::update_JxW_values);
    const unsigned int n = fe_values.dofs_per_cell;
    CellMatrices matrices(level.nodes.n_cells(), n * n);
    dealii::FullMatrix<double> gradients(dim * fe_values.n_quadrature_points, n);
    dealii::FullMatrix<double> fluxes(gradients);
    const auto assemble_cell = [&](const IntegratedPiece &at) {
      fe_values.reinit(level.mesh->cells[at.piece.cell]);
      for (const unsigned int q : fe_values.quadrature_point_indices())
        for (const unsigned int i : fe_values.dof_indices())
          for (unsigned int d = 0; d < dim; ++d)
            {
              gradients(dim * q + d, i) = fe_values.shape_grad(i, q)[d];
              fluxes(dim * q + d, i) =
                at.integrand(0)[q] * fe_values.shape_grad(i, q)[d] * fe_values.JxW(q);
            }
      add_transposed_product(&gradients(0, 0), n, &fluxes(0, 0), n, gradients.m(),
                             matrices[at.piece.cell]);
    };
    sweep(rules,
          whole_regions(
            *level.mesh, [](const BoundaryPart & /*part*/) { return false; }, problem),
          {}, 1, evaluate_diffusion, assemble_cell);
    checks.conclude();
    return matrices;
  }

  template <int dim>
  std::unique_ptr<Integrator> make_integrator(const DealIIEngine<dim> &engine,
                                              const Vector *adjoint)
  {
    return std::make_unique<CellIntegrator<dim>>(engine, adjoint);
  }

  template CellMatrices assemble_stiffness(const MeshLevel<2> &, const Problem &);
  template CellMatrices assemble_stiffness(const MeshLevel<3> &, const Problem &);
  template std::unique_ptr<Integrator> make_integrator(const DealIIEngine<2> &, const Vector *);
  template std::unique_ptr<Integrator> make_integrator(const DealIIEngine<3> &, const Vector *);
} // namespace mlcontrol::deal_ii
