// DiscreteSystem::oscillation(): what the residuals do inside the cells that the data cuts.

#include "discretization/pointwise/equations.h"
#include "discretization/pointwise/sampled_problem.h"

namespace mlcontrol
{
  namespace
  {
    /// One component at one point of a cut cell.
    struct CutSample
    {
      double dx;

      /// The terms without a derivative: of the state's equation, of the adjoint's, and of the
      /// latter those that come from the equation and not from the cost.
      std::array<double, 3> residuals;

      /// κ, |b|, and ∂R/∂y.
      std::array<double, 3> coefficients;

      /// Of the state and the adjoint, as the levels show them.
      std::array<double, 2> errors;

      /// Of the bounds on the state.
      double multiplier;
    };

    struct CutComponent
    {
      int part;
      double width;
      Coordinates place;
      std::vector<CutSample> samples = {};
      double volume = 0;

      double mean(const std::function<double(const CutSample &)> &f) const
      {
        double sum = 0;
        for (const CutSample &sample : samples)
          sum += sample.dx * f(sample);
        return sum / volume;
      }

      /// How much of a residual lies above its mean.
      double load(const unsigned int r) const
      {
        const double even = mean([r](const CutSample &at) { return at.residuals[r]; });
        return volume / 2 *
               mean([&](const CutSample &at) { return std::abs(at.residuals[r] - even); });
      }

      /// The error that a unit load leaves at its own place. For one on a sheet of the area A
      /// between two nodes, a distance h apart, that is at most h/(4 κ A).
      double compliance(const unsigned int degree) const
      {
        // Transport and an even reaction hold the error too. On a face, the depth is like the
        // width.
        const double h = width / degree;
        const double diffusion = mean([h](const CutSample &at) {
          return std::abs(at.coefficients[0]) + at.coefficients[1] * h / 2;
        });
        double reaction = std::numeric_limits<double>::infinity();
        for (const CutSample &at : samples)
          reaction = std::min(reaction, std::max(at.coefficients[2], 0.));
        const double depth = part == Points::cells ? 1 : width;
        const double stiffness = volume * (4 * depth * diffusion + reaction * h * h);
        return stiffness > 0 ? h * width / stiffness : 0;
      }

      double largest_error(const unsigned int function) const
      {
        double largest = 0;
        for (const CutSample &at : samples)
          largest = std::max(largest, std::abs(at.errors[function]));
        return largest;
      }
    };

    /// By component: f, w y_d, κ, |b| and ∂R/∂y.
    constexpr unsigned int n_formulas = 5;
    std::vector<Expression> formulas_in_cuts(const Problem &problem, const Integrands &terms)
    {
      const unsigned int dim = problem.slots.dim;
      std::vector<Expression> formulas;
      for (unsigned int c = 0; c < problem.slots.n_components; ++c)
        {
          Expression diffusion;
          Expression speed;
          for (unsigned int d = 0; d < dim; ++d)
            {
              diffusion = diffusion + problem.diffusion_of(c, d, d) / dim;
              if (!problem.transport.empty())
                speed = speed + call(Operation::abs, problem.transport[c * dim + d]);
            }
          const Expression &weight = terms.weight[c].expression;
          formulas.insert(formulas.end(),
                          {terms.source[c].expression,
                           select(weight, weight * terms.desired_state[c].expression, 0.),
                           diffusion, speed, terms.laws[c].expression.derivative(c)});
        }
      return formulas;
    }

    /// By the cut's number and the component.
    using CutComponents = std::map<std::array<std::uint32_t, 2>, CutComponent>;

