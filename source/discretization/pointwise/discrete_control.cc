#include "discretization/pointwise/discrete_control.h"

#include "discretization/pointwise/sampled_problem.h"

namespace mlcontrol
{
  namespace
  {
    /// Calls visit(dx, data, p) for each component and pack of points, with the adjoints there.
    template <std::size_t n, typename Visitor>
    void for_each_pack(const Points &points,
                       const SampledBlock &block,
                       const std::array<const PointValues *, n> &adjoints,
                       const Visitor &visit)
    {
      for (unsigned int c = 0; c < block.components.size(); ++c)
        {
          const SampledComponent b = block.components[c];
          for (unsigned int q = 0, n_packs = points.n_packs; q < n_packs; ++q)
            {
              std::array<Pack, n> p;
              for (std::size_t a = 0; a < n; ++a)
                p[a] = adjoints[a][c][q];
              visit(b.control_dx[q], b.control[q], p);
            }
        }
    }

    /// integrands += dx × f(p, data), by component.
    template <typename Function>
    void add_pointwise(const Points &points,
                       const SampledBlock &block,
                       const PointValues *p,
                       PointValues *integrands,
                       const Function &f)
    {
      for (unsigned int c = 0; c < block.components.size(); ++c)
        {
          const SampledComponent b = block.components[c];
          for (unsigned int q = 0, n_packs = points.n_packs; q < n_packs; ++q)
            integrands[c][q] += b.control_dx[q] * f(p[c][q], b.control[q]);
        }
    }

    auto adding_to(ControlSums &sums, const Control &control)
    {
      return [&sums, law = control.law(), alpha = control.cost, gamma = control.sparsity_cost](
               const Pack dx, const ControlData<Pack> &at, const std::array<Pack, 3> &p) {
        const Pack u = law.value(p[0], at);
        const Pack defect = law.defect(u, p[1], at);
        const Pack change = u - law.value(p[2], at);
        sums.cost += dx * (0.5 * alpha * u * u + gamma * absolute(u));
        sums.norm += dx * u * u;
        sums.defect += dx * defect * defect;
        sums.change += dx * change * change;
      };
    }
  } // namespace

  DiscreteControl::DiscreteControl(const SampledProblem &data)
    : data(data)
    , control(data.problem.control)
  {
  }

  void DiscreteControl::set_actuators(std::vector<SparseLoad> shapes)
  {
    volume = static_cast<double>(shapes.size());
    actuators.emplace(data.space, std::move(shapes));
  }

  template <std::size_t n, typename Visitor>
  void DiscreteControl::for_each_actuator(const std::array<const Vector *, n> &adjoints,
                                          const Visitor &visit) const
  {
    std::array<std::vector<double>, n> moments;
    for (std::size_t a = 0; actuators && a < n; ++a)
      moments[a] = actuators->moments(*adjoints[a]);
    for (std::size_t k = 0; data.space.ranks.is_root() && k < control.actuators.size(); ++k)
      {
        std::array<Pack, n> p{};
        for (std::size_t a = 0; a < n; ++a)
          p[a] += moments[a][k];
        const Actuator &actuator = control.actuators[k];
        visit(Pack{1},
              ControlData<Pack>{Pack{} + actuator.lower_bound, Pack{} + actuator.upper_bound}, p);
      }
  }

  std::vector<double> DiscreteControl::actuator_values(const Vector &adjoint,
                                                       const ControlLaw &law) const
  {
    std::vector<double> values = actuators ? actuators->moments(adjoint) : std::vector<double>();
    for (std::size_t k = 0; k < values.size(); ++k)
      values[k] = law.value(values[k], control.actuators[k]);
    return values;
  }

  void DiscreteControl::add_load(const Points &points,
                                 const SampledBlock &block,
                                 const PointValues *p,
                                 const ControlLaw law,
                                 const Signs signs,
                                 PointValues *load)
  {
    add_pointwise(points, block, p, load,
                  [law, signs](const Pack adjoint, const ControlData<Pack> &at) {
                    const Pack term = -law.gain * law.value(adjoint, at);
                    return signs == Signs::kept ? term : absolute(term);
                  });
  }

  void DiscreteControl::add_load(const Vector &adjoint,
                                 const ControlLaw &law,
                                 const Signs signs,
                                 Vector &load) const
  {
    if (actuators)
      add(load, signs == Signs::kept ? -law.gain : law.gain,
          actuators->load(actuator_values(adjoint, law), signs));
  }

  void DiscreteControl::add_sums(const Points &points,
                                 const SampledBlock &block,
                                 const std::array<const PointValues *, 3> &p,
                                 ControlSums &sums) const
  {
    // A copy stays in the registers.
    ControlSums own = sums;
    for_each_pack(points, block, p, adding_to(own, control));
    sums = own;
  }

