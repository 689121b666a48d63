#include "discretization/deal_ii/assembly.h"

#include "discretization/deal_ii/cut_pieces.h"
#include "discretization/deal_ii/flux_divergence.h"
#include "discretization/deal_ii/form_assembler.h"
#include "discretization/deal_ii/kinks.h"
#include "discretization/deal_ii/point_values.h"
#include "discretization/pointwise/linear_part.h"

namespace mlcontrol::deal_ii
{
  namespace
  {
    template <int dim>
    class CellIntegrator : public Integrator
    {
    public:
      CellIntegrator(const DealIIEngine<dim> &engine, const Optimum *for_kinks)
        : engine(engine)
        , level(engine.finest_level())
        , standard_rules(level, Accuracy::standard)
        , expected(for_kinks != nullptr ? std::optional(*for_kinks) : std::nullopt)
        , regions(make_regions(standard_rules, Accuracy::standard))
      {
        standard_rules.kept_jacobians.emplace();
      }

      void add_flux_divergence(Vector &load) const override
      {
        add(load, 1.,
            flux_divergence_load(level, engine.problem, *engine.jumps, engine.expected_state));
      }

      std::vector<Vector> integrate(const Pass &pass,
                                    const std::vector<Start> &starts,
                                    const Accuracy accuracy) const override
      {
        std::vector<Vector> loads(starts.size(), level.space().zero_vector());
        for (std::size_t l = 0; l < loads.size(); ++l)
          if (starts[l].function)
            engine.cell_stiffness().add_product(level.nodes, starts[l].orientation,
                                                *pass.functions[*starts[l].function], loads[l]);

        std::optional<Rules<dim>> other_rules;
        Rules<dim> &rules =
          accuracy == Accuracy::standard ? standard_rules : other_rules.emplace(level, accuracy);
        const std::vector<Region> other_regions =
          other_rules ? make_regions(rules, accuracy) : std::vector<Region>();
        add_loads(rules, other_rules ? other_regions : regions, pass, loads);
        for (Vector &load : loads)
          level.space().finish_load(load.data());
        return loads;
      }

      void integrate(const Pass &pass, std::vector<SparseLoad> &loads) const override
      {
        add_loads(standard_rules, regions, pass, loads);
      }

      std::unique_ptr<FormMatrix> assemble(const Pass &pass,
                                           const std::vector<Coupling> &couplings,
                                           const bool with_stiffness) const override
      {
        return std::make_unique<CellMatrix>(
          engine, engine.levels(), with_stiffness ? &engine.cell_stiffness() : nullptr,
          couplings.empty() ? std::nullopt : std::optional(assemble_laws(pass, couplings)));
      }

    private:
      std::vector<Region> make_regions(const Rules<dim> &rules, const Accuracy accuracy) const
      {
        std::vector<Region> result = whole_regions(
          *level.mesh, [](const BoundaryPart &part) { return !part.integrands.is_empty(); },
          engine.problem);
        for (Region &region : result)
          split_at_jumps(region, rules, *engine.jumps, region.part, accuracy);
        if (expected)
          split_at_kinks(result, level, engine.problem, *expected);
        result.push_back(sensor_region(*level.mesh, engine.problem));
        return result;
      }

      CellMatrices assemble_laws(const Pass &pass, const std::vector<Coupling> &couplings) const
      {
        CellMatrices matrices(level.nodes.n_cells(), level.nodes.width);
        FormAssembler assembler(couplings, engine.problem.slots, matrices);
        sweep(standard_rules, regions, pass, couplings.size(), [&](const IntegratedPiece &at) {
          assembler.add(at, standard_rules.tables(at.part, at.piece,
                                                  pass.with_gradients && at.part == Points::cells));
        });
        Vector left = pass.diagonal ? *pass.diagonal : Vector();
        for (std::size_t cell = 0; !left.empty() && cell < matrices.n_cells(); ++cell)
          for (std::size_t i = 0, n = level.nodes.width; i < n; ++i)
            if (const double entry = std::exchange(left[level.nodes[cell][i]], 0); entry != 0)
              matrices.writable(cell)[i * n + i] += entry;
        return matrices;
      }

      const DealIIEngine<dim> &engine;
      const MeshLevel<dim> &level;
      mutable Rules<dim> standard_rules;
      const std::optional<Optimum> expected;
      const std::vector<Region> regions;
    };

    template <int dim>
    CellMatrices assemble_terms(const MeshLevel<dim> &level,
                                const Problem &problem,
                                Jumps &jumps,
                                const std::vector<LinearTerm> &terms,
                                const Integrator::Functions &expected,
                                ValueChecks &checks)
    {
      const Element<dim> &element = *level.element;
      LinearPart kernel(problem, terms, element.shape.is_simplex, element.fe->degree, checks);
      Rules<dim> rules(level, Accuracy::standard);
      CellMatrices matrices(level.nodes.n_cells(), level.nodes.width);
      FormAssembler assembler(kernel.couplings(), problem.slots, matrices);
      std::vector<Region> cells(1);
      cells[0] = whole_cells(*level.mesh);
      split_at_jumps(cells[0], rules, jumps, Jumps::linear_part, Accuracy::standard);
      sweep(rules, cells, {expected, true, std::ref(kernel)}, kernel.couplings().size(),
            [&](const IntegratedPiece &at) {
              assembler.add(at, rules.tables(at.part, at.piece, true));

              // Tables are needed once.
              if (at.piece.own != nullptr)
                *at.piece.own = {};
            });
      return matrices;
    }
  } // namespace

  template <int dim>
  CellStiffness assemble_stiffness(const MeshLevel<dim> &level,
                                   const Problem &problem,
                                   Jumps &jumps,
                                   const Vector &state)
  {
    const Integrator::Functions expected(state.empty() ? 0 : 1, &state);
    const std::vector<LinearTerm> terms = problem.all_linear_terms();
    ValueChecks checks(level.space());
    CellStiffness result{std::make_shared<CellMatrices>(
      assemble_terms(level, problem, jumps, terms, expected, checks))};
    checks.conclude();

    // The laws are checked with the level's other data.
    if (const std::vector<LinearTerm> carried = transport_in_laws(problem); !carried.empty())
      result.transport = assemble_terms(level, problem, jumps, carried, expected, checks);

    result.is_symmetric =
      !level.mesh->ranks.any(!result.matrices->are_symmetric(level.element->n_nodes()));
    result.annihilates_constants =
      std::none_of(terms.begin(), terms.end(), [&](const LinearTerm &term) {
        return problem.slots.is_value(term.coupling.column);
      });
    return result;
  }

  template <int dim>
  std::unique_ptr<Integrator> make_integrator(const DealIIEngine<dim> &engine,
                                              const Optimum *for_kinks)
  {
    return std::make_unique<CellIntegrator<dim>>(engine, for_kinks);
  }

  template CellStiffness
  assemble_stiffness(const MeshLevel<2> &, const Problem &, Jumps &, const Vector &);
  template CellStiffness
  assemble_stiffness(const MeshLevel<3> &, const Problem &, Jumps &, const Vector &);
  template std::unique_ptr<Integrator> make_integrator(const DealIIEngine<2> &, const Optimum *);
  template std::unique_ptr<Integrator> make_integrator(const DealIIEngine<3> &, const Optimum *);
} // namespace mlcontrol::deal_ii
