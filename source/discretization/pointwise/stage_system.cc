#include "discretization/seam/stage_system.h"

#include "discretization/pointwise/derivatives.h"

namespace mlcontrol
{
  namespace
  {
    class ProjectedMatrix : public Matrix
    {
    public:
      explicit ProjectedMatrix(BorderedMatrix entries)
        : entries(std::move(entries))
      {
      }

      void vmult(Vector &load, const Vector &x) const override
      {
        const SparsePattern &pattern = *entries.pattern;
        for (unsigned int row = 0; row < pattern.n_rows(); ++row)
          {
            double sum = 0;
            for (std::size_t e = pattern.row_start[row]; e < pattern.row_start[row + 1]; ++e)
              sum += entries.values[e] * x[pattern.columns[e]];
            load[row] = sum;
          }
      }

      void transposed_vmult(Vector &load, const Vector &x) const override
      {
        const SparsePattern &pattern = *entries.pattern;
        std::fill(load.begin(), load.end(), 0.);
        for (unsigned int row = 0; row < pattern.n_rows(); ++row)
          for (std::size_t e = pattern.row_start[row]; e < pattern.row_start[row + 1]; ++e)
            load[pattern.columns[e]] += entries.values[e] * x[row];
      }

      bool is_symmetric() const override { return false; }
      std::optional<Vector> strength() const override { return std::nullopt; }

    private:
      const BorderedMatrix entries;
    };

    /// In the cells, with a factor for each component.
    std::unique_ptr<FormMatrix>
    mass_matrix(const SampledProblem &data, const std::vector<Expression> &factors, const Side rows)
    {
      return data.assemble(
        {}, {data.problem.slots.mass_couplings(), rows, Side::trial, false}, Needs::values,
        [values = Evaluator(factors)](Points &points, const SampledBlock &block) mutable {
          if (points.part != Points::cells)
            return;
          points.evaluate(values, nullptr);
          for (unsigned int c = 0; c < block.components.size(); ++c)
            for (unsigned int q = 0; q < points.n_packs; ++q)
              points.integrands[c][q] = block.dx[q] * values.output(c)[q];
        });
    }

    std::unique_ptr<FormMatrix> form_of(const StageSystem::Block which,
                                        const SampledProblem &data,
                                        const Iterate &x,
                                        const ChosenControl &control)
    {
      using Block = StageSystem::Block;
      switch (which)
        {
          case Block::mass:
            return mass_matrix(data, std::vector<Expression>(data.problem.slots.n_components, 1.),
                               Side::trial);
          case Block::capacity:
            return mass_matrix(data, expressions_of({&data.problem.time->capacity}), Side::test);
          case Block::k:
            return linearized_equation(data, x.state, control, Reply::held);
          case Block::w:
            return curvature(data, x, control, Reply::held);
          case Block::c:
            return control_slope(data, control);
          case Block::e:
            return linearized_equation(data, control.argument.state, control, Reply::alone);
          case Block::g:
            return curvature(data, control.argument, control, Reply::alone);
        }
      return nullptr;
    }

    LoadList list_in(const std::shared_ptr<const SparseLoads> &loads, const Subspace *space)
    {
      if (!loads)
        return {};
      if (space == nullptr)
        return {[loads](const Vector &function) { return loads->moments(function); },
                [loads](const Vector &values) { return loads->load(values); }};

      const auto columns =
        std::make_shared<const std::vector<SparseVector>>(space->collect(*loads));
      return {[columns](const Vector &function) {
                Vector sums(columns->size());
                for (std::size_t k = 0; k < sums.size(); ++k)
                  for (const auto &[i, entry] : (*columns)[k])
                    sums[k] += entry * function[i];
                return sums;
              },
              [columns, n = space->dimension()](const Vector &values) {
                Vector sum(n);
                for (std::size_t k = 0; k < values.size(); ++k)
                  for (const auto &[i, entry] : (*columns)[k])
                    sum[i] += values[k] * entry;
                return sum;
              }};
    }

