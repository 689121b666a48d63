#include "discretization/patches/multigrid.h"
#include "linear/nodal_solve.h"

#include <algorithm>
#include <cmath>

namespace mlcontrol::patches
{
  namespace
  {
    /// The reciprocal roots of a Chebyshev polynomial on the rough modes, whose eigenvalues reach
    /// up to 1. Simplices have a wider range of them. The degrees for one component are the least
    /// with which a single cycle gains a digit.
    std::vector<double> dampings_for(const Stage &stage, const unsigned int n_components)
    {
      const CellShape &shape = stage.level.patch.shape;
      const unsigned int degree = shape.is_simplex && n_components == 1 ? shape.dim + 1 : 2;
      const double least = shape.shape == Shape::tetrahedron ? 0.1 :
                           shape.shape == Shape::triangle    ? 0.2 :
                                                               0.25 / stage.sharpness;
      std::vector<double> dampings(degree);
      for (unsigned int k = 0; k < degree; ++k)
        dampings[k] = 2 / (1 + least + (1 - least) * std::cos(M_PI * (k + 0.5) / degree));
      return dampings;
    }

    /// The work on a level's nodes, once A x is known. With plain pointers and without branches,
    /// the loops are vectorised.
    template <unsigned int n_components, bool has_masses>
    struct Nodes
    {
      std::size_t n;
      const float *load;
      float *solution;
      const float *diagonal;
      float sharpness;
      std::array<const float *, 3> masses;

      float reaction(const std::size_t i) const { return has_masses ? masses[0][i] : 0; }

      float defect(const unsigned int k, const std::size_t i, const float product) const
      {
        const float own = load[k * n + i] - product - reaction(i) * solution[k * n + i];
        if constexpr (n_components == 1)
          return own;
        else
          return own + (k == 0 ? -masses[1][i] * solution[n + i] : masses[2][i] * solution[i]);
      }

      /// x += ω D⁻¹ (b - A x - masses x)
      template <bool from_zero>
      void relax_node(const std::size_t i,
                      const float first_product,
                      const float second_product,
                      const float omega) const
      {
        // Where a node is constrained all terms vanish, and any diagonal will do.
        const float stiffness = sharpness * diagonal[i];
        const float inverse = 1 / (reaction(i) + (stiffness > 0 ? stiffness : 1.F));
        const float step = inverse * (from_zero ? load[i] : defect(0, i, first_product));
        if constexpr (n_components == 1)
          solution[i] = (from_zero ? 0 : solution[i]) + omega * step;
        else
          {
            const std::size_t j = n + i;
            const float of_adjoint = inverse * (from_zero ? load[j] : defect(1, i, second_product));
            const auto [state, adjoint] =
              solve_at_node(inverse * masses[1][i], inverse * masses[2][i], step, of_adjoint);
            solution[i] = (from_zero ? 0 : solution[i]) + omega * state;
            solution[j] = (from_zero ? 0 : solution[j]) + omega * adjoint;
          }
      }

      /// GCC does not vectorise a loop that declares a lambda or a pair.
      template <bool from_zero>
      void relax(const std::size_t first,
                 const std::size_t size,
                 const std::array<const float *, n_components> products,
                 const double damping) const
      {
        const Nodes at = *this;
        const auto omega = static_cast<float>(damping);
        const float *of_first = products.front();
        const float *of_last = products.back();
#pragma omp simd
        for (std::size_t i = 0; i < size; ++i)
          at.relax_node<from_zero>(first + i, from_zero ? 0 : of_first[i],
                                   from_zero ? 0 : of_last[i], omega);
      }
    };
  } // namespace

  /// The operator on one level, with its vectors. Those hold the components one after the other.
  template <unsigned int n_components>
  class MultigridCycle<n_components>::LevelOperator
  {
  public:
    LevelOperator(const Stage &stage, const std::vector<Vector> &lumped, const double adjoint_unit)
      : n(stage.level.n_local())
      , dampings(dampings_for(stage, n_components))
      , load(n_components * n)
      , solution(load.size())
      , residual(load.size())
      , stage(stage)
      , sharpness(static_cast<float>(stage.sharpness))

    {
      for (std::size_t k = 0; k < lumped.size(); ++k)
        {
          masses[k].resize(n);
          std::transform(lumped[k].begin(), lumped[k].end(), masses[k].begin(),
                         [factor = std::array{1., adjoint_unit, 1 / adjoint_unit}[k] /
                                   stage.unit](const double mass) {
                           return static_cast<float>(factor * std::max(mass, 0.));
                         });
        }
    }

    void smooth_from_zero()
    {
      with_nodes([&](const auto nodes) { nodes.template relax<true>(0, n, {}, dampings[0]); });
      for (std::size_t k = 1; k < dampings.size(); ++k)
        smooth(dampings[k]);
    }

    void smooth(const double damping)
    {
      with_product([&](const std::size_t first, const std::size_t size, const Product &product) {
        with_nodes(
          [&](const auto nodes) { nodes.template relax<false>(first, size, product, damping); });
      });
    }

    void find_residual()
    {
      with_product([&](const std::size_t first, const std::size_t size, const Product &product) {
        with_nodes([&, result = residual.data() + first](const auto nodes) {
          for (unsigned int k = 0; k < n_components; ++k)
#pragma omp simd
            for (std::size_t i = 0; i < size; ++i)
              result[k * nodes.n + i] = nodes.defect(k, first + i, product[k][i]);
        });
      });
    }

