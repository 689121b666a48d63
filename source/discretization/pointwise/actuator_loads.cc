#include "discretization/pointwise/actuator_loads.h"

#include <cmath>

namespace mlcontrol
{
  namespace
  {
    constexpr auto same = [](const double x) { return x; };
    constexpr auto magnitude = [](const double x) { return std::abs(x); };

    class ActuatorSlope : public Matrix
    {
    public:
      ActuatorSlope(const ActuatorLoads &loads,
                    std::vector<double> slopes,
                    std::unique_ptr<Matrix> zero)
        : loads(loads)
        , slopes(std::move(slopes))
        , zero(std::move(zero))
      {
      }

      void vmult(Vector &load, const Vector &function) const override
      {
        std::vector<double> values = loads.moments(function);
        std::transform(values.begin(), values.end(), slopes.begin(), values.begin(),
                       std::multiplies<>());
        load = loads.load(values);
      }

      void store() override { zero->store(); }
      bool has_stiffness() const override { return false; }
      Vector row_sums() const override { return zero->row_sums(); }
      std::optional<Vector> strength() const override { return zero->strength(); }
      const Matrix &local_part() const override { return *zero; }

      BorderedMatrix project(const unsigned int index,
                             const std::vector<Vector> &functions,
                             std::vector<Vector> &products) const override
      {
        BorderedMatrix result = zero->project(index, {}, products);
        for (const Vector &function : functions)
          vmult(products.emplace_back(), function);
        return result;
      }

      std::vector<SparseVector> outer_products(const int subspace) const override
      {
        std::vector<SparseVector> free;
        for (std::size_t k = 0; k < slopes.size(); ++k)
          if (slopes[k] > 0)
            for (auto &entry : free.emplace_back(loads.on_subspace(subspace)[k]))
              entry.second *= std::sqrt(slopes[k]);
        return free;
      }

    private:
      const ActuatorLoads &loads;
      const std::vector<double> slopes;
      const std::unique_ptr<Matrix> zero;
    };
  } // namespace

  ActuatorLoads::ActuatorLoads(const Engine &engine, std::vector<SparseLoad> sums)
    : engine(engine)
    , space(engine.finest())
  {
    for (SparseLoad &sum : sums)
      loads.push_back(std::move(sum).finish());
  }

  template <typename Map>
  std::vector<double> ActuatorLoads::moments(const Vector &function, const Map &map) const
  {
    std::vector<double> sums(loads.size());
    for (std::size_t k = 0; k < loads.size(); ++k)
      for (const auto &[node, entry] : loads[k])
        sums[k] += map(entry * function[node]);
    space.ranks.sum(sums.data(), sums.size());
    return sums;
  }

  template <typename Map>
  Vector ActuatorLoads::load(const std::vector<double> &values, const Map &map) const
  {
    Vector sum = space.zero_vector();
    for (std::size_t k = 0; k < loads.size(); ++k)
      for (std::size_t i = 0; values[k] != 0 && i < loads[k].size(); ++i)
        sum[loads[k][i].first] += map(values[k] * loads[k][i].second);
    space.finish_load(sum.data());
    return sum;
  }

  std::vector<double> ActuatorLoads::moments(const Vector &function) const
  {
    return moments(function, same);
  }

  Vector ActuatorLoads::load(const std::vector<double> &values) const
  {
    return load(values, same);
  }

  double ActuatorLoads::largest_moment(const Vector &function) const
  {
    const std::vector<double> sizes = moments(function, magnitude);
    return *std::max_element(sizes.begin(), sizes.end());
  }

  Vector ActuatorLoads::absolute_load(const std::vector<double> &values) const
  {
    return load(values, magnitude);
  }

  std::vector<double> ActuatorLoads::values(const Vector &adjoint, const ControlLaw &law) const
  {
    std::vector<double> result = moments(adjoint);
    const std::vector<Actuator> &actuators = engine.problem.actuators;
    for (std::size_t k = 0; k < result.size(); ++k)
      result[k] = law.value(result[k], actuators[k].lower_bound, actuators[k].upper_bound);
    return result;
  }

  std::optional<std::size_t> ActuatorLoads::find_idle() const
  {
    const std::vector<double> sizes = moments(Vector(space.n_local(), 1.), magnitude);
    const auto idle = std::find(sizes.begin(), sizes.end(), 0.);
    return idle == sizes.end() ? std::nullopt : std::optional<std::size_t>(idle - sizes.begin());
  }

  std::unique_ptr<Matrix> ActuatorLoads::slope(const Vector &adjoint,
                                               const ControlLaw &law,
                                               std::unique_ptr<Matrix> zero) const
  {
    std::vector<double> slopes = moments(adjoint);
    const std::vector<Actuator> &actuators = engine.problem.actuators;
    for (std::size_t k = 0; k < slopes.size(); ++k)
      slopes[k] = law.slope(slopes[k], actuators[k].lower_bound, actuators[k].upper_bound);
    return std::make_unique<ActuatorSlope>(*this, std::move(slopes), std::move(zero));
  }

  const std::vector<SparseVector> &ActuatorLoads::on_subspace(const int index) const
  {
    std::vector<SparseVector> &columns = known_on_subspaces[index];
    if (!columns.empty())
      return columns;
    const std::unique_ptr<Subspace> subspace = engine.subspace(index);
    std::vector<double> unit(loads.size());
    for (double &value : unit)
      {
        value = 1;
        const Vector entries = subspace->collect(load(unit));
        value = 0;
        SparseVector &column = columns.emplace_back();
        for (unsigned int i = 0; i < entries.size(); ++i)
          if (entries[i] != 0)
            column.emplace_back(i, entries[i]);
      }
    return columns;
  }
} // namespace mlcontrol
