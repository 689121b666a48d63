#include "discretization/patches/rule.h"

#include <map>

namespace mlcontrol::patches
{
  namespace
  {
    /// What the compiler must know of a shape to unroll the kernels.
    template <unsigned int dimension, unsigned int n_vertices>
    struct Element
    {
      static constexpr unsigned int dim = dimension;
      static constexpr unsigned int n = n_vertices;
      static constexpr unsigned int n_pairs = n * (n - 1) / 2;
      static constexpr bool is_affine = n == dim + 1;

      using Values = std::array<Pack, n>;
      using Direction = std::array<Pack, 3>;
      using Frame = std::array<Direction, 3>;

      static Values read(const Pack *nodal, const Patch::Node *nodes)
      {
        Values values;
        for (unsigned int v = 0; v < n; ++v)
          values[v] = nodal[nodes[v]];
        return values;
      }

      /// From the vertices to the standard rule's points, which lie between them and the centre.
      /// The matrix is symmetric, so this also tests with the shape functions.
      static Values draw_in(Values values)
      {
        constexpr double kept = !is_affine || dim == 1 ? 0.57735026918962576 :
                                dim == 2               ? 0.5 :
                                           0.44721359549995794; // 1/√3, or 1/√(dim + 2)
        if constexpr (is_affine)
          {
            Pack sum = values[0];
            for (unsigned int v = 1; v < n; ++v)
              sum += values[v];
            for (Pack &value : values)
              value = kept * value + (1 - kept) / n * sum;
          }
        else
#pragma GCC unroll 3
          for (unsigned int bit = 1; bit < n; bit *= 2)
#pragma GCC unroll 8
            for (unsigned int v = 0; v < n; ++v)
              if ((v & bit) == 0)
                {
                  const Pack step = values[v | bit] - values[v];
                  values[v] += (1 - kept) / 2 * step;
                  values[v | bit] -= (1 - kept) / 2 * step;
                }
        return values;
      }

      /// The derivatives of the position along the reference axes.
      template <unsigned int space_dim>
      static Frame tangents(const NodalCoordinates &x,
                            const Patch::Node *nodes,
                            const PerVertex<Coordinates> &slopes)
      {
        Frame t{};
        for (unsigned int d = 0; d < space_dim; ++d)
          for (unsigned int v = 0; v < n; ++v)
            for (unsigned int i = 0; i < dim; ++i)
              t[i][d] += slopes[v][i] * x[d][nodes[v]];
        return t;
      }

      static Direction cross(const Direction &a, const Direction &b)
      {
        return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
      }

      static Pack dot(const Direction &a, const Direction &b)
      {
        return dim == 3 ? a[0] * b[0] + a[1] * b[1] + a[2] * b[2] : a[0] * b[0] + a[1] * b[1];
      }

      /// The gradients of the reference coordinates, times the determinant.
      static Frame cofactors(const Frame &t)
      {
        if constexpr (dim == 3)
          return {cross(t[1], t[2]), cross(t[2], t[0]), cross(t[0], t[1])};
        else
          return {{{t[1][1], -t[1][0]}, {-t[0][1], t[0][0]}}};
      }

      static Pack volume(const Frame &t)
      {
        return absolute(dot(t[0], cofactors(t)[0]));
      }

      static Pack area(const Frame &t)
      {
        const Direction a = dim == 1 ? t[0] : cross(t[0], t[1]);
        return square_root(a[0] * a[0] + a[1] * a[1] + a[2] * a[2]);
      }

      /// The shape functions' gradients, times the determinant, which is returned.
      static Pack scaled_gradients(const NodalCoordinates &x,
                                   const Patch::Node *nodes,
                                   const PerVertex<Coordinates> &slopes,
                                   std::array<Direction, n> &result)
      {
        const Frame t = tangents<dim>(x, nodes, slopes);
        const Frame c = cofactors(t);
        for (unsigned int v = 0; v < n; ++v)
          for (unsigned int d = 0; d < dim; ++d)
            {
              result[v][d] = slopes[v][0] * c[0][d];
              for (unsigned int i = 1; i < dim; ++i)
                result[v][d] += slopes[v][i] * c[i][d];
            }
        return dot(t[0], c[0]);
      }
    };