    const std::size_t n;
    const std::vector<double> dampings;
    Array<float> load;
    Array<float> solution;
    Array<float> residual;

  private:
    /// A x for each component, at a run of nodes.
    using Product = std::array<const float *, n_components>;

    /// The solution may change at those nodes, while they are still in the cache.
    template <typename Finish>
    void with_product(const Finish &finish)
    {
      Array<PackOf<float>> x(stage.level.patch.n_nodes());
      const auto multiply = [&](const unsigned int batch, const unsigned int k, PackOf<float> *y) {
        stage.level.gather(batch, solution.data() + k * n, x.data());
        stage.scaled_stiffness->multiply(batch, x.data(), y);
      };
      stage.level.template sum_batches<n_components>(residual.data(), multiply, finish);
    }

    template <typename Work>
    void with_nodes(const Work &work)
    {
      const auto run = [&](auto has_masses) {
        work(
          Nodes<n_components, has_masses>{n,
                                          load.data(),
                                          solution.data(),
                                          stage.diagonal.data(),
                                          sharpness,
                                          {masses[0].data(), masses[1].data(), masses[2].data()}});
      };
      masses[0].empty() ? run(std::false_type()) : run(std::true_type());
    }

    const Stage &stage;
    const float sharpness;

    /// S, C and W.
    std::array<Array<float>, 3> masses;
  };

  template <unsigned int n_components>
  MultigridCycle<n_components>::MultigridCycle(const Hierarchy &hierarchy,
                                               CoarseSolver coarse_solver,
                                               std::vector<Vector> lumped)
    : hierarchy(hierarchy)
    , coarse(std::move(coarse_solver))
    , units{1, n_components == 1 ? 1 :
                                   adjoint_unit(hierarchy[0].unit,
                                                hierarchy.back().level.max_norm(lumped[1]),
                                                hierarchy.back().level.max_norm(lumped[2]))}
  {
    for (unsigned int index = hierarchy.size(); index-- > coarse.index;)
      {
        operators.push_back(std::make_unique<LevelOperator>(hierarchy[index], lumped, units[1]));
        for (std::size_t k = 0; index > coarse.index && k < lumped.size(); ++k)
          {
            Vector coarser = hierarchy[index - 1].level.zero_vector();
            hierarchy[index].from_below->restrict_load(coarser.data(), lumped[k].data());
            lumped[k] = std::move(coarser);
          }
      }
  }

  template <unsigned int n_components>
  MultigridCycle<n_components>::~MultigridCycle() = default;

  template <unsigned int n_components>
  void
  MultigridCycle<n_components>::vmult(const std::array<Vector *, n_components> &functions,
                                      const std::array<const Vector *, n_components> &loads) const
  {
    LevelOperator &top = *operators[0];
    // The scalar solver sees to its loads' size itself.
    const double largest =
      n_components == 1 ? 0 :
                          hierarchy.back().level.ranks.max(
                            std::max(max_norm(*loads.front()), max_norm(*loads.back()) / units[1]));
    const double size = largest > 0 ? largest : 1;
    for (unsigned int k = 0; k < n_components; ++k)
      std::transform(
        loads[k]->begin(), loads[k]->end(), top.load.data() + k * top.n,
        [factor = 1 / units[k] / size](const double x) { return static_cast<float>(factor * x); });
    cycle(hierarchy.size() - 1);
    for (unsigned int k = 0; k < n_components; ++k)
      {
        const float *solution = top.solution.data() + k * top.n;
        functions[k]->resize(top.n);
        std::transform(
          solution, solution + top.n, functions[k]->begin(),
          [factor = size * units[k] / hierarchy[0].unit](const float x) { return factor * x; });
      }
  }

  template <unsigned int n_components>
  void MultigridCycle<n_components>::cycle(const unsigned int index) const
  {
    if (index == coarse.index)
      return solve_coarsest();
    LevelOperator &level = at(index);
    LevelOperator &below = at(index - 1);
    const Transfer &transfer = *hierarchy[index].from_below;

    level.smooth_from_zero();
    level.find_residual();

    for (unsigned int k = 0; k < n_components; ++k)
      transfer.restrict_load(below.load.data() + k * below.n, level.residual.data() + k * level.n);
    cycle(index - 1);
    for (unsigned int k = 0; k < n_components; ++k)
      transfer.prolongate_and_add(level.solution.data() + k * level.n,
                                  below.solution.data() + k * below.n);
    for (const double damping : level.dampings)
      level.smooth(damping);
  }

  template <unsigned int n_components>
  void MultigridCycle<n_components>::solve_coarsest() const
  {
    LevelOperator &level = at(coarse.index);
    std::vector<Vector> components;
    for (unsigned int k = 0; k < n_components; ++k)
      scale(components.emplace_back(level.load.data() + k * level.n,
                                    level.load.data() + (k + 1) * level.n),
            units[k]);
    coarse.solve(components);
    for (unsigned int k = 0; k < n_components; ++k)
      std::transform(components[k].begin(), components[k].end(),
                     level.solution.data() + k * level.n,
                     [factor = hierarchy[0].unit / units[k]](const double x) {
                       return static_cast<float>(factor * x);
                     });
  }

  template class MultigridCycle<1>;
  template class MultigridCycle<2>;
} // namespace mlcontrol::patches
