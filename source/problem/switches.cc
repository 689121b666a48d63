#include "problem/switches.h"

#include "problem/evaluator.h"

#include <algorithm>
#include <random>
#include <set>

namespace mlcontrol
{
  namespace
  {
    using Op = Operation;

    /// tanh, erf and exp do all their changing while their argument goes about this far.
    constexpr double width_of_fronts = 6;

    /// A tent such as max(0, 1 - r/0.01) may hide in a cell that is so many times as wide.
    constexpr double widths_of_tents = 4;

    bool is_external(const Expression &f)
    {
      return f.node().operation == Op::external || f.node().operation == Op::output;
    }

    /// The middles of the gaps in a function's sorted values.
    void add_gaps(const std::vector<double> &values, std::set<double> &levels)
    {
      constexpr std::size_t n_near = 5;
      for (std::size_t i = n_near; i + 1 + n_near < values.size(); ++i)
        if (const double gap = values[i + 1] - values[i];
            gap > 0.99 * (values[i + 1 + n_near] - values[i - n_near]) &&
            gap > 1e-6 * std::abs(values[i]))
          levels.insert(values[i] + gap / 2);
    }

    /// Functions in C++ can only be sampled. One jumps if its values in a material leave a gap.
    std::vector<Switch> sampled_switches(const std::vector<Expression> &functions,
                                         const CoarseMesh &mesh)
    {
      constexpr std::size_t n_samples = 1 << 13;
      const CellShape &shape = CellShape::of(mesh.shape);
      const CellList &cells = mesh.known_cells();
      Evaluator evaluator(functions);
      std::minstd_rand random;
      std::vector<std::map<int, std::vector<double>>> by_material(functions.size());
      for (std::size_t i = 0; !functions.empty() && !cells.empty() && i < n_samples; ++i)
        {
          const MacroCell &cell = cells[i * cells.size() / n_samples];
          Coordinates unit{};
          do
            for (unsigned int d = 0; d < shape.dim; ++d)
              unit[d] = static_cast<double>(random()) / std::minstd_rand::modulus;
          while (shape.is_simplex && unit[0] + unit[1] + unit[2] > 1);
          const std::vector<double> values =
            evaluator.at(shape.map(cell.corners, shape.values(unit)) +
                           mesh.curves.displacement(cell.key.root, unit),
                         cell.material);
          for (std::size_t f = 0; f < values.size(); ++f)
            if (std::isfinite(values[f]))
              by_material[f][cell.material].push_back(values[f]);
        }
      std::vector<Switch> switches;
      for (std::size_t f = 0; f < functions.size(); ++f)
        {
          std::set<double> levels;
          for (auto &[material, values] : by_material[f])
            {
              std::sort(values.begin(), values.end());
              add_gaps(values, levels);
            }
          if (!levels.empty())
            switches.push_back(
              {functions[f], functions[f], {levels.begin(), levels.end()}, false, 0, true});
        }
      return switches;
    }

    /// |g| < c and g² < c are thin layers, which are best found from g itself.
    Switch comparison(const Expression &f, const Expression &a, const Expression &b)
    {
      if (a.constant_value())
        return comparison(f, b, a);
      if (!b.constant_value())
        return {f, a - b, {0}};
      const Expression::Node &node = a.node();
      const double c = b.node().value;
      const bool is_square =
        node.operation == Op::multiply && &node.arguments[0].node() == &node.arguments[1].node();
      if (c <= 0 || (node.operation != Op::abs && !is_square))
        return {f, a, {c}};
      const double reach = is_square ? std::sqrt(c) : c;
      return {f, node.arguments[0], {-reach, reach}};
    }

    class Search
    {
    public:
      explicit Search(const CoarseMesh &mesh)
      {
        // Curves reach a little beyond the corners.
        Bounds box = mesh.bounding_box();
        const Coordinates margin = (mesh.curves.are_straight() ? 0 : 0.25) * (box[1] - box[0]);
        box = {box[0] - margin, box[1] + margin};
        for (unsigned int v = 0; v < most_vertices; ++v)
          box_corners[v] = {box[v & 1U][0], box[v >> 1 & 1U][1], box[v >> 2][2]};
      }

      struct Traits
      {
        /// With the position, other than by jumps.
        bool varies = false;
        bool is_sampled = false;
      };