    template <typename Kernel>
    void dispatch(const Shape shape, const Kernel &kernel)
    {
      switch (shape)
        {
          case Shape::line:
            return kernel(Element<1, 2>());
          case Shape::triangle:
            return kernel(Element<2, 3>());
          case Shape::quadrilateral:
            return kernel(Element<2, 4>());
          case Shape::tetrahedron:
            return kernel(Element<3, 4>());
          case Shape::hexahedron:
            return kernel(Element<3, 8>());
        }
    }

    /// By cell: its vertices, or those of its face that lies in one face of the macro cell.
    std::map<unsigned int, std::vector<Patch::Node>>
    elements_of(const Patch &patch, const std::optional<unsigned int> macro_face)
    {
      const std::vector<VertexSet> candidates =
        macro_face ? patch.shape.faces : std::vector{(1U << patch.shape.n_vertices) - 1};
      std::map<unsigned int, std::vector<Patch::Node>> elements;
      for (unsigned int cell = 0; cell < patch.cells.size(); ++cell)
        for (const VertexSet candidate : candidates)
          {
            std::vector<Patch::Node> vertices;
            VertexSet support = 0;
            for (const unsigned int v : members(candidate))
              {
                vertices.push_back(patch.cells[cell][v]);
                support |= patch.support(patch.cells[cell][v]);
              }
            if (!macro_face || (support & ~patch.shape.faces[*macro_face]) == 0)
              elements[cell] = vertices;
          }
      return elements;
    }
  } // namespace

  const std::vector<Rule> &Rule::covering(const Patch &patch,
                                          const std::optional<unsigned int> face,
                                          const Accuracy accuracy)
  {
    static std::map<std::tuple<const Patch *, std::optional<unsigned int>, Accuracy>,
                    std::vector<Rule>>
      known;
    std::vector<Rule> &rules = known[{&patch, face, accuracy}];
    if (rules.empty())
      for (const auto &[cell, vertices] : elements_of(patch, face))
        {
          if (rules.empty() || rules.back().n_points() + rules.back().quadrature->weights.size() >
                                 Evaluator::most_packs)
            rules.push_back(
              Rule(patch, face ? patch.shape.face_shape : patch.shape.shape, accuracy));
          rules.back().add_element(patch, cell, vertices);
        }
    return rules;
  }

  Rule::Rule(const Patch &patch, const Shape shape, const Accuracy accuracy)
    : shape(shape)
    , on_faces(shape != patch.shape.shape)
    , is_standard(accuracy == Accuracy::standard)
    , quadrature(&Quadrature::of(shape, accuracy))
  {
  }

  void Rule::add_element(const Patch &patch,
                         const unsigned int cell,
                         const std::vector<Patch::Node> &vertices)
  {
    ++n_elements;
    cells.push_back(cell);
    nodes.insert(nodes.end(), vertices.begin(), vertices.end());
    for (std::size_t v = 0; v < vertices.size(); ++v)
      for (std::size_t w = 0; w < v; ++w)
        entries.push_back(patch.edge_entry(vertices[v], vertices[w]));
  }

  bool Rule::covers(const unsigned int cell) const
  {
    return std::binary_search(cells.begin(), cells.end(), cell);
  }

  void Rule::leave_out(const unsigned int cell, const unsigned int lane, Pack *values) const
  {
    const std::size_t n = quadrature->weights.size();
    values += n * (std::lower_bound(cells.begin(), cells.end(), cell) - cells.begin());
    for (std::size_t q = 0; q < n; ++q)
      values[q][lane] = 0;
  }

  void Rule::interpolate(const Pack *nodal, Pack *values) const
  {
    dispatch(shape, [&](auto element) {
      using E = decltype(element);
      Pack *next = values;
      for (std::size_t e = 0; e < n_elements; ++e)
        {
          const typename E::Values at_vertices = E::read(nodal, &nodes[e * E::n]);
          if (is_standard)
            for (const Pack &value : E::draw_in(at_vertices))
              *next++ = value;
          else
            for (const PerVertex<double> &phi : quadrature->values)
              {
                Pack sum = phi[0] * at_vertices[0];
                for (unsigned int v = 1; v < E::n; ++v)
                  sum += phi[v] * at_vertices[v];
                *next++ = sum;
              }
        }
    });
  }