  void DiscreteControl::add_sums(const std::array<const Vector *, 3> &adjoints,
                                 ControlSums &sums) const
  {
    for_each_actuator(adjoints, adding_to(sums, control));
  }

  std::unique_ptr<FormMatrix>
  DiscreteControl::slope(const Vector &adjoint, const ControlLaw &law, const Vector *spread) const
  {
    std::vector<SampledProblem::Function> functions = {{adjoint, Side::test}};
    if (spread != nullptr)
      functions.push_back({*spread, Side::test});
    const auto slopes = [law, has_spread = spread != nullptr](Points &points,
                                                              const SampledBlock &block) {
      for (unsigned int c = 0; c < block.components.size(); ++c)
        {
          const SampledComponent b = block.components[c];
          for (unsigned int q = 0, n_packs = points.n_packs; q < n_packs; ++q)
            {
              const Pack p = points.function(0)[c][q];
              points.integrands[c][q] =
                b.control_dx[q] * (has_spread ?
                                     law.slope_within(p, points.function(1)[c][q], b.control[q]) :
                                     law.slope(p, b.control[q]));
            }
        }
    };
    std::unique_ptr<FormMatrix> pointwise =
      data.assemble(functions, {data.problem.slots.mass_couplings(), Side::test, Side::test, false},
                    Needs::values, slopes);
    if (!actuators)
      return pointwise;
    std::vector<double> moments = actuators->moments(adjoint);
    for (std::size_t k = 0; k < moments.size(); ++k)
      moments[k] = law.slope(moments[k], control.actuators[k]);
    return actuators->add_to(std::move(pointwise), std::move(moments));
  }

  ControlStep DiscreteControl::step(const VectorPair &q, const VectorPair &p) const
  {
    const ControlLaw law = control.law();
    Pack squared_length{};
    Pack coupling{};
    Pack objective_change{};
    // The old and the new argument, and then their adjoints.
    const auto add_step = [&](const Pack dx, const ControlData<Pack> &at,
                              const std::array<Pack, 4> &v) {
      const Pack old_u = law.value(v[0], at);
      const Pack new_u = law.value(v[1], at);
      const Pack step = dx * (new_u - old_u);
      squared_length += step * (new_u - old_u);
      coupling += step * law.gain * (v[3] - v[2]);
      objective_change += 0.5 * step * (control.cost * (old_u + new_u) + law.gain * (v[2] + v[3])) +
                          control.sparsity_cost * dx * (absolute(new_u) - absolute(old_u));
    };
    data.integrate(
      {{*q[0], Side::test}, {*q[1], Side::test}, {*p[0], Side::test}, {*p[1], Side::test}}, {},
      Needs::values, [&](Points &points, const SampledBlock &block) {
        for_each_pack<4>(
          points, block,
          {points.function(0), points.function(1), points.function(2), points.function(3)},
          add_step);
      });
    for_each_actuator<4>({q[0], q[1], p[0], p[1]}, add_step);
    return {data.total(squared_length), data.total(coupling), data.total(objective_change)};
  }

  Vector DiscreteControl::unit_load() const
  {
    if (actuators)
      return actuators->load(std::vector<double>(control.actuators.size(), control.gain),
                             Signs::dropped);
    const auto one = [gain = control.gain](Points &points, const SampledBlock &block) {
      for (unsigned int c = 0; c < block.components.size(); ++c)
        for (unsigned int q = 0; q < points.n_packs; ++q)
          points.load(0)[c][q] = gain * block.components[c].control_dx[q];
    };
    return std::move(data.integrate({}, {{Side::test}}, Needs::values, one)[0]);
  }

  double DiscreteControl::argument_size(const Vector &adjoint) const
  {
    if (actuators)
      {
        const std::vector<double> sizes = actuators->moments(adjoint, Signs::dropped);
        return control.gain * *std::max_element(sizes.begin(), sizes.end());
      }
    if (control.place != Control::Place::dirichlet_values)
      return data.space.max_norm(adjoint);

    // There the adjoint is nearly zero, and its multiple is the flux.
    Vector on_control = unit_load();
    std::transform(on_control.begin(), on_control.end(), adjoint.begin(), on_control.begin(),
                   [](const double load, const double p) { return load != 0 ? p : 0; });
    return control.gain * data.space.max_norm(on_control);
  }

  std::string DiscreteControl::find_idle() const
  {
    if (!actuators)
      return volume > 0 ?
               "" :
               data.problem.cells.control_region[0].name +
                 ": the control acts nowhere, since the region is zero on the whole mesh.";
    const std::vector<double> sizes =
      actuators->moments(Vector(data.space.n_local(), 1.), Signs::dropped);
    const std::size_t idle = std::find(sizes.begin(), sizes.end(), 0.) - sizes.begin();
    return idle == sizes.size() ? "" :
                                  control.actuators[idle].shape[0].name +
                                    ": the shape is zero wherever the control acts.";
  }
} // namespace mlcontrol
