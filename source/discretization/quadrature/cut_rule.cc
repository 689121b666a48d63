#include "discretization/quadrature/cut_rule.h"

#include <deal.II/base/quadrature_lib.h>

#include <algorithm>
#include <numeric>
#include <utility>

namespace mlcontrol
{
  namespace
  {
    /// A part of the unit cube, which is mapped to the piece; for a simplex, by collapsing it.
    struct Box
    {
      Coordinates lower;
      Coordinates upper;
    };

    /// Whether the centre's value and the enclosure are close to what the vertices suggest.
    bool is_nearly_linear(const Enclosure &g, const unsigned int n_vertices, const double tolerance)
    {
      const double *first = &g.values[1];
      const auto [least, most] = std::minmax_element(first, first + n_vertices);
      const double mean = std::accumulate(first, first + n_vertices, 0.) / n_vertices;
      return std::abs(g.values[0] - mean) <= tolerance * (*most - *least) &&
             g.width() <= 4 * (*most - *least);
    }

    /// Where in [0, 1] the parabola through a segment's three values has a level.
    double crossing(const Enclosure &g, const double level)
    {
      const double rise = g.values[2] - g.values[1];
      const double bend = 4 * g.values[0] - 2 * (g.values[1] + g.values[2]);
      double t = 0;
      for (unsigned int i = 0; i < 6; ++i)
        t = (level - g.values[1] - bend * t * (1 - t)) / rise;
      return t;
    }

    class RuleBuilder
    {
    public:
      RuleBuilder(const CellPiece &piece,
                  const std::vector<WatchedSwitch *> &switches,
                  const unsigned int n_gauss_points)
        : piece(piece)
        , switches(switches)
        , shape(piece.face ? CellShape::of(piece.shape.face_shape) : piece.shape)
        , gauss(gauss_rule(n_gauss_points))
      {
        unsigned int n = 0;
        for (const unsigned int v :
             members(piece.face ? piece.shape.faces[*piece.face] : (1U << shape.n_vertices) - 1))
          {
            unit_corners[n] = piece.shape.vertex(v);
            corners[n++] = piece.corners[v];
          }
        cover();
      }

      bool is_cut() const { return sides.size() > 1; }

      LoosePoints all_points() const
      {
        LoosePoints result;
        result.reserve(points.size());
        for (const Point &point : points)
          result.push_back(loose(point.reference, point.dx));
        return result;
      }

      /// The volume and the centroid of each side stay as they are.
      LoosePoints merged_points()
      {
        std::map<std::array<std::size_t, 3>, std::vector<const Point *>> groups;
        for (const Point &point : points)
          {
            const PerVertex<double> weights = shape.values(point.reference);
            const std::size_t nearest =
              std::max_element(weights.begin(), weights.end()) - weights.begin();
            groups[{point.side, nearest, has_fronts() ? point.box : 0}].push_back(&point);
          }
        LoosePoints result;
        for (const auto &[key, group] : groups)
          {
            double dx = 0;
            Coordinates moment{};
            for (const Point *point : group)
              {
                dx += point->dx;
                moment = moment + point->dx * point->reference;
              }
            const LoosePoint centroid = loose(1 / dx * moment, dx);
            if (side_at(centroid.position) == key[0])
              result.push_back(centroid);
            else
              for (const Point *point : group)
                result.push_back(loose(point->reference, point->dx));
          }
        return result;
      }

      /// Centroids suit data that varies little on each side, so steep data keeps more points.
      bool has_many_points() const { return points.size() > (has_fronts() ? 4000 : 32); }

    private:
      struct Point
      {
        Coordinates reference;
        double dx;
        std::size_t side;
        std::size_t box;
      };

      bool has_fronts() const
      {
        return std::any_of(switches.begin(), switches.end(),
                           [](const Switch *s) { return s->smooth_width > 0; });
      }

      static const dealii::QGauss<1> &gauss_rule(const unsigned int n)
      {
        static std::map<unsigned int, dealii::QGauss<1>> known;
        return known.try_emplace(n, n).first->second;
      }

