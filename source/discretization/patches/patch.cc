#include "discretization/patches/patch.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <set>
#include <tuple>

namespace mlcontrol::patches
{
  namespace
  {
    /// For each vertex of a cell, the shape functions of one of its ancestors.
    using VertexWeights = PerVertex<PerVertex<double>>;

    VertexWeights identity()
    {
      VertexWeights weights{};
      for (unsigned int v = 0; v < most_vertices; ++v)
        weights[v][v] = 1;
      return weights;
    }

    /// All weights are dyadic fractions, so they are exact and can be compared.
    VertexWeights
    of_child(const CellShape &shape, const VertexWeights &parent, const unsigned int child)
    {
      VertexWeights weights{};
      for (unsigned int v = 0; v < shape.n_vertices; ++v)
        {
          const VertexSet set = shape.children[child][v];
          const double share = 1. / __builtin_popcount(set);
          for (unsigned int w = 0; w < shape.n_vertices; ++w)
            if ((set >> w & 1U) != 0)
              for (unsigned int i = 0; i < most_vertices; ++i)
                weights[v][i] += share * parent[w][i];
        }
      return weights;
    }
  } // namespace

  const Patch &Patch::of(const Shape shape, const unsigned int depth)
  {
    static std::map<std::pair<Shape, unsigned int>, std::unique_ptr<const Patch>> known;
    std::unique_ptr<const Patch> &patch = known[{shape, depth}];
    if (!patch)
      patch.reset(new Patch(shape, depth));
    return *patch;
  }

  Patch::Patch(const Shape shape, const unsigned int depth)
    : shape(CellShape::of(shape))
    , depth(depth)
  {
    subdivide();
    find_edges();
    find_stencil();
    tabulate_rows();
    if (depth == 0)
      return;
    tabulate_coarsening();
    find_midpoints();
  }

  void Patch::subdivide()
  {
    std::vector<VertexWeights> leaves = {identity()};
    for (unsigned int generation = 0; generation < depth; ++generation)
      {
        std::vector<VertexWeights> children;
        for (const VertexWeights &parent : leaves)
          for (unsigned int c = 0; c < shape.children.size(); ++c)
            children.push_back(of_child(shape, parent, c));
        leaves = std::move(children);
      }

    const auto is_inside = [this](const PerVertex<double> &node) {
      return std::count(node.begin(), node.begin() + shape.n_vertices, 0.) == 0;
    };
    const auto order = [&](const PerVertex<double> &a, const PerVertex<double> &b) {
      return std::pair(is_inside(a), b) < std::pair(is_inside(b), a);
    };
    for (const VertexWeights &leaf : leaves)
      nodes.insert(nodes.end(), leaf.begin(), leaf.begin() + shape.n_vertices);
    std::sort(nodes.begin(), nodes.end(), order);
    nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
    n_surface_nodes = std::find_if(nodes.begin(), nodes.end(), is_inside) - nodes.begin();

    for (const VertexWeights &leaf : leaves)
      {
        PerVertex<Node> &cell = cells.emplace_back();
        for (unsigned int v = 0; v < shape.n_vertices; ++v)
          cell[v] = std::lower_bound(nodes.begin(), nodes.end(), leaf[v], order) - nodes.begin();
      }
  }

  void Patch::find_edges()
  {
    std::vector<std::set<Node>> rows(n_nodes());
    for (const PerVertex<Node> &cell : cells)
      for (unsigned int v = 0; v < shape.n_vertices; ++v)
        for (unsigned int w = 0; w < v; ++w)
          rows[std::min(cell[v], cell[w])].insert(std::max(cell[v], cell[w]));
    row_start = {0};
    for (const std::set<Node> &row : rows)
      {
        columns.insert(columns.end(), row.begin(), row.end());
        row_start.push_back(columns.size());
      }
  }

