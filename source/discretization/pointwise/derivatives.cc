#include "discretization/pointwise/derivatives.h"

#include "discretization/pointwise/equations.h"

namespace mlcontrol
{
  namespace
  {
    /// The couplings of a matrix, each once.
    struct CouplingList
    {
      void add(const Coupling &coupling)
      {
        if (index_of(coupling) == all.size())
          all.push_back(coupling);
      }

      std::size_t index_of(const Coupling &coupling) const
      {
        return std::find(all.begin(), all.end(), coupling) - all.begin();
      }

      std::vector<Coupling> all;
    };

    /// The functions that FreeControl needs: p and the spread, behind y if that matters.
    std::vector<SampledProblem::Function>
    functions_for(const Control &kind, const Iterate &x, const Vector *spread)
    {
      std::vector<SampledProblem::Function> functions;
      if (kind.knows_state)
        functions.push_back({x.state, Side::trial});
      functions.push_back({x.adjoint, Side::test});
      if (spread != nullptr)
        functions.push_back({*spread, Side::test});
      return functions;
    }

    /// How a pointwise control replies at the points of a block.
    class FreeControl
    {
    public:
      FreeControl(const Control &kind, const ControlLaw &law, const bool has_spread = false)
        : law(law)
        , first(kind.knows_state ? 1 : 0)
        , has_spread(has_spread)
      {
      }

      /// Sets s, which has the quadrature weights, for each component.
      void find_slopes(Points &points, const SampledBlock &block, PointValues *s)
      {
        const PointValues *y = points.function(0);
        const PointValues *spread =
          has_spread ?
            DiscreteControl::arguments(points, block, y, points.function(first + 1), scratch[0]) :
            nullptr;
        const PointValues *arguments =
          DiscreteControl::arguments(points, block, y, points.function(first), scratch[1]);
        const ControlLaw own = law;
        for (unsigned int c = 0; c < block.components.size(); ++c)
          {
            const SampledComponent b = block.components[c];
            for (unsigned int q = 0, n_packs = points.n_packs; q < n_packs; ++q)
              s[c][q] =
                b.control_dx[q] * (spread != nullptr ?
                                     own.slope_within(arguments[c][q], spread[c][q], b.control[q]) :
                                     own.slope(arguments[c][q], b.control[q]));
          }
      }

      /// Calls visit(entry, s e) for each entry of the factors' slopes, which can then be revisited
      /// like the factors.
      template <typename Visitor>
      void for_each_reply(Points &points, const SampledBlock &block, const Visitor &visit)
      {
        slopes.resize(block.components.size());
        find_slopes(points, block, slopes.data());
        block.laws->factor_slopes.evaluate(
          points, points.function(0), [&](const LawTable::Entry &entry, const Pack *slope) {
            PointValues product;
            for (unsigned int q = 0; q < points.n_packs; ++q)
              product[q] = slopes[entry.of][q] * slope[q] * points.function(first)[entry.of][q];
            visit(entry, product);
          });
      }

      /// After for_each_reply().
      std::vector<PointValues> slopes;

    private:
      ControlLaw law;
      unsigned int first;
      bool has_spread;
      std::array<std::vector<PointValues>, 2> scratch;
    };

    /// values × g, for each component that has a factor.
    void multiply_by_factors(const Points &points, const SampledBlock &block, PointValues *values)
    {
      block.laws->factors.revisit([&](const LawTable::Entry &entry, const Pack *g) {
        for (unsigned int q = 0; q < points.n_packs; ++q)
          values[entry.of][q] *= g[q];
      });
    }

    bool replies(const Control &kind, const Reply reply)
    {
      return reply != Reply::held && kind.needs_state();
    }
  } // namespace

  std::unique_ptr<FormMatrix> linearized_equation(const SampledProblem &data,
                                                  const Vector &state,
                                                  const ChosenControl &control,
                                                  const Reply reply)
  {
    const Control &kind = data.problem.control;
    CouplingList couplings;
    for (const PointLaws &laws : data.laws)
      for (const LawTable::Entry &entry : laws.first_derivatives.entries)
        if (entry.of != LawTable::cost)
          couplings.add({entry.of, entry.by[0]});

    const bool has_laws = reply != Reply::alone;
    const auto slopes = [couplings, has_laws, has_reply = replies(kind, reply),
                         free = FreeControl(kind, control.law)](Points &points,
                                                                const SampledBlock &block) mutable {
      block.laws->first_derivatives.evaluate(
        points, points.function(0), [&](const LawTable::Entry &entry, const Pack *slope) {
          if (has_laws && entry.of != LawTable::cost)
            add_to(points.integrands[couplings.index_of({entry.of, entry.by[0]})], points,
                   [&](const unsigned int q) { return block.dx[q] * slope[q]; });
        });
      if (has_reply)
        free.for_each_reply(
          points, block, [&](const LawTable::Entry &entry, const PointValues &se) {
            block.laws->factors.revisit([&](const LawTable::Entry &factor, const Pack *g) {
              if (factor.of == entry.of)
                add_to(points.integrands[couplings.index_of({entry.of, entry.by[0]})], points,
                       [&](const unsigned int q) { return g[q] * se[q]; });
            });
          });
    };
    return data.assemble(replies(kind, reply) ?
                           functions_for(kind, control.argument, nullptr) :
                           std::vector<SampledProblem::Function>{{state, Side::trial}},
                         {couplings.all, Side::test, Side::trial, has_laws}, Needs::laws, slopes,
                         kind.knows_state ? &control : nullptr);
  }