      Coordinates reference(Coordinates t) const
      {
        if (shape.is_simplex)
          t = {t[0] * (1 - t[1]) * (1 - t[2]), t[1] * (1 - t[2]), t[2]};
        return t;
      }

      Coordinates position(const Coordinates &t) const
      {
        return shape.map(corners, shape.values(reference(t)));
      }

      LoosePoint loose(const Coordinates &point, const double dx) const
      {
        const PerVertex<double> weights = shape.values(point);
        return {shape.map(unit_corners, weights), shape.map(corners, weights), dx};
      }

      /// The volume in space over that in the unit cube.
      double stretch(const Coordinates &t) const
      {
        const std::array<Coordinates, 3> j = shape.jacobian(corners, reference(t));
        return (shape.dim == 1 ? length(j[0]) :
                shape.dim == 2 ? length(cross(j[0], j[1])) :
                                 std::abs(determinant(j))) *
               (shape.is_simplex ? (1 - t[1]) * (1 - t[2]) * (1 - t[2]) : 1);
      }

      const Enclosure &
      enclose(WatchedSwitch &s, const Coordinates *vertices, const unsigned int n) const
      {
        s.enclosure.run(vertices, n, piece.material);
        return s.enclosure[0];
      }

      /// A number for each combination of the switches' bands.
      std::size_t side_at(const Coordinates &x)
      {
        bands.clear();
        for (WatchedSwitch *s : switches)
          {
            const double value = enclose(*s, &x, 1).values[0];
            bands.push_back(std::isnan(value) ? 0 : s->band(value));
          }
        return sides.try_emplace(bands, sides.size()).first->second;
      }

      /// A bit for each direction in which the box should be halved.
      unsigned int directions_to_halve(const Box &box) const
      {
        const unsigned int n = 1U << shape.dim;
        Corners vertices{};
        for (unsigned int v = 0; v < n; ++v)
          vertices[v] = position(corner(box, v, shape.dim, {}));
        unsigned int directions = 0;
        for (WatchedSwitch *s : switches)
          {
            const Enclosure &g = enclose(*s, vertices.data(), n);
            if (s->is_sampled || !s->may_act(g, s->levels.size() > 1 ? 0.25 : 1) ||
                is_nearly_linear(g, n, 0.05))
              continue;
            Coordinates widths{};
            for (unsigned int d = 0; d < shape.dim; ++d)
              widths[d] =
                enclose(*s, segment(0.5 * (box.lower + box.upper), d, box).data(), 2).width();
            for (unsigned int d = 0; d < shape.dim; ++d)
              if (!(4 * widths[d] < *std::max_element(widths.begin(), widths.end())))
                directions |= 1U << d;
          }
        return directions;
      }

      /// The point t, with its first coordinates moved to a corner of the box.
      static Coordinates
      corner(const Box &box, const unsigned int v, const unsigned int n_moved, Coordinates t)
      {
        for (unsigned int d = 0; d < n_moved; ++d)
          t[d] = ((v >> d & 1U) != 0 ? box.upper : box.lower)[d];
        return t;
      }

      std::array<Coordinates, 2> segment(Coordinates t, const unsigned int d, const Box &box) const
      {
        t[d] = box.lower[d];
        const Coordinates start = position(t);
        t[d] = box.upper[d];
        return {start, position(t)};
      }

      /// The boxes around a small feature stay few. Those along a thin one do not, but lines find
      /// it.
      void cover()
      {
        constexpr unsigned int most_generations = 40;
        const std::size_t most_boxes = std::size_t(16) << shape.dim;
        std::vector<Box> open = {{{0, 0, 0}, {1, 1, 1}}};
        for (unsigned int generation = 0; !open.empty(); ++generation)
          {
            const bool goes_on = generation < most_generations && open.size() <= most_boxes;
            for (const Box &box : std::exchange(open, {}))
              if (const unsigned int directions = goes_on ? directions_to_halve(box) : 0)
                add_halves(box, directions, open);
              else
                {
                  integrate(box, std::clamp(shape.dim, 1U, 3U) - 1, {}, 1);
                  ++n_boxes;
                }
          }
      }