  void Rule::integrate(const Pack *values, Pack *nodal) const
  {
    dispatch(shape, [&](auto element) {
      using E = decltype(element);

      // Neighbours share nodes, so that each would have to wait for the sums of the one before.
      constexpr std::size_t stride = 8;
      for (std::size_t first = 0; first < stride; ++first)
        for (std::size_t e = first; e < n_elements; e += stride)
          {
            const Pack *next = values + e * quadrature->weights.size();
            typename E::Values sums{};
            if (is_standard)
              {
                for (Pack &sum : sums)
                  sum = *next++;
                sums = E::draw_in(sums);
              }
            else
              for (const PerVertex<double> &phi : quadrature->values)
                {
                  for (unsigned int v = 0; v < E::n; ++v)
                    sums[v] += phi[v] * *next;
                  ++next;
                }
            for (unsigned int v = 0; v < E::n; ++v)
              nodal[nodes[e * E::n + v]] += sums[v];
          }
    });
  }

  void Rule::add_mass(const Pack *values, Pack *matrix) const
  {
    integrate(values, matrix);
    dispatch(shape, [&](auto element) {
      using E = decltype(element);
      const Pack *next = values;
      for (std::size_t e = 0; e < n_elements; ++e)
        {
          std::array<Pack, E::n_pairs> sums{};
          for (const std::vector<double> &products : quadrature->products)
            {
#pragma GCC unroll 28
              for (unsigned int pair = 0; pair < E::n_pairs; ++pair)
                sums[pair] += products[pair] * *next;
              ++next;
            }
#pragma GCC unroll 28
          for (unsigned int pair = 0; pair < E::n_pairs; ++pair)
            matrix[entries[e * E::n_pairs + pair]] += sums[pair];
        }
    });
  }

  void Rule::weights(const NodalCoordinates &x, const bool is_affine, Pack *dx) const
  {
    dispatch(shape, [&](auto element) {
      using E = decltype(element);
      Pack *next = dx;
      Pack stretch{};
      for (std::size_t e = 0; e < n_elements; ++e)
        for (std::size_t q = 0; q < quadrature->weights.size(); ++q)
          {
            if (is_affine ? e + q == 0 : q == 0 || !E::is_affine)
              stretch =
                on_faces ?
                  E::area(E::template tangents<3>(x, &nodes[e * E::n], quadrature->gradients[q])) :
                  E::volume(
                    E::template tangents<E::dim>(x, &nodes[e * E::n], quadrature->gradients[q]));
            *next++ = quadrature->weights[q] * stretch;
          }
    });
  }

  void Rule::add_stiffness(const NodalCoordinates &x, const Pack *diffusion, Pack *matrix) const
  {
    dispatch(shape, [&](auto element) {
      using E = decltype(element);
      const std::size_t n_q = quadrature->weights.size();
      const Pack *next = diffusion;
      for (std::size_t e = 0; e < n_elements; ++e)
        {
          std::array<Pack, E::n_pairs> sums{};
          Pack weight{};
          for (std::size_t q = 0; q < n_q; ++q)
            {
              weight += quadrature->weights[q] * *next++;
              if (E::is_affine && q + 1 < n_q)
                continue;
              std::array<typename E::Direction, E::n> g{};
              weight /=
                absolute(E::scaled_gradients(x, &nodes[e * E::n], quadrature->gradients[q], g));
              for (unsigned int v = 0, pair = 0; v < E::n; ++v)
                for (unsigned int w = 0; w < v; ++w)
                  sums[pair++] += weight * E::dot(g[v], g[w]);
              weight = Pack{};
            }
          for (unsigned int pair = 0; pair < E::n_pairs; ++pair)
            matrix[entries[e * E::n_pairs + pair]] += sums[pair];
        }
    });
  }

} // namespace mlcontrol::patches
