#include "problem/actuators.h"

#include "mesh/coarse_mesh.h"
#include "mesh/point_finder.h"
#include "problem/enclosure.h"

#include <mlcontrol/input_error.h>

#include <algorithm>
#include <cmath>

namespace mlcontrol
{
  namespace
  {
    void include(std::optional<Bounds> &whole, const Bounds &part)
    {
      const Bounds &known = whole.value_or(part);
      const std::array<Coordinates, 4> corners = {known[0], known[1], part[0], part[1]};
      whole = bounds_of(corners.data(), corners.size());
    }

    /// The part of a box outside which a formula is zero, or lost in the rounding of its largest
    /// value.
    std::optional<Bounds>
    support_in(Bounds box, Enclosures &formula, const double material, const unsigned int dim)
    {
      const auto size_in = [&](const Bounds &part) {
        Corners corners{};
        for (unsigned int v = 0; v < most_vertices; ++v)
          corners[v] = {part[v & 1U][0], part[v >> 1 & 1U][1], part[v >> 2][2]};
        formula.run(corners.data(), 1U << dim, material);
        return std::abs(formula[0].lower) + std::abs(formula[0].upper);
      };
      const double largest = size_in(box);
      if (largest == 0)
        return std::nullopt;

      const double negligible = std::isfinite(largest) ? 1e-18 * largest : 0;
      for (unsigned int d = 0; d < dim; ++d)
        for (unsigned int side = 0; side < 2; ++side)
          {
            double step = box[1 - side][d] - box[side][d];
            for (unsigned int bisection = 0; bisection < 12; ++bisection)
              {
                Bounds slab = box;
                slab[1 - side][d] = box[side][d] + (step /= 2);
                if (size_in(slab) <= negligible)
                  box[side][d] = slab[1 - side][d];
              }
          }
      return box;
    }
  } // namespace

  void find_supports(std::vector<Actuator> &actuators, const CoarseMesh &mesh)
  {
    std::optional<Bounds> whole;
    std::map<int, std::optional<Bounds>> of_material;
    for (std::size_t c = 0; c < mesh.cells.size(); ++c)
      {
        const Bounds box = box_around(mesh, c);
        include(whole, box);
        include(of_material[mesh.cells[c].material], box);
      }

    const std::map<int, std::optional<Bounds>> of_all = {{0, whole}};
    for (Actuator &actuator : actuators)
      {
        std::optional<Bounds> support;
        for (const Term &term : actuator.shape)
          {
            Enclosures formula({term.expression});
            for (const auto &[material, box] :
                 term.expression.depends_on(Variable::material) ? of_material : of_all)
              if (const auto part = term.expression.is_opaque() ?
                                      box :
                                      support_in(*box, formula, material, mesh.dim()))
                include(support, *part);
          }
        if (!support)
          throw InputError(actuator.shape[0].name + ": the shape is zero on the whole mesh.");
        actuator.support = *support;
      }
  }

  std::vector<Bounds> supports_of(const std::vector<Actuator> &actuators)
  {
    std::vector<Bounds> boxes(actuators.size());
    std::transform(actuators.begin(), actuators.end(), boxes.begin(),
                   std::mem_fn(&Actuator::support));
    return boxes;
  }

  ActuatorShapes::ActuatorShapes(const std::vector<Actuator> &actuators)
    : supports(supports_of(actuators))
  {
    for (const Actuator &actuator : actuators)
      shapes.emplace_back(expressions_of({&actuator.shape}));
  }

  void ActuatorShapes::evaluate(const double *const *arguments,
                                const std::size_t n_points,
                                const std::function<void(std::size_t, const Evaluator &)> &visit)
  {
    Bounds box{};
    for (unsigned int d = 0; d < box[0].size(); ++d)
      {
        const auto [least, most] = std::minmax_element(arguments[d], arguments[d] + n_points);
        box[0][d] = *least;
        box[1][d] = *most;
      }
    std::vector<std::size_t> near;
    supports.find_touching(box, near);
    for (const std::size_t k : near)
      {
        for (const Variable variable : {Variable::x, Variable::y, Variable::z, Variable::material})
          std::copy_n(arguments[static_cast<unsigned int>(variable)], n_points,
                      as_doubles(shapes[k].input(variable)));
        shapes[k].run(n_points);
        visit(k, shapes[k]);
      }
  }

  ActuatorData::ActuatorData(const std::vector<Actuator> &actuators)
    : formulas(formulas_of(actuators))
  {
  }

  std::vector<ActuatorData::Values> ActuatorData::now()
  {
    const std::vector<double> all = formulas.at({}, 0);
    std::vector<Values> values;
    for (std::size_t i = 0; i < all.size(); i += 4)
      values.push_back({{all[i], all[i + 1], all[i + 2]}, all[i + 3]});
    return values;
  }

  std::vector<Expression> formulas_of(const std::vector<Actuator> &actuators)
  {
    std::vector<Expression> all;
    for (const Actuator &at : actuators)
      all.insert(all.end(), {at.formulas.lower_bound, at.formulas.upper_bound, at.formulas.nominal,
                             at.exact_formula});
    return all;
  }

  Expression weighted_shapes(const std::vector<Actuator> &actuators,
                             const std::vector<double> &values)
  {
    const auto sum = std::make_shared<ExternalFunction>();
    sum->n_outputs = actuators[0].shape.size();
    sum->evaluate = [shapes = std::make_shared<ActuatorShapes>(actuators), values,
                     n = std::size_t(sum->n_outputs)](const double *const *arguments,
                                                      const std::size_t n_points, double *results) {
      for (std::size_t c = 0; c < n; ++c)
        std::fill_n(results + c * ExternalFunction::most_points, n_points, 0.);
      shapes->evaluate(arguments, n_points, [&](const std::size_t k, const Evaluator &shape) {
        for (std::size_t c = 0; c < n; ++c)
          for (std::size_t i = 0; i < n_points; ++i)
            results[c * ExternalFunction::most_points + i] +=
              values[k] * as_doubles(shape.output(c))[i];
      });
    };
    return {sum,
            {Expression(Variable::x), Expression(Variable::y), Expression(Variable::z),
             Expression(Variable::material)}};
  }
} // namespace mlcontrol
