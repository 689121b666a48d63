#include "discretization/pointwise/actuator_loads.h"

#include <cmath>

namespace mlcontrol
{
  namespace
  {
    class WithActuators : public FormMatrix
    {
    public:
      WithActuators(std::unique_ptr<FormMatrix> local,
                    const ActuatorLoads &loads,
                    std::vector<double> slopes)
        : local(std::move(local))
        , loads(loads)
        , slopes(std::move(slopes))
      {
      }

      /// The local part is zero, since the pointwise control is held.
      void vmult(Vector &load, const Vector &function) const override
      {
        std::vector<double> values = loads.moments(function);
        std::transform(values.begin(), values.end(), slopes.begin(), values.begin(),
                       std::multiplies<>());
        load = loads.load(values);
      }

      void store() override { local->store(); }
      bool has_stiffness() const override { return false; }
      Vector row_sums() const override { return local->row_sums(); }
      std::optional<Vector> strength() const override { return local->strength(); }
      const FormMatrix &local_part() const override { return *local; }

      BorderedMatrix project(const unsigned int level,
                             const std::vector<Vector> &functions,
                             std::vector<Vector> &products) const override
      {
        BorderedMatrix result = local->project(level, {}, products);
        for (const Vector &function : functions)
          vmult(products.emplace_back(), function);
        return result;
      }

      std::vector<SparseVector> outer_products(const unsigned int space,
                                               const Collect &collect) const override
      {
        std::vector<SparseVector> free;
        for (std::size_t k = 0; k < slopes.size(); ++k)
          if (slopes[k] > 0)
            for (auto &entry : free.emplace_back(loads.on_subspace(space, collect)[k]))
              entry.second *= std::sqrt(slopes[k]);
        return free;
      }

    private:
      const std::unique_ptr<FormMatrix> local;
      const ActuatorLoads &loads;
      const std::vector<double> slopes;
    };
  } // namespace

  ActuatorLoads::ActuatorLoads(const Space &space, std::vector<SparseLoad> sums)
    : space(space)
  {
    for (SparseLoad &sum : sums)
      loads.push_back(std::move(sum).finish());
  }

  std::vector<double> ActuatorLoads::moments(const Vector &function, const Signs signs) const
  {
    std::vector<double> sums(loads.size());
    for (std::size_t k = 0; k < loads.size(); ++k)
      for (const auto &[node, entry] : loads[k])
        sums[k] += signs == Signs::kept ? entry * function[node] : std::abs(entry * function[node]);
    space.ranks.sum(sums.data(), sums.size());
    return sums;
  }

  Vector ActuatorLoads::load(const std::vector<double> &values, const Signs signs) const
  {
    Vector sum = space.zero_vector();
    for (std::size_t k = 0; k < loads.size(); ++k)
      if (values[k] != 0)
        for (const auto &[node, entry] : loads[k])
          sum[node] += signs == Signs::kept ? values[k] * entry : std::abs(values[k] * entry);
    space.finish_load(sum.data());
    return sum;
  }

  std::unique_ptr<FormMatrix> ActuatorLoads::add_to(std::unique_ptr<FormMatrix> matrix,
                                                    std::vector<double> slopes) const
  {
    return std::make_unique<WithActuators>(std::move(matrix), *this, std::move(slopes));
  }

  const std::vector<SparseVector> &
  ActuatorLoads::on_subspace(const unsigned int index, const FormMatrix::Collect &collect) const
  {
    std::vector<SparseVector> &columns = known_on_subspaces[index];
    if (!columns.empty())
      return columns;
    std::vector<double> unit(loads.size());
    for (double &value : unit)
      {
        value = 1;
        const Vector entries = collect(load(unit));
        value = 0;
        SparseVector &column = columns.emplace_back();
        for (unsigned int i = 0; i < entries.size(); ++i)
          if (entries[i] != 0)
            column.emplace_back(i, entries[i]);
      }
    return columns;
  }
} // namespace mlcontrol