  void Patch::find_stencil()
  {
    using Kind = std::pair<Coordinates, unsigned int>;
    const Corners reference = shape.vertices();
    const auto kind_of = [&](const unsigned int i, const unsigned int j) {
      const Coordinates step = std::ldexp(1., static_cast<int>(depth)) *
                               (shape.map(reference, nodes[j]) - shape.map(reference, nodes[i]));
      unsigned int faces = 0;
      for (unsigned int face = 0; face < shape.faces.size(); ++face)
        faces |= ((support(i) | support(j)) & ~shape.faces[face]) == 0 ? 1U << face : 0;
      return Kind(std::max(step, -1. * step), faces);
    };
    std::vector<Kind> kinds;
    for (unsigned int i = 0; i < n_nodes(); ++i)
      kinds.push_back(kind_of(i, i));
    for (unsigned int i = 0; i < n_nodes(); ++i)
      for (unsigned int e = row_start[i]; e < row_start[i + 1]; ++e)
        kinds.push_back(kind_of(i, columns[e]));

    const std::set<Kind> distinct(kinds.begin(), kinds.end());
    stencil_size = distinct.size();
    for (const Kind &kind : kinds)
      stencil_positions.push_back(std::distance(distinct.begin(), distinct.find(kind)));
    stencil_sources.resize(stencil_size);
    for (unsigned int e = 0; e < n_entries(); ++e)
      stencil_sources[stencil_positions[e]] = e;
  }

  void Patch::tabulate_rows()
  {
    std::vector<std::vector<std::array<Node, 2>>> rows(n_nodes());
    for (unsigned int i = 0; i < n_nodes(); ++i)
      for (unsigned int e = row_start[i]; e < row_start[i + 1]; ++e)
        {
          rows[i].push_back({stencil_positions[n_nodes() + e], columns[e]});
          rows[columns[e]].push_back({stencil_positions[n_nodes() + e], static_cast<Node>(i)});
        }
    for (unsigned int i = 0; i < n_surface_nodes; ++i)
      {
        surface_terms.insert(surface_terms.end(), rows[i].begin(), rows[i].end());
        surface_start.push_back(surface_terms.size());
      }
    for (unsigned int i = n_surface_nodes; i < n_nodes(); ++i)
      {
        std::sort(rows[i].begin(), rows[i].end());
        direction_positions.clear();
        for (std::size_t e = 0; e < rows[i].size(); e += 2)
          {
            direction_positions.push_back(rows[i][e][0]);
            opposite_neighbors.push_back({rows[i][e][1], rows[i][e + 1][1]});
          }
      }
  }

  bool Patch::to_stencil(const Pack *matrix, Pack *stencil) const
  {
    // The row sums may be far smaller than the edges' entries, and have a rounding of their own.
    constexpr double rounding = 1e-12;
    std::array<Pack, 2> sizes{};
    for (unsigned int s = 0; s < stencil_size; ++s)
      {
        stencil[s] = matrix[stencil_sources[s]];
        Pack &size = sizes[stencil_sources[s] < n_nodes() ? 0 : 1];
        size = maximum(size, absolute(stencil[s]));
      }
    for (const auto &[first, last, size] :
         {std::tuple(0U, n_nodes(), sizes[0]), {n_nodes(), n_entries(), sizes[1]}})
      {
        Pack spread{};
        for (unsigned int e = first; e < last; ++e)
          spread += absolute(matrix[e] - stencil[stencil_positions[e]]);
        if (sum_lanes(spread <= rounding * (last - first) * size ? Pack{} : Pack{} + 1.) > 0)
          return false;
      }
    return true;
  }

  void Patch::from_stencil(const Pack *stencil, Pack *matrix) const
  {
    for (unsigned int e = 0; e < n_entries(); ++e)
      matrix[e] = stencil[stencil_positions[e]];
  }

  void Patch::tabulate_coarsening()
  {
    const Patch &coarser = of(shape.shape, depth - 1);
    const Interpolation rows = coarser.interpolation({}, *this, {});
    coarsening.resize(coarser.n_entries());

    // The quadratic form is Σ s_i x_i² - Σ a_ij (x_i - x_j)²: expand each square in coarse nodes.
    const auto add_square = [&](const unsigned int entry, const double sign,
                                const std::map<Node, double> &terms) {
      for (const auto &[a, first] : terms)
        for (const auto &[b, second] : terms)
          if (a < b && first * second != 0)
            coarsening[coarser.edge_entry(a, b)].push_back({entry, sign * first * second});
    };
    for (unsigned int i = 0; i < n_nodes(); ++i)
      {
        std::map<Node, double> value;
        for (const auto &[a, weight] : rows[i])
          {
            value[a] = weight;
            coarsening[a].push_back({i, weight});
          }
        add_square(i, 1., value);
        for (unsigned int e = row_start[i]; e < row_start[i + 1]; ++e)
          {
            std::map<Node, double> step = value;
            for (const auto &[a, weight] : rows[columns[e]])
              step[a] -= weight;
            add_square(n_nodes() + e, -1., step);
          }
      }
  }