    std::shared_ptr<const SparseLoads> point_loads(const SampledProblem &data)
    {
      const unsigned int n = data.problem.slots.n_components;
      std::vector<SparseLoad> loads(data.problem.sensors.size() * n);
      Evaluator number({Expression(Variable::material)});
      data.integrate_sparse(
        {}, loads, Needs::values, [&](Points &points, const SampledBlock &block) {
          points.load_numbers.clear();
          if (points.part != data.problem.sensor_part())
            return;
          points.evaluate(number, nullptr);
          for (unsigned int i = 0; i < points.n_packs * n_lanes; ++i)
            for (unsigned int c = 0; block.dx[i / n_lanes][i % n_lanes] != 0 && c < n; ++c)
              as_doubles(points
                           .add_sparse_load(
                             static_cast<std::size_t>(as_doubles(number.output(0))[i]) * n + c)[c]
                           .data())[i] = 1;
        });
      return std::make_shared<SparseLoads>(data.space, std::move(loads));
    }
  } // namespace

  StageSystem::StageSystem(const std::shared_ptr<SampledProblem> &data)
    : DiscreteSystem(data)
    , stage(*data)
  {
  }

  void StageSystem::move_to(const Clock &now)
  {
    stage.move_to(now);
  }

  void StageSystem::set_past(Vector load)
  {
    stage.past = std::move(load);
  }

  void StageSystem::set_future(Vector load)
  {
    stage.future = std::move(load);
  }

  Iterate
  StageSystem::residual(const Iterate &x, const Iterate &argument, const ControlLaw &law) const
  {
    const ChosenControl control = data->control.choose(argument, law);
    if (problem.control.is_constant && problem.control.is_pointwise())
      return {std::move(data->residuals(x.state, argument.adjoint, &control, true, false)[0]),
              std::move(data->residuals(x.state, x.adjoint, &control, false, true)[0])};
    std::vector<Vector> loads = data->residuals(x.state, x.adjoint, &control, true, true);
    return {std::move(loads[0]), std::move(loads[1])};
  }

  std::shared_ptr<const Matrix> StageSystem::block(const Block which,
                                                   const Iterate &x,
                                                   const Iterate &argument,
                                                   const ControlLaw &law,
                                                   const Subspace *in) const
  {
    const ChosenControl control = data->control.choose(argument, law);
    std::unique_ptr<FormMatrix> form = form_of(which, *data, x, control);
    if (in == nullptr)
      return stored(std::move(form));
    return std::make_shared<ProjectedMatrix>(in->project(*form));
  }

  StageSystem::Inverse StageSystem::factorize(const Vector &state,
                                              const Iterate &argument,
                                              const ControlLaw &law,
                                              const Subspace &in) const
  {
    const ChosenControl control = data->control.choose(argument, law);
    const std::shared_ptr<const Factorization> factors = Factorization::of(
      in.project(*linearized_equation(*data, state, control, Reply::held)), space.ranks);
    if (!factors)
      return nullptr;
    return [factors](Vector load, const Orientation orientation) {
      factors->solve_without_border(load, orientation);
      return load;
    };
  }

  StageSystem::ControlLoads StageSystem::control_loads(const Iterate &argument,
                                                       const ControlLaw &law,
                                                       const Subspace *in) const
  {
    const auto [loads, slope] = data->control.actuators ?
                                  BudgetLoads{data->control.actuators->loads(argument), 0} :
                                  budget_loads(*data, data->control.choose(argument, law));
    return {list_in(loads.b, in), list_in(loads.d, in), slope};
  }

  LoadList StageSystem::sensor_loads(const Subspace *in) const
  {
    if (!at_sensors)
      at_sensors = point_loads(*data);
    return list_in(at_sensors, in);
  }

  Vector StageSystem::moments(const Iterate &x) const
  {
    return data->control.actuators->moments(x);
  }

  Vector StageSystem::masses() const
  {
    return data->control.actuators->masses;
  }

  Vector StageSystem::control_sizes() const
  {
    return data->control.actuators ? data->control.actuators->sizes : Vector{data->control.volume};
  }

  Budget::Range StageSystem::control_range() const
  {
    return data->control.measure_range();
  }

  Spending StageSystem::spending(const Iterate &argument, const ControlLaw &law) const
  {
    return data->control.spending(argument, law);
  }

  const std::vector<std::string> &StageSystem::idle_data() const
  {
    return data->idle_data;
  }
} // namespace mlcontrol
