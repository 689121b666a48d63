#include "discretization/quadrature/jumps.h"
#include "problem/actuators.h"

#include <algorithm>

namespace mlcontrol
{
  namespace
  {
    /// An interface this close to a face, relative to the cell, lies on it.
    constexpr double margin = 1e-6;

    /// The piece's vertices, drawn in by the margin. Returns their number.
    unsigned int inner_vertices(const CellPiece &piece, Corners &vertices)
    {
      const VertexSet set =
        piece.face ? piece.shape.faces[*piece.face] : (1U << piece.shape.n_vertices) - 1;
      const Coordinates center = center_of(piece.corners, set);
      unsigned int n = 0;
      for (unsigned int v = 0; v < piece.shape.n_vertices; ++v)
        if ((set >> v & 1U) != 0)
          vertices[n++] = piece.corners[v] + margin * (center - piece.corners[v]);
      return n;
    }

    std::vector<Expression> diffusion_matrix(const Problem &problem)
    {
      const unsigned int n_components = problem.slots.n_primary();
      const unsigned int dim = problem.slots.dim;
      std::vector<Expression> entries(std::size_t(dim) * dim);
      for (unsigned int c = 0; c < n_components; ++c)
        for (unsigned int i = 0; i < entries.size(); ++i)
          entries[i] = entries[i] + problem.diffusion_of(c, i / dim, i % dim) / n_components;
      return entries;
    }

    /// The direction in which a switch's argument grows, or zero.
    Coordinates normal_of(WatchedSwitch &watched, const CellPiece &piece, const Coordinates &point)
    {
      const auto argument_at = [&](const Coordinates &place) {
        const std::array<Coordinates, 2> ends = {place, place};
        watched.enclosure.run(ends.data(), ends.size(), piece.material);
        return watched.enclosure[0].values[0];
      };
      const double step = 1e-4 * length(piece.corners[1] - piece.corners[0]);
      const double here = argument_at(point);
      Coordinates gradient{};
      for (unsigned int d = 0; !watched.is_sampled && d < piece.shape.dim; ++d)
        {
          Coordinates next = point;
          next[d] += step;
          gradient[d] = argument_at(next) - here;
        }
      const double size = length(gradient);
      return size > 0 && std::isfinite(size) ? 1 / size * gradient : Coordinates{};
    }

    /// Along a direction, or along any if that is zero.
    double width_of(const CellPiece &piece, const Coordinates &direction)
    {
      Corners vertices{};
      const unsigned int n = inner_vertices(piece, vertices);
      double width = 0;
      for (unsigned int v = 0; v < n; ++v)
        for (unsigned int w = 0; w < v; ++w)
          width = std::max(width, length(direction) > 0 ?
                                    std::abs(dot(direction, vertices[v] - vertices[w])) :
                                    length(vertices[v] - vertices[w]));
      return width;
    }

    DiffusionMeans means_of(const LoosePoints &points, const std::vector<double> &diffusion)
    {
      double volume = 0;
      double sum = 0;
      double resistance = 0;
      for (std::size_t q = 0; q < diffusion.size(); ++q)
        {
          volume += points[q].dx;
          sum += points[q].dx * diffusion[q];
          resistance += points[q].dx / diffusion[q];
        }
      return volume > 0 ? DiffusionMeans{sum / volume, volume / resistance} : DiffusionMeans();
    }
  } // namespace

  Jumps::Data::Data(const std::vector<Expression> &expressions, const CoarseMesh &mesh)
    : whole(expressions)
  {
    for (const Switch &found : find_switches(expressions, mesh))
      switches.push_back({found, Enclosures({found.argument})});
    has_switches = !switches.empty();
    is_sampled = std::any_of(switches.begin(), switches.end(), std::mem_fn(&Switch::is_sampled));
  }

  Jumps::Jumps(const Problem &problem, const CoarseMesh &mesh, const unsigned int degree)
    : curves(mesh.curves)
    , degree(degree)
    , slots(problem.slots)
    , has_nonlinear_flux(problem.linear_terms.empty())
    , diffusion(diffusion_matrix(problem))
    , supports(supports_of(problem.control.actuators))
  {
    std::vector<Expression> coefficients;
    for (const LinearTerm &term : problem.all_linear_terms())
      coefficients.push_back(term.coefficient.expression);
    data.emplace_back(coefficients, mesh);
    for (const Integrands *terms : problem.all_integrands())
      data.emplace_back(problem.data_of(*terms), mesh);

    Data all({}, mesh);
    for (const Actuator &actuator : problem.control.actuators)
      {
        const Data &shape = shapes.emplace_back(expressions_of({&actuator.shape}), mesh);
        all.has_switches |= shape.has_switches;
        all.is_sampled |= shape.is_sampled;
      }
    for (int part = MacroCell::interior; all.has_switches && part < problem.sensor_part(); ++part)
      if (Data &given = data[part - linear_part]; problem.integrands(part).has_control())
        {
          given.has_switches = given.has_shapes = true;
          given.is_sampled |= all.is_sampled;
        }
  }

