#include "discretization/patches/multigrid.h"
#include "linear/nodal_solve.h"

#include <algorithm>
#include <cmath>

namespace mlcontrol::patches
{
  namespace
  {
    /// The reciprocal roots of the Chebyshev polynomial of degree 2 on the rough modes, whose
    /// eigenvalues reach up to 1.
    std::array<double, 2> dampings_for(const CellShape &shape)
    {
      const double least = shape.shape == Shape::tetrahedron ? 1. / 9 : 1. / 4;
      return {2 / (1 + least + (1 - least) * M_SQRT1_2), 2 / (1 + least - (1 - least) * M_SQRT1_2)};
    }

    /// The work on a level's nodes, once A x is known. With plain pointers and without branches,
    /// the loops are vectorised.
    template <typename Number, unsigned int n_components, bool has_masses>
    struct Nodes
    {
      std::size_t n;
      const Number *load;
      Number *solution;
      const float *diagonal;
      Number diagonal_unit;
      std::array<const Number *, 3> masses;

      Number reaction(const std::size_t i) const { return has_masses ? masses[0][i] : 0; }

      Number defect(const unsigned int k, const std::size_t i, const Number product) const
      {
        const Number own = load[k * n + i] - product - reaction(i) * solution[k * n + i];
        if constexpr (n_components == 1)
          return own;
        else
          return own + (k == 0 ? -masses[1][i] * solution[n + i] : masses[2][i] * solution[i]);
      }

      /// x += ω D⁻¹ (b - A x - masses x). A lambda in the loop would keep GCC from vectorising it.
      template <bool from_zero>
      void relax(const std::size_t first,
                 const std::size_t size,
                 const std::array<const Number *, n_components> product,
                 const double damping) const
      {
        const Nodes at = *this;
        const auto omega = static_cast<Number>(damping);
        Number *x = at.solution;
#pragma omp simd
        for (std::size_t i = first; i < first + size; ++i)
          {
            // Where a node is constrained all terms vanish, and any diagonal will do.
            const Number stiffness = at.diagonal_unit * at.diagonal[i];
            const Number inverse = 1 / (at.reaction(i) + (stiffness > 0 ? stiffness : Number(1)));
            const Number step =
              inverse * (from_zero ? at.load[i] : at.defect(0, i, product[0][i - first]));
            if constexpr (n_components == 1)
              x[i] = (from_zero ? 0 : x[i]) + omega * step;
            else
              {
                const std::size_t j = at.n + i;
                const Number of_adjoint =
                  inverse * (from_zero ? at.load[j] : at.defect(1, i, product[1][i - first]));
                const auto [state, adjoint] = solve_at_node(
                  inverse * at.masses[1][i], inverse * at.masses[2][i], step, of_adjoint);
                x[i] = (from_zero ? 0 : x[i]) + omega * state;
                x[j] = (from_zero ? 0 : x[j]) + omega * adjoint;
              }
          }
      }
    };
  } // namespace

  /// The operator on one level, with its vectors. Those hold the components one after the other.
  template <typename Number, unsigned int n_components>
  class MultigridCycle<Number, n_components>::LevelOperator
  {
  public:
    LevelOperator(const Stage &stage, const std::vector<Vector> &lumped, const double unit)
      : n(stage.level.n_local())
      , dampings(dampings_for(stage.level.patch.shape))
      , load(n_components * n)
      , solution(load.size())
      , residual(load.size())
      , stage(stage)
      , diagonal_unit(static_cast<Number>(stage.unit / unit))

    {
      for (std::size_t k = 0; k < lumped.size(); ++k)
        {
          masses[k].resize(n);
          std::transform(
            lumped[k].begin(), lumped[k].end(), masses[k].begin(),
            [unit](const double mass) { return static_cast<Number>(std::max(mass, 0.) / unit); });
        }
    }