    CutComponents sample_cuts(const SampledProblem &data, const Iterate &x, const Iterate &errors)
    {
      const Problem &problem = data.problem;
      std::vector<Evaluator> formulas;
      for (const Integrands *terms : problem.all_integrands())
        formulas.emplace_back(formulas_in_cuts(problem, *terms));

      const Vector multiplier =
        data.nodal_penalty ? scaled(data.nodal_penalty->bounds.excess(x.state), data.penalty / 2) :
                             data.space.zero_vector();
      const ChosenControl control = data.control.choose(x, problem.control.law());
      CutComponents all;
      const auto kernel = [&](Points &points, const SampledBlock &block) {
        const std::vector<Cut> cuts = points.cuts();
        if (cuts.empty())
          return;
        const PointValues *y = points.function(0);
        const PointValues *p = points.function(1);
        std::array<std::vector<PointValues>, 3> loads;
        loads.fill(std::vector<PointValues>(points.n_slots));
        add_state_terms(points, block, y, p, control.law, loads[0].data());
        add_adjoint_terms(points, block, y, p, loads[1].data());
        block.laws->first_derivatives.revisit([&](const LawTable::Entry &entry, const Pack *slope) {
          if (entry.of != LawTable::cost)
            add_lagrangian(loads[2][entry.by[0]], 1, points, block.dx, entry, slope, p);
        });
        Evaluator &values = formulas[points.part + 1];
        points.evaluate(values, y);

        for (unsigned int i = 0; i < cuts.size(); ++i)
          {
            const unsigned int q = i / n_lanes;
            const unsigned int lane = i % n_lanes;
            const double dx = block.dx[q][lane];
            for (unsigned int c = 0; cuts[i].number != 0 && dx > 0 && c < block.components.size();
                 ++c)
              {
                const auto load = [&](const unsigned int l) { return loads[l][c][q][lane] / dx; };
                const auto value = [&](const unsigned int f) {
                  return values.output(c * n_formulas + f)[q][lane];
                };
                const auto function = [&](const unsigned int f) {
                  return points.function(f)[c][q][lane];
                };
                const CutComponent empty{points.part, cuts[i].width, points.position(q, lane)};
                CutComponent &cut = all.try_emplace({cuts[i].number, c}, empty).first->second;
                cut.volume += dx;
                cut.samples.push_back({dx,
                                       {load(0) - value(0), load(1) + value(1), load(2)},
                                       {value(2), value(3), value(4)},
                                       {function(2), function(3)},
                                       points.part == Points::cells ? function(4) : 0});
              }
          }
      };
      data.integrate({{x.state, Side::trial},
                      {x.adjoint, Side::test},
                      {errors.state, Side::trial},
                      {errors.adjoint, Side::trial},
                      {multiplier, Side::trial}},
                     {}, Needs::laws, kernel, &control);
      return all;
    }
  } // namespace

  bool DiscreteSystem::has_cut_cells() const
  {
    return space.ranks.any(data->has_cut_cells);
  }

  Oscillation DiscreteSystem::oscillation(const Iterate &x,
                                          const std::function<Vector(const Vector &)> &error) const
  {
    if (!has_cut_cells())
      return {};
    double objective = 0;
    double energy = 0;
    std::vector<Peak> largest(problem.boundary.size() + 1);
    for (const auto &[key, cut] : sample_cuts(*data, x, {error(x.state), error(x.adjoint)}))
      {
        // Each residual is weighted by the other function's error: its own in this cell, and that
        // which the levels show.
        const double compliance = cut.compliance(data->nodes.degree);
        const std::array<double, 2> loads = {cut.load(0), cut.load(1)};

        // A multiplier is a measure, which may sit on the very kink that the mesh cuts off.
        const double multiplier =
          cut.volume * cut.mean([](const CutSample &at) { return std::abs(at.multiplier); });
        objective += loads[0] * compliance * (loads[1] + multiplier) +
                     loads[0] * cut.largest_error(1) + loads[1] * cut.largest_error(0);
        const double of_equation = compliance * std::pow(cut.load(2), 2);
        energy += of_equation;
        largest[cut.part + 1].offer(of_equation, cut.place);
      }
    Oscillation result{space.ranks.sum(objective)};
    energy = space.ranks.sum(energy);
    if (!(energy > 0))
      return result;

    Vector load = space.zero_vector();
    state_operator(x.state, x)->vmult(load, x.adjoint);
    result.relative = energy / (energy + std::abs(space.dot(x.adjoint, load)));
    double most = 0;
    for (int part = Points::cells; part < problem.sensor_part(); ++part)
      if (const Peak peak = largest[part + 1].of_all(space.ranks); peak.value > most)
        {
          most = peak.value;
          result.place = peak.place;
          const Terms &laws = problem.integrands(part).laws;
          const auto law = std::find_if(laws.begin(), laws.end(),
                                        [](const Term &term) { return !term.name.empty(); });
          result.law = law != laws.end() ? law->name : "State equation";
        }
    return result;
  }
} // namespace mlcontrol