  std::vector<WatchedSwitch *> Jumps::acting_in(const int part, const CellPiece &piece)
  {
    Corners vertices{};
    const unsigned int n_vertices = inner_vertices(piece, vertices);
    std::vector<WatchedSwitch *> acting;
    data[part - linear_part].add_acting(vertices, n_vertices, piece.material, acting);
    if (!of(part).has_shapes)
      return acting;
    std::vector<std::size_t> near;
    supports.find_touching(bounds_of(vertices.data(), n_vertices), near);
    for (const std::size_t k : near)
      shapes[k].add_acting(vertices, n_vertices, piece.material, acting);
    return acting;
  }

  void Jumps::Data::add_acting(const Corners &vertices,
                               const unsigned int n_vertices,
                               const int material,
                               std::vector<WatchedSwitch *> &acting)
  {
    std::vector<WatchedSwitch *> candidates;
    std::vector<Expression> parts;
    for (WatchedSwitch &s : switches)
      {
        s.enclosure.run(vertices.data(), n_vertices, material);
        if (!s.may_act(s.enclosure[0]))
          continue;
        candidates.push_back(&s);
        parts.push_back(s.part);
      }
    if (candidates.empty())
      return;

    // In (x < a)*(y < b), the first factor does not matter where the second is zero.
    whole.run(vertices.data(), n_vertices, material);
    const std::vector<bool> is_felt = whole.are_felt(parts);
    for (std::size_t i = 0; i < candidates.size(); ++i)
      if (is_felt[i])
        acting.push_back(candidates[i]);
  }

  bool Jumps::may_cut(const int part, const CellPiece &piece, const std::size_t root)
  {
    if (of(part).is_sampled)
      return true;
    if (!curves.bend(root))
      return !acting_in(part, piece).empty();
    const CellShape &box = CellShape::of(slots.dim == 2 ? Shape::quadrilateral : Shape::hexahedron);
    return !acting_in(part, {box, curves.hull(root, piece.corners), piece.material}).empty();
  }

  LoosePoints Jumps::rule(const int part, const CellPiece &piece, const Accuracy accuracy)
  {
    const std::vector<WatchedSwitch *> acting = acting_in(part, piece);
    if (acting.empty())
      return {};

    // The centroids are enough for linear elements, unless it is for the gradients on a hypercube.
    const bool merges = degree == 1 && accuracy == Accuracy::standard &&
                        (part != linear_part || piece.shape.is_simplex);
    LoosePoints points = cut_rule(piece, acting, degree + 1, merges);
    if (points.empty())
      return points;
    points.normal = normal_of(*acting[0], piece, points[0].position);
    points.cut = {++n_cuts, static_cast<float>(width_of(piece, points.normal))};
    if (mean == Mean::harmonic && part == flux_part())
      {
        const std::vector<double> kappa = diffusion_at(points, piece.material);
        const DiffusionMeans means = means_of(points, kappa);
        for (std::size_t q = 0; means.differ() && q < points.size(); ++q)
          points[q].dx *= means.harmonic / kappa[q];
      }
    return points;
  }

  /// A nonlinear one is taken at any state for which it is positive. Empty if there is none.
  std::vector<double> Jumps::diffusion_at(const LoosePoints &points, const int material)
  {
    const Coordinates &n = points.normal;
    const auto across = [&, dim = slots.dim](const std::vector<double> &matrix) {
      double sum = 0;
      for (unsigned int d = 0; d < dim; ++d)
        for (unsigned int e = 0; e < dim; ++e)
          sum += matrix[d * dim + e] * (length(n) > 0 ? n[d] * n[e] : d == e ? 1. / dim : 0);
      return sum;
    };
    std::vector<double> values(points.size());
    for (const double trial : {1., 1e3, 0., -1.})
      {
        const std::vector<double> state(slots.size(), trial);
        for (std::size_t q = 0; q < points.size(); ++q)
          values[q] = across(diffusion.at(points[q].position, material, state));
        if (std::all_of(values.begin(), values.end(),
                        [](const double value) { return value > 0 && std::isfinite(value); }))
          return values;
      }
    return {};
  }

  DiffusionMeans Jumps::diffusion_means(const LoosePoints &points, const int material)
  {
    return means_of(points, diffusion_at(points, material));
  }
} // namespace mlcontrol