  void Patch::find_midpoints()
  {
    const Patch &coarser = of(shape.shape, depth - 1);
    const Interpolation rows = coarser.interpolation({}, *this, {});
    const Corners reference = shape.vertices();
    std::map<Coordinates, Node> node_at;
    for (unsigned int i = 0; i < n_nodes(); ++i)
      node_at[shape.map(reference, nodes[i])] = i;
    for (const PerVertex<double> &node : coarser.nodes)
      coarser_nodes.push_back(node_at.at(shape.map(reference, node)));

    for (const std::size_t n_parents : {2, 4, 8})
      for (const auto &[x, i] : node_at)
        if (rows[i].size() == n_parents)
          {
            // The centre of a face or a cell lies between two of one dimension less.
            Coordinates step = shape.map(reference, coarser.nodes[rows[i][0].node]) - x;
            if (n_parents > 2)
              std::fill(
                std::find_if(step.begin(), step.end(), [](const double s) { return s != 0; }) + 1,
                step.end(), 0.);
            midpoints.push_back({i, node_at.at(x + step), node_at.at(x - step)});
          }
  }

  VertexSet Patch::support(const unsigned int node) const
  {
    VertexSet set = 0;
    for (unsigned int v = 0; v < shape.n_vertices; ++v)
      set |= nodes[node][v] > 0 ? 1U << v : 0;
    return set;
  }

  unsigned int Patch::edge_entry(const unsigned int i, const unsigned int j) const
  {
    const auto [row, column] = std::minmax(i, j);
    return n_nodes() + (std::lower_bound(columns.begin() + row_start[row],
                                         columns.begin() + row_start[row + 1], column) -
                        columns.begin());
  }

  template <typename Number>
  void Patch::multiply(const PackOf<Number> *matrix,
                       const PackOf<Number> *x,
                       PackOf<Number> *__restrict y) const
  {
    const unsigned int n = n_nodes();
    const unsigned int *start = row_start.data();
    const Node *column = columns.data();
    for (unsigned int i = 0; i < n; ++i)
      y[i] = matrix[i] * x[i];
    for (unsigned int i = 0; i < n; ++i)
      {
        const PackOf<Number> center = x[i];
        PackOf<Number> sum{};
        for (std::size_t e = start[i], end = start[i + 1]; e < end; ++e)
          {
            const PackOf<Number> flow = matrix[n + e] * (x[column[e]] - center);
            sum += flow;
            y[column[e]] -= flow;
          }
        y[i] += sum;
      }
  }

  template <unsigned int n_directions, typename Values>
  void
  Patch::multiply_inner_rows(const Values *stencil, const Values *x, Values *__restrict y) const
  {
    std::array<Values, n_directions> entries;
    for (unsigned int d = 0; d < n_directions; ++d)
      entries[d] = stencil[direction_positions[d]];
    const Values row_sum = stencil[stencil_positions[n_surface_nodes]];
    const std::array<Node, 2> *neighbors = opposite_neighbors.data();
    for (std::size_t i = n_surface_nodes, n = n_nodes(); i < n; ++i, neighbors += n_directions)
      {
        const Values center = x[i];
        Values sum = row_sum * center;
        for (unsigned int d = 0; d < n_directions; ++d)
          sum += entries[d] * ((x[neighbors[d][0]] - center) + (x[neighbors[d][1]] - center));
        y[i] = sum;
      }
  }