  std::unique_ptr<FormMatrix> curvature(const SampledProblem &data,
                                        const Iterate &x,
                                        const ChosenControl &control,
                                        const Reply reply)
  {
    const Control &kind = data.problem.control;
    CouplingList couplings{data.problem.slots.mass_couplings()};
    for (const PointLaws &laws : data.laws)
      for (const LawTable::Entry &entry : laws.second_derivatives.entries)
        {
          couplings.add({entry.by[0], entry.by[1]});
          couplings.add({entry.by[1], entry.by[0]});
        }
    for (const PointLaws &laws : data.laws)
      for (const LawTable::Entry &a : laws.factor_slopes.entries)
        for (const LawTable::Entry &b : laws.factor_slopes.entries)
          if (replies(kind, reply) && a.of == b.of)
            couplings.add({a.by[0], b.by[0]});

    const bool has_laws = reply != Reply::alone;
    const auto bends = [couplings, has_laws, has_reply = replies(kind, reply),
                        free = FreeControl(kind, control.law)](Points &points,
                                                               const SampledBlock &block) mutable {
      for (unsigned int c = 0; has_laws && c < block.components.size(); ++c)
        add_to(points.integrands[c], points,
               [&](const unsigned int q) { return block.components[c].observed_dx[q]; });
      if (has_laws)
        block.laws->second_derivatives.evaluate(
          points, points.function(0), [&](const LawTable::Entry &entry, const Pack *bend) {
            PointValues &lower = points.integrands[couplings.index_of({entry.by[0], entry.by[1]})];
            add_lagrangian(lower, -1, points, block.dx, entry, bend, points.function(1));
            if (entry.by[0] != entry.by[1])
              points.integrands[couplings.index_of({entry.by[1], entry.by[0]})] = lower;
          });
      if (has_reply)
        free.for_each_reply(points, block, [&](const LawTable::Entry &a, const PointValues &se) {
          block.laws->factor_slopes.revisit([&](const LawTable::Entry &b, const Pack *slope) {
            if (a.of == b.of)
              add_to(points.integrands[couplings.index_of({a.by[0], b.by[0]})], points,
                     [&](const unsigned int q) {
                       return -se[q] * slope[q] * points.function(1)[b.of][q];
                     });
          });
        });
    };
    return data.assemble({{x.state, Side::trial}, {x.adjoint, Side::test}},
                         {couplings.all, Side::trial, Side::trial, false,
                          has_laws && data.nodal_penalty ?
                            std::make_shared<Vector>(data.nodal_penalty->curvature(x.state)) :
                            nullptr},
                         Needs::laws, bends, kind.knows_state ? &control : nullptr);
  }

  std::unique_ptr<FormMatrix>
  control_slope(const SampledProblem &data, const ChosenControl &control, const Vector *spread)
  {
    const Control &kind = data.problem.control;
    const auto slopes = [is_pointwise = kind.is_pointwise(),
                         free = FreeControl(kind, control.law, spread != nullptr)](
                          Points &points, const SampledBlock &block) mutable {
      if (!is_pointwise)
        return;
      free.find_slopes(points, block, points.integrands.data());
      multiply_by_factors(points, block, points.integrands.data());
      multiply_by_factors(points, block, points.integrands.data());
    };
    return data.assemble(functions_for(kind, control.argument, spread),
                         {data.problem.slots.mass_couplings(), Side::test, Side::test, false},
                         Needs::values, slopes);
  }

  BudgetLoads
  budget_loads(const SampledProblem &data, const ChosenControl &control, const Vector *spread)
  {
    const Control &kind = data.problem.control;
    FreeControl free(kind, control.law, spread != nullptr);
    Pack total{};
    const auto set_loads = [&](Points &points, const SampledBlock &block) {
      free.for_each_reply(points, block, [&](const LawTable::Entry &entry, const PointValues &se) {
        add_to(points.load(1)[entry.by[0]], points, [&](const unsigned int q) { return se[q]; });
      });
      for (unsigned int c = 0; c < free.slopes.size(); ++c)
        for (unsigned int q = 0; q < points.n_packs; ++q)
          total += points.load(0)[c][q] = free.slopes[c][q];
      multiply_by_factors(points, block, points.load(0));
    };
    std::vector<SampledProblem::Load> wanted = {{Side::test}, {Side::trial}};
    wanted.resize(kind.knows_state ? 2 : 1, wanted[0]);
    const std::vector<Vector> loads = data.integrate(functions_for(kind, control.argument, spread),
                                                     wanted, Needs::values, set_loads);
    return {{std::make_shared<SparseLoads>(data.space, loads[0]),
             kind.knows_state ? std::make_shared<SparseLoads>(data.space, loads[1]) : nullptr},
            data.total(total)};
  }

  std::shared_ptr<const LowRankTerm>
  low_rank_term(const SampledProblem &data, const ChosenControl &control, const Vector *spread)
  {
    const Control &kind = data.problem.control;
    if (!kind.is_pointwise())
      return std::make_shared<LowRankTerm>(data.control.actuators->loads(control.argument),
                                           control.amplitudes);
    if (!kind.budget || !kind.budget->binds_at(control.law.shift))
      return nullptr;

    // The shift takes back the mean of what the free control would change by.
    const auto [loads, slope] = budget_loads(data, control, spread);
    return slope > 0 ?
             std::make_shared<LowRankTerm>(loads, Amplitudes{{0.}, {0.}, {1 / std::sqrt(slope)}}) :
             nullptr;
  }
} // namespace mlcontrol
