#include "data/scattered_values.h"

#include "mesh/cell_shape.h"

namespace mlcontrol
{
  namespace
  {
    std::vector<Bounds> as_boxes(const std::vector<Coordinates> &points)
    {
      std::vector<Bounds> boxes;
      boxes.reserve(points.size());
      for (const Coordinates &point : points)
        boxes.push_back({point, point});
      return boxes;
    }
  } // namespace

  ScatteredValues::ScatteredValues(std::vector<Coordinates> given,
                                   std::vector<double> values,
                                   const unsigned int dim)
    : points(std::move(given))
    , values(std::move(values))
    , dim(dim)
    , tree(as_boxes(points))
  {
  }

  double ScatteredValues::value(const Coordinates &x) const
  {
    const unsigned int fewest = 4 * dim + 2;
    if (const std::optional<double> result = fit(x, fewest))
      return *result;

    // The nearest points may all lie on one line of a scan. Its details matter only close to it.
    constexpr unsigned int most_points = 1000;
    tree.find_nearest(x, 1, near);
    const double distance = length(points[near[0]] - x);
    const std::optional<double> extent =
      points.size() > 16 * fewest ? extent_of_line(near[0]) : std::nullopt;
    for (unsigned int n = 4 * fewest; n <= most_points && !(extent && distance > 2 * *extent);
         n *= 4)
      if (const std::optional<double> result = fit(x, n))
        return *result;
    return extent ? thinned().value(x) : std::nan("");
  }

  std::optional<double> ScatteredValues::extent_of_line(const std::size_t point) const
  {
    tree.find_nearest(points[point], 4 * dim + 2, near);
    std::array<Coordinates, 3> spread{};
    for (const std::size_t i : near)
      for (unsigned int d = 0; d < dim; ++d)
        spread[d] = spread[d] + (points[i] - points[point])[d] * (points[i] - points[point]);
    const double size = spread[0][0] + spread[1][1] + spread[2][2];
    for (unsigned int d = dim; d < spread.size(); ++d)
      spread[d][d] = size;
    constexpr double flatness = 1e-3;
    return determinant(spread) < flatness * size * size * size ? std::optional(std::sqrt(size)) :
                                                                 std::nullopt;
  }

  const ScatteredValues &ScatteredValues::thinned() const
  {
    if (fewer)
      return *fewer;

    // The golden ratio picks evenly along each line, in whatever order the rows are.
    constexpr double golden_ratio = 0.6180339887498949;
    std::vector<Coordinates> kept;
    std::vector<double> their_values;
    for (std::size_t i = 0; i < points.size(); ++i)
      if (std::fmod(golden_ratio * static_cast<double>(i), 1.) < 0.25)
        {
          kept.push_back(points[i]);
          their_values.push_back(values[i]);
        }
    fewer = std::make_unique<ScatteredValues>(std::move(kept), std::move(their_values), dim);
    return *fewer;
  }

  std::optional<double> ScatteredValues::fit(const Coordinates &x, const unsigned int n) const
  {
    tree.find_nearest(x, n, near);
    weights.clear();
    double reach = 0;
    for (const std::size_t i : near)
      reach = std::max(reach, weights.emplace_back(length(points[i] - x)));
    reach *= near.size() < n ? 2 : 1;

    double total = 0;
    Coordinates center{};
    double mean = 0;
    for (std::size_t k = 0; k < near.size(); ++k)
      {
        if (weights[k] <= 1e-10 * reach)
          return values[near[k]];
        const double w = weights[k] = std::pow(reach / weights[k] - 1, 2);
        total += w;
        center = center + w * (points[near[k]] - x);
        mean += w * values[near[k]];
      }
    if (!(total > 1e-12))
      return std::nullopt;
    center = 1 / (total * reach) * center;
    mean /= total;

    // A trace of the identity makes the value constant across points that lie in a plane.
    std::array<Coordinates, 3> covariance{};
    Coordinates trend{};
    for (std::size_t k = 0; k < near.size(); ++k)
      {
        const Coordinates r = 1 / reach * (points[near[k]] - x) - center;
        for (unsigned int d = 0; d < dim; ++d)
          covariance[d] = covariance[d] + weights[k] / total * r[d] * r;
        trend = trend + weights[k] / total * (values[near[k]] - mean) * r;
      }
    const double size = covariance[0][0] + covariance[1][1] + covariance[2][2];
    for (unsigned int d = 0; d < covariance.size(); ++d)
      covariance[d][d] += d < dim ? 1e-11 * size : 1;
    const std::array<Coordinates, 3> rows = inverse(covariance);
    const Coordinates pull = {dot(rows[0], center), dot(rows[1], center), dot(rows[2], center)};

    constexpr double most_deviations = 4;
    if (!(std::abs(dot(pull, center)) <= most_deviations * most_deviations))
      return std::nullopt;
    return mean - dot(pull, trend);
  }
} // namespace mlcontrol