    void smooth_from_zero()
    {
      with_nodes([&](const auto nodes) { nodes.template relax<true>(0, n, {}, dampings[0]); });
      smooth(dampings[1]);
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
    const std::array<double, 2> dampings;
    Array<Number> load;
    Array<Number> solution;
    Array<Number> residual;

  private:
    /// A x for each component, at a run of nodes.
    using Product = std::array<const Number *, n_components>;

    /// The solution may change at those nodes, while they are still in the cache.
    template <typename Finish>
    void with_product(const Finish &finish)
    {
      Array<PackOf<Number>> x(stage.level.patch.n_nodes());
      const auto multiply = [&](const unsigned int batch, const unsigned int k, PackOf<Number> *y) {
        stage.level.gather(batch, solution.data() + k * n, x.data());
        if constexpr (std::is_same_v<Number, float>)
          stage.scaled_stiffness.multiply(batch, x.data(), y);
        else
          stage.stiffness.multiply(batch, x.data(), y);
      };
      stage.level.template sum_batches<n_components>(residual.data(), multiply, finish);
    }

    template <typename Work>
    void with_nodes(const Work &work)
    {
      const auto run = [&](auto has_masses) {
        work(Nodes<Number, n_components, has_masses>{
          n,
          load.data(),
          solution.data(),
          stage.diagonal.data(),
          diagonal_unit,
          {masses[0].data(), masses[1].data(), masses[2].data()}});
      };
      masses[0].empty() ? run(std::false_type()) : run(std::true_type());
    }

    const Stage &stage;
    const Number diagonal_unit;

    /// S, C and W.
    std::array<Array<Number>, 3> masses;
  };

  template <typename Number, unsigned int n_components>
  MultigridCycle<Number, n_components>::MultigridCycle(const Hierarchy &hierarchy,
                                                       CoarseSolver coarse_solver,
                                                       std::vector<Vector> lumped)
    : hierarchy(hierarchy)
    , coarse(std::move(coarse_solver))
    , unit(std::is_same_v<Number, float> ? hierarchy[0].unit : 1)
  {
    for (unsigned int index = hierarchy.size(); index-- > coarse.index;)
      {
        operators.push_back(std::make_unique<LevelOperator>(hierarchy[index], lumped, unit));
        for (std::size_t k = 0; index > coarse.index && k < lumped.size(); ++k)
          {
            Vector coarser = hierarchy[index - 1].level.zero_vector();
            hierarchy[index].from_below->restrict_load(coarser.data(), lumped[k].data());
            lumped[k] = std::move(coarser);
          }
      }
  }

  template <typename Number, unsigned int n_components>
  MultigridCycle<Number, n_components>::~MultigridCycle() = default;

  template <typename Number, unsigned int n_components>
  void MultigridCycle<Number, n_components>::vmult(
    const std::array<Vector *, n_components> &functions,
    const std::array<const Vector *, n_components> &loads) const
  {
    LevelOperator &top = *operators[0];
    for (unsigned int k = 0; k < n_components; ++k)
      std::copy_n(loads[k]->data(), top.n, top.load.data() + k * top.n);
    cycle(hierarchy.size() - 1);
    for (unsigned int k = 0; k < n_components; ++k)
      {
        const Number *solution = top.solution.data() + k * top.n;
        functions[k]->resize(top.n);
        std::transform(solution, solution + top.n, functions[k]->begin(),
                       [factor = 1 / unit](const Number x) { return factor * x; });
      }
  }

  template <typename Number, unsigned int n_components>
  void MultigridCycle<Number, n_components>::cycle(const unsigned int index) const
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

  template <typename Number, unsigned int n_components>
  void MultigridCycle<Number, n_components>::solve_coarsest() const
  {
    LevelOperator &level = at(coarse.index);
    std::vector<Vector> components;
    for (unsigned int k = 0; k < n_components; ++k)
      components.emplace_back(level.load.data() + k * level.n,
                              level.load.data() + (k + 1) * level.n);
    coarse.solve(components);
    for (unsigned int k = 0; k < n_components; ++k)
      std::transform(components[k].begin(), components[k].end(),
                     level.solution.data() + k * level.n,
                     [this](const double value) { return unit * value; });
  }

  template class MultigridCycle<float, 1>;
  template class MultigridCycle<double, 2>;
} // namespace mlcontrol::patches
