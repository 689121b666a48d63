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
  } // namespace

  std::unique_ptr<FormMatrix> linearized_equation(const SampledProblem &data, const Vector &state)
  {
    CouplingList couplings;
    for (const PointLaws &laws : data.laws)
      for (const LawTable::Entry &entry : laws.first_derivatives.entries)
        if (entry.of != LawTable::cost)
          couplings.add({entry.of, entry.by[0]});

    const auto slopes = [couplings](Points &points, const SampledBlock &block) {
      block.laws->first_derivatives.evaluate(
        points, points.function(0), [&](const LawTable::Entry &entry, const Pack *slope) {
          if (entry.of != LawTable::cost)
            add_to(points.integrands[couplings.index_of({entry.of, entry.by[0]})], points,
                   [&](const unsigned int q) { return block.dx[q] * slope[q]; });
        });
    };
    return data.assemble({{state, Side::trial}}, {couplings.all, Side::test, Side::trial, true},
                         Needs::laws, slopes);
  }

  std::unique_ptr<FormMatrix> curvature(const SampledProblem &data, const Iterate &x)
  {
    CouplingList couplings{data.problem.slots.mass_couplings()};
    for (const PointLaws &laws : data.laws)
      for (const LawTable::Entry &entry : laws.second_derivatives.entries)
        {
          couplings.add({entry.by[0], entry.by[1]});
          couplings.add({entry.by[1], entry.by[0]});
        }

    const auto bends = [couplings](Points &points, const SampledBlock &block) {
      for (unsigned int c = 0; c < block.components.size(); ++c)
        add_to(points.integrands[c], points,
               [&](const unsigned int q) { return block.components[c].observed_dx[q]; });
      block.laws->second_derivatives.evaluate(
        points, points.function(0), [&](const LawTable::Entry &entry, const Pack *bend) {
          PointValues &lower = points.integrands[couplings.index_of({entry.by[0], entry.by[1]})];
          add_lagrangian(lower, -1, points, block.dx, entry, bend, points.function(1));
          if (entry.by[0] != entry.by[1])
            points.integrands[couplings.index_of({entry.by[1], entry.by[0]})] = lower;
        });
    };
    return data.assemble({{x.state, Side::trial}, {x.adjoint, Side::test}},
                         {couplings.all, Side::trial, Side::trial, false,
                          data.nodal_penalty ?
                            std::make_shared<Vector>(data.nodal_penalty->curvature(x.state)) :
                            nullptr},
                         Needs::laws, bends);
  }
} // namespace mlcontrol