      static void add_halves(const Box &box, const unsigned int directions, std::vector<Box> &boxes)
      {
        const std::size_t first = boxes.size();
        boxes.push_back(box);
        for (unsigned int d = 0; directions >> d != 0; ++d)
          for (std::size_t b = first, end = boxes.size(); (directions >> d & 1U) != 0 && b < end;
               ++b)
            {
              boxes.push_back(boxes[b]);
              boxes[b].upper[d] = boxes.back().lower[d] = (box.lower[d] + box.upper[d]) / 2;
            }
      }

      /// Adds the places in [0, 1] at which a switch acts on a segment.
      void find_breaks(WatchedSwitch &s,
                       const std::array<Coordinates, 2> &ends,
                       std::vector<double> &breaks) const
      {
        constexpr double shortest = 1e-6;
        constexpr std::size_t most_tries = 500;
        std::vector<std::array<double, 2>> open = {{0, 1}};
        for (std::size_t i = 0; i < std::min(open.size(), most_tries); ++i)
          {
            const auto [from, to] = open[i];
            const std::array<Coordinates, 2> part = {ends[0] + from * (ends[1] - ends[0]),
                                                     ends[0] + to * (ends[1] - ends[0])};
            const Enclosure &g = enclose(s, part.data(), 2);
            if (s.levels_between(g.lower, g.upper).empty())
              continue;
            if (to - from < shortest)
              breaks.push_back((from + to) / 2);
            else if (!is_nearly_linear(g, 2, 0.02))
              open.insert(open.end(), {{from, (from + to) / 2}, {(from + to) / 2, to}});
            else
              for (const double level : s.levels_between(std::min(g.values[1], g.values[2]),
                                                         std::max(g.values[1], g.values[2])))
                breaks.push_back(from + (to - from) * crossing(g, level));

            // A level that lies just on the middle is strictly inside neither half.
            if (s.band(g.values[0]) != s.band(std::nextafter(g.values[0], g.lower)))
              breaks.push_back((from + to) / 2);
          }
      }

      /// Over the directions up to d, with the others as in t. Their integral has its kinks where a
      /// switch acts on an edge of the slice.
      void integrate(const Box &box, const unsigned int d, Coordinates t, const double weight)
      {
        std::vector<double> breaks = {0, 1};
        for (unsigned int v = 0; v < 1U << d; ++v)
          for (WatchedSwitch *s : switches)
            find_breaks(*s, segment(corner(box, v, d, t), d, box), breaks);
        std::sort(breaks.begin(), breaks.end());

        const double extent = box.upper[d] - box.lower[d];
        for (std::size_t b = 0; b + 1 < breaks.size(); ++b)
          {
            const double share = breaks[b + 1] - breaks[b];
            if (share < 1e-10)
              continue;
            const auto move_to = [&](const double s) {
              t[d] = box.lower[d] + extent * (breaks[b] + share * s);
            };
            move_to(0.5);
            const std::size_t side = d == 0 ? side_at(position(t)) : 0;
            for (unsigned int q = 0; q < gauss.size(); ++q)
              {
                move_to(gauss.point(q)[0]);
                const double w = weight * extent * share * gauss.weight(q);
                if (d > 0)
                  integrate(box, d - 1, t, w);
                else
                  points.push_back({reference(t), w * stretch(t), side, n_boxes});
              }
          }
      }

      const CellPiece &piece;
      const std::vector<WatchedSwitch *> &switches;
      const CellShape &shape;
      const dealii::QGauss<1> &gauss;

      /// Of the piece: on the reference cell, and in space.
      Corners unit_corners{};
      Corners corners{};

      std::vector<Point> points;
      std::size_t n_boxes = 0;
      std::map<std::vector<double>, std::size_t> sides;
      std::vector<double> bands;
    };
  } // namespace

  LoosePoints cut_rule(const CellPiece &piece,
                       const std::vector<WatchedSwitch *> &switches,
                       const unsigned int n_gauss_points,
                       const bool merges)
  {
    RuleBuilder rule(piece, switches, n_gauss_points);
    if (!rule.is_cut())
      return {};
    return merges && rule.has_many_points() ? rule.merged_points() : rule.all_points();
  }
} // namespace mlcontrol