      Traits visit(const Expression &f)
      {
        const Expression::Node &node = f.node();
        if (const auto entry = known.find(&node); entry != known.end())
          return entry->second;
        Traits traits{node.operation == Op::variable && node.variable < Variable::material,
                      is_external(f)};
        for (std::size_t i = 0; i < node.arguments.size(); ++i)
          {
            const Traits of_argument = visit(node.arguments[i]);
            traits.varies |= of_argument.varies && (node.operation != Op::select || i > 0);
            traits.is_sampled |= of_argument.is_sampled;
          }
        // A rule is made once, and cannot follow a front that moves.
        const bool stays = traits.varies && !f.depends_on_state() && !f.depends_on_time();
        if (stays && is_external(f))
          externals.push_back(f);
        if (stays)
          if (std::optional<Switch> candidate = switch_of(f))
            {
              traits.varies = candidate->smooth_width > 0;
              candidate->is_sampled = traits.is_sampled;
              offer(std::move(*candidate));
            }
        return known[&node] = traits;
      }

      std::vector<Switch> found;
      std::vector<Expression> externals;

    private:
      static std::optional<Switch> switch_of(const Expression &f)
      {
        const std::vector<Expression> &a = f.node().arguments;
        switch (f.node().operation)
          {
            case Op::less:
            case Op::less_equal:
              return comparison(f, a[0], a[1]);
            case Op::sign:
              return Switch{f, a[0], {0}};
            case Op::floor:
            case Op::ceil:
              return Switch{f, a[0], {0}, true};
            case Op::round:
              return Switch{f, a[0], {0.5}, true};
            case Op::tanh:
            case Op::erf:
            case Op::erfc:
            case Op::atan:
              return Switch{f, a[0], {-3, -1, 1, 3}, false, width_of_fronts};
            case Op::exp:
              return Switch{f, a[0], {-10, -6, -3.5, -2, -0.8}, false, width_of_fronts};
            case Op::min:
            case Op::max:
              return Switch{f, a[0] - a[1], {0}, false, widths_of_tents};

            default:
              return std::nullopt;
          }
      }

      void offer(Switch candidate)
      {
        if (candidate.is_sampled)
          {
            if (candidate.smooth_width == 0)
              found.push_back(std::move(candidate));
            return;
          }
        Enclosures everywhere({candidate.argument});
        everywhere.run(box_corners.data(), most_vertices, std::nan(""));
        const Enclosure &range = everywhere[0];
        if (const Op operation = candidate.part.node().operation;
            operation == Op::min || operation == Op::max)
          candidate.smooth_width *= std::min(-range.lower, range.upper);
        if (candidate.is_periodic || candidate.may_act(range))
          found.push_back(std::move(candidate));
      }

      Corners box_corners{};
      std::map<const Expression::Node *, Traits> known;
    };
  } // namespace

  std::vector<double> Switch::levels_between(const double lower, const double upper) const
  {
    constexpr double most_periods = 32;
    std::vector<double> between;
    if (!is_periodic)
      std::copy_if(levels.begin(), levels.end(), std::back_inserter(between),
                   [&](const double level) { return lower < level && level < upper; });
    else if (upper - lower <= most_periods)
      for (unsigned int k = 1; levels[0] + band(lower) + k < upper; ++k)
        between.push_back(levels[0] + band(lower) + k);
    return between;
  }

  double Switch::band(const double value) const
  {
    return is_periodic ? std::floor(value - levels[0]) :
                         static_cast<double>(std::upper_bound(levels.begin(), levels.end(), value) -
                                             levels.begin());
  }

  bool Switch::may_act(const Enclosure &of_argument, const double share) const
  {
    return of_argument.width() > share * smooth_width &&
           band(of_argument.lower) != band(std::nextafter(of_argument.upper, of_argument.lower));
  }

  std::vector<Switch> find_switches(const std::vector<Expression> &expressions,
                                    const CoarseMesh &mesh)
  {
    Search search(mesh);
    for (const Expression &expression : expressions)
      search.visit(expression);
    std::vector<Switch> all = sampled_switches(search.externals, mesh);
    all.insert(all.end(), search.found.begin(), search.found.end());
    return all;
  }
} // namespace mlcontrol