  template <typename Number>
  void Patch::multiply_stencil(const PackOf<Number> *stencil,
                               const PackOf<Number> *x,
                               PackOf<Number> *__restrict y) const
  {
    const std::array<Node, 2> *term = surface_terms.data();
    for (unsigned int i = 0; i < n_surface_nodes; ++i)
      {
        const PackOf<Number> center = x[i];
        PackOf<Number> sum = stencil[stencil_positions[i]] * center;
        for (const auto *end = surface_terms.data() + surface_start[i + 1]; term != end; ++term)
          sum += stencil[(*term)[0]] * (x[(*term)[1]] - center);
        y[i] = sum;
      }
    switch (direction_positions.size())
      {
        case 3:
          return multiply_inner_rows<3>(stencil, x, y);
        case 4:
          return multiply_inner_rows<4>(stencil, x, y);
        case 7:
          return multiply_inner_rows<7>(stencil, x, y);
        case 13:
          return multiply_inner_rows<13>(stencil, x, y);
        default:
          return;
      }
  }

  template void
  Patch::multiply<float>(const PackOf<float> *, const PackOf<float> *, PackOf<float> *) const;
  template void Patch::multiply<double>(const Pack *, const Pack *, Pack *) const;
  template void Patch::multiply_stencil<float>(const PackOf<float> *,
                                               const PackOf<float> *,
                                               PackOf<float> *) const;
  template void Patch::multiply_stencil<double>(const Pack *, const Pack *, Pack *) const;

  void Patch::absolute_row_sums(const Pack *matrix, Pack *sums) const
  {
    std::copy_n(matrix, n_nodes(), sums);
    for (unsigned int i = 0; i < n_nodes(); ++i)
      for (unsigned int e = row_start[i]; e < row_start[i + 1]; ++e)
        {
          const Pack entry = matrix[n_nodes() + e];
          sums[i] += absolute(entry) - entry;
          sums[columns[e]] += absolute(entry) - entry;
        }
  }

  void Patch::coarsen(const Pack *matrix, Pack *coarse_matrix) const
  {
    // A stencil stays one, so that one entry of each kind tells all.
    const Patch &coarser = of(shape.shape, depth - 1);
    Array<Pack> stencil(stencil_size);
    const bool is_stencil = depth > 1 && to_stencil(matrix, stencil.data());
    const auto coarse_entry = [&](const std::size_t entry) {
      Pack sum{};
      for (const auto &[source, weight] : coarsening[entry])
        sum += weight * matrix[source];
      return sum;
    };
    if (!is_stencil)
      {
        for (std::size_t entry = 0; entry < coarsening.size(); ++entry)
          coarse_matrix[entry] = coarse_entry(entry);
        return;
      }
    std::transform(coarser.stencil_sources.begin(), coarser.stencil_sources.end(), stencil.begin(),
                   coarse_entry);
    coarser.from_stencil(stencil.data(), coarse_matrix);
  }

  Patch::Ancestor Patch::ancestor(const CellKey &key, const CellKey &descendant) const
  {
    Ancestor result{0, identity()};
    for (unsigned int generation = key.depth; generation < descendant.depth; ++generation)
      {
        const unsigned int child = descendant.child_taken(generation, shape.dim);
        if (generation < key.depth + depth)
          result.cell = result.cell << shape.dim | child;
        else
          result.weights = of_child(shape, result.weights, child);
      }
    return result;
  }

  CellKey Patch::cell_key(CellKey key, const unsigned int cell) const
  {
    for (unsigned int below = depth; below-- > 0;)
      key = key.child((cell >> (below * shape.dim)) % shape.children.size(), shape.dim);
    return key;
  }

  Patch::Interpolation
  Patch::interpolation(const CellKey &key, const Patch &finer, const CellKey &finer_key) const
  {
    Interpolation rows(finer.n_nodes());
    for (unsigned int c = 0; c < finer.cells.size(); ++c)
      {
        const Ancestor parent = ancestor(key, finer.cell_key(finer_key, c));
        for (unsigned int v = 0; v < shape.n_vertices; ++v)
          if (auto &row = rows[finer.cells[c][v]]; row.empty())
            for (unsigned int w = 0; w < shape.n_vertices; ++w)
              if (parent.weights[v][w] > 0)
                row.push_back({cells[parent.cell][w], parent.weights[v][w]});
      }
    return rows;
  }
} // namespace mlcontrol::patches
