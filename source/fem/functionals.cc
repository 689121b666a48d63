#include "fem/functionals.h"

#include "fem/value_checks.h"

namespace mlcontrol
{
  namespace
  {
    /// Several functions on one batch.
    class Fields
    {
    public:
      Fields(const Level &level, std::vector<const Vector *> functions)
        : functions(std::move(functions))
        , fields(this->functions.size(), BatchField(level))
      {
      }

      void read(const unsigned int batch)
      {
        for (std::size_t i = 0; i < fields.size(); ++i)
          fields[i].read(batch, *functions[i]);
      }

      BatchField &operator[](const unsigned int i) { return fields[i]; }

    private:
      std::vector<const Vector *> functions;
      std::vector<BatchField> fields;
    };

    Pack square(const Pack a)
    {
      return a * a;
    }

    double total(const Level &level, const Pack sums)
    {
      return level.ranks.sum(sum_lanes(sums));
    }

    struct SquaredNorms
    {
      Pack control{};
      Pack state{};
      Pack adjoint{};

      FieldNorms roots(const Level &level) const
      {
        return {std::sqrt(total(level, control)), std::sqrt(total(level, state)),
                std::sqrt(total(level, adjoint))};
      }
    };
  } // namespace

  Functionals evaluate_functionals(const SampledProblem &data,
                                   const Iterate &iterate,
                                   const Iterate &response,
                                   const Iterate &earlier)
  {
    const Problem &problem = data.problem;
    const Level &level = data.level;
    const ControlLaw law = problem.control_law();
    BatchGeometry geometry(level);
    Fields fields(level, {&iterate.state, &iterate.adjoint, &response.state, &response.adjoint,
                          &earlier.state, &earlier.adjoint});

    Pack objective{};
    Pack squared_control{};
    SquaredNorms defect;
    SquaredNorms change;
    for (unsigned int batch = 0; batch < level.n_batches(); ++batch)
      {
        geometry.reinit(batch);
        fields.read(batch);
        for (const SampledBlock &b : data.blocks(batch))
          {
            const PointValues &y = fields[0].at(b);
            const PointValues &p = fields[1].at(b);
            const PointValues &true_y = fields[2].at(b);
            const PointValues &true_p = fields[3].at(b);
            const PointValues &earlier_y = fields[4].at(b);
            const PointValues &earlier_p = fields[5].at(b);
            const Pack *state_cost = data.laws(geometry, b, true_y).cost[0];
            for (unsigned int q = 0; q < b.rule->n_points(); ++q)
              {
                const Pack lower = b.lower_bound[q];
                const Pack upper = b.upper_bound[q];
                const Pack u = law.value(p[q], lower, upper);
                objective += 0.5 * b.observed_dx[q] * square(true_y[q] - b.desired_state[q]) +
                             b.dx[q] * state_cost[q] +
                             b.control_dx[q] * (0.5 * problem.control_cost * u * u +
                                                problem.sparsity_cost * absolute(u));
                squared_control += b.control_dx[q] * u * u;
                defect.control += b.control_dx[q] * square(law.defect(u, true_p[q], lower, upper));
                change.control +=
                  b.control_dx[q] * square(u - law.value(earlier_p[q], lower, upper));
              }
            for (unsigned int q = 0; b.part == Block::cells && q < b.rule->n_points(); ++q)
              {
                defect.state += b.dx[q] * square(y[q] - true_y[q]);
                defect.adjoint += b.dx[q] * square(p[q] - true_p[q]);
                change.state += b.dx[q] * square(y[q] - earlier_y[q]);
                change.adjoint += b.dx[q] * square(p[q] - earlier_p[q]);
              }
          }
      }
    return {total(level, objective), std::sqrt(total(level, squared_control)), defect.roots(level),
            change.roots(level)};
  }

  ControlStep evaluate_step(const SampledProblem &data,
                            const std::array<const Vector *, 2> &q,
                            const std::array<const Vector *, 2> &p)
  {
    const Problem &problem = data.problem;
    const ControlLaw law = problem.control_law();
    Fields fields(data.level, {q[0], q[1], p[0], p[1]});
    Pack squared_length{};
    Pack coupling{};
    Pack objective_change{};
    for (unsigned int batch = 0; batch < data.level.n_batches(); ++batch)
      {
        fields.read(batch);
        for (const SampledBlock &b : data.blocks(batch))
          {
            const PointValues &old_q = fields[0].at(b);
            const PointValues &new_q = fields[1].at(b);
            const PointValues &old_p = fields[2].at(b);
            const PointValues &new_p = fields[3].at(b);
            for (unsigned int i = 0; i < b.rule->n_points(); ++i)
              {
                const Pack old_u = law.value(old_q[i], b.lower_bound[i], b.upper_bound[i]);
                const Pack new_u = law.value(new_q[i], b.lower_bound[i], b.upper_bound[i]);
                const Pack step = b.control_dx[i] * (new_u - old_u);
                squared_length += step * (new_u - old_u);
                coupling += step * (new_p[i] - old_p[i]);
                objective_change +=
                  0.5 * step * (problem.control_cost * (old_u + new_u) + old_p[i] + new_p[i]) +
                  problem.sparsity_cost * b.control_dx[i] * (absolute(new_u) - absolute(old_u));
              }
          }
      }
    return {total(data.level, squared_length), total(data.level, coupling),
            total(data.level, objective_change)};
  }

  FieldNorms exact_errors(const SampledProblem &data, const Iterate &solution)
  {
    const Problem &problem = data.problem;
    const Level &level = data.level;
    const ControlLaw law = problem.control_law();
    const std::array<Term, 3> exact = {problem.exact_control.value_or(Term()),
                                       problem.exact_state.value_or(Term()),
                                       problem.exact_adjoint.value_or(Term())};
    std::vector<Evaluator> evaluators;
    for (const Integrands *terms : problem.all_integrands())
      evaluators.emplace_back(
        std::vector{select(terms->control_region.expression, exact[0].expression, 0.),
                    exact[1].expression, exact[2].expression, terms->control_region.expression,
                    problem.lower_bound.expression, problem.upper_bound.expression});

    BatchGeometry geometry(level);
    ValueChecks checks(level);
    Fields fields(level, {&solution.state, &solution.adjoint});
    SquaredNorms errors;
    for (unsigned int batch = 0; batch < level.n_batches(); ++batch)
      {
        geometry.reinit(batch);
        fields.read(batch);
        for (const Block &block : geometry.blocks(Accuracy::high))
          {
            const bool on_cells = block.part == Block::cells;
            if (!on_cells && problem.integrands(block.part).control_region.expression.is(0))
              continue;
            Evaluator &e = evaluators[block.part + 1];
            geometry.evaluate(block, e);
            for (unsigned int i = 0; i < (on_cells ? exact.size() : 1); ++i)
              checks.require_finite(geometry, block, exact[i], e.output(i));

            const PointValues dx = geometry.weights(block);
            const PointValues &y = fields[0].at(block);
            const PointValues &p = fields[1].at(block);
            for (unsigned int q = 0; q < block.rule->n_points(); ++q)
              {
                const Pack u =
                  e.output(3)[q] != 0. ? law.value(p[q], e.output(4)[q], e.output(5)[q]) : Pack{};
                errors.control += dx[q] * square(u - e.output(0)[q]);
                errors.state += on_cells ? dx[q] * square(y[q] - e.output(1)[q]) : Pack{};
                errors.adjoint += on_cells ? dx[q] * square(p[q] - e.output(2)[q]) : Pack{};
              }
          }
      }
    checks.conclude();
    return errors.roots(level);
  }
} // namespace mlcontrol
