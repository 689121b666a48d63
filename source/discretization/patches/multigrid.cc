#include "discretization/patches/multigrid.h"

#include <deal.II/lac/vector.h>
#include <deal.II/multigrid/multigrid.h>

namespace mlcontrol::patches
{
  namespace
  {
    /// The reciprocal roots of the Chebyshev polynomial of degree 2 on [1/4, 1], the rough modes.
    constexpr std::array<double, 2> damping = {1 / (0.625 + 0.375 * M_SQRT1_2),
                                               1 / (0.625 - 0.375 * M_SQRT1_2)};

    /// The operator on one level. Its vectors hold the components one after the other.
    template <typename Number, unsigned int n_components>
    class LevelOperator
    {
    public:
      /// Single precision works in the stage's own unit.
      static double unit_of(const Stage &stage)
      {
        return std::is_same_v<Number, float> ? stage.unit : 1;
      }

      LevelOperator(const Stage &stage, const std::vector<Vector> &lumped)
        : n(stage.level.n_local())
        , stage(stage)
        , diagonal(n)
        , product(size())
      {
        const double factor = 1 / unit_of(stage);
        for (std::size_t k = 0; k < lumped.size(); ++k)
          {
            masses[k].resize(n);
            for (std::size_t i = 0; i < n; ++i)
              masses[k][i] = static_cast<Number>(factor * std::max(lumped[k][i], 0.));
          }
        // Where a node is constrained all terms vanish, and any diagonal will do.
        for (std::size_t i = 0; i < n; ++i)
          diagonal[i] = stage.diagonal[i] > 0 ?
                          static_cast<Number>(factor * stage.diagonal[i]) + masses[0][i] :
                          1;
      }

      const std::size_t n;
      std::size_t size() const { return n_components * n; }

      void vmult(Number *y, const Number *x) const
      {
        apply_stiffness(y, x);
#pragma omp simd
        for (std::size_t i = 0; i < n; ++i)
          for (unsigned int k = 0; k < n_components; ++k)
            y[k * n + i] += mass_terms(k, i, x);
      }

      void smooth(Number *x, const Number *b, const bool from_zero) const
      {
        for (unsigned int sweep = 0; sweep < damping.size(); ++sweep)
          if (from_zero && sweep == 0)
            relax<true>(x, b, static_cast<Number>(damping[sweep]));
          else
            {
              apply_stiffness(product.data(), x);
              relax<false>(x, b, static_cast<Number>(damping[sweep]));
            }
      }

    private:
      void apply_stiffness(Number *y, const Number *x) const
      {
        for (unsigned int k = 0; k < n_components; ++k)
          if constexpr (std::is_same_v<Number, float>)
            stage.scaled_stiffness.vmult(y + k * n, x + k * n);
          else
            stage.stiffness.vmult(y + k * n, x + k * n);
      }

      Number mass_terms(const unsigned int k, const std::size_t i, const Number *x) const
      {
        if constexpr (n_components == 1)
          return masses[0][i] * x[i];
        else
          return masses[0][i] * x[k * n + i] +
                 (k == 0 ? masses[1][i] * x[n + i] : -masses[2][i] * x[i]);
      }

      /// x += ω D⁻¹ (b - product - masses x), in one sweep over the memory.
      template <bool from_zero>
      void relax(Number *x, const Number *b, const Number omega) const
      {
        const auto residual = [&](const unsigned int k, const std::size_t i) {
          return from_zero ? b[k * n + i] : b[k * n + i] - product[k * n + i] - mass_terms(k, i, x);
        };
        const auto update = [&](const std::size_t i, const Number step) {
          x[i] = (from_zero ? 0 : x[i]) + omega * step;
        };
#pragma omp simd
        for (std::size_t i = 0; i < n; ++i)
          {
            const Number d = diagonal[i];
            const Number first = residual(0, i) / d;
            if constexpr (n_components == 1)
              update(i, first);
            else
              {
                const Number second = residual(1, i) / d;
                const Number c = masses[1][i] / d;
                const Number w = masses[2][i] / d;
                update(i, (first - c * second) / (1 + c * w));
                update(n + i, (second + w * first) / (1 + c * w));
              }
          }
      }

      const Stage &stage;
      /// S, C and W.
      std::array<Array<Number>, 3> masses;
      Array<Number> diagonal;
      mutable Array<Number> product;
    };
  } // namespace

  /// All that deal.II's cycle asks for. Our vectors carry their ghosts, so it sees serial ones.
  template <typename Number, unsigned int n_components>
  class MultigridCycle<Number, n_components>::Levels
    : public dealii::MGMatrixBase<dealii::Vector<Number>>,
      public dealii::MGSmootherBase<dealii::Vector<Number>>,
      public dealii::MGTransferBase<dealii::Vector<Number>>,
      public dealii::MGCoarseGridBase<dealii::Vector<Number>>
  {
    using V = dealii::Vector<Number>;

  public:
    Levels(const Hierarchy &hierarchy, CoarseSolver coarse_solver, std::vector<Vector> lumped)
      : hierarchy(hierarchy)
      , coarse(std::move(coarse_solver))
      , top(hierarchy.size() - 1)
      , unit(LevelOperator<Number, n_components>::unit_of(hierarchy[0]))
      , cycle(*this, *this, *this, *this, *this, coarse.index, top)
    {
      cycle.defect.resize(coarse.index, top);
      for (unsigned int level = top; level + 1 > coarse.index; --level)
        {
          // deal.II's vectors must not be empty, as they would be on a rank without cells.
          cycle.defect[level].reinit(operators.emplace_back(hierarchy[level], lumped).size() + 1);
          for (std::size_t k = 0; level > coarse.index && k < lumped.size(); ++k)
            {
              Vector coarser = hierarchy[level - 1].level.zero_vector();
              hierarchy[level].from_below->restrict_and_add(coarser.data(), lumped[k].data());
              lumped[k] = std::move(coarser);
            }
        }
    }

    void run(const std::array<Vector *, n_components> &functions,
             const std::array<const Vector *, n_components> &loads)
    {
      const std::size_t n = at(top).n;
      for (unsigned int level = coarse.index; level < top; ++level)
        cycle.defect[level] = 0;
      for (unsigned int k = 0; k < n_components; ++k)
        std::copy_n(loads[k]->data(), n, cycle.defect[top].begin() + k * n);
      cycle.cycle();
      for (unsigned int k = 0; k < n_components; ++k)
        {
          const Number *solution = cycle.solution[top].begin() + k * n;
          functions[k]->resize(n);
          std::transform(solution, solution + n, functions[k]->begin(),
                         [factor = 1 / unit](const Number x) { return factor * x; });
        }
    }

    void vmult(const unsigned int level, V &y, const V &x) const override
    {
      at(level).vmult(y.begin(), x.begin());
    }
    void smooth(const unsigned int level, V &x, const V &b) const override
    {
      at(level).smooth(x.begin(), b.begin(), false);
    }
    void apply(const unsigned int level, V &x, const V &b) const override
    {
      at(level).smooth(x.begin(), b.begin(), true);
    }

    void prolongate(const unsigned int level, V &fine, const V &coarser) const override
    {
      fine = 0;
      prolongate_and_add(level, fine, coarser);
    }

    void prolongate_and_add(const unsigned int level, V &fine, const V &coarser) const override
    {
      for (unsigned int k = 0; k < n_components; ++k)
        hierarchy[level].from_below->prolongate_and_add(fine.begin() + k * at(level).n,
                                                        coarser.begin() + k * at(level - 1).n);
    }

    void restrict_and_add(const unsigned int level, V &coarser, const V &fine) const override
    {
      for (unsigned int k = 0; k < n_components; ++k)
        hierarchy[level].from_below->restrict_and_add(coarser.begin() + k * at(level - 1).n,
                                                      fine.begin() + k * at(level).n);
    }

    void operator()(const unsigned int level, V &x, const V &b) const override
    {
      const std::size_t n = at(level).n;
      std::vector<Vector> components;
      for (unsigned int k = 0; k < n_components; ++k)
        components.emplace_back(b.begin() + k * n, b.begin() + (k + 1) * n);
      coarse.solve(components);
      for (unsigned int k = 0; k < n_components; ++k)
        std::transform(components[k].begin(), components[k].end(), x.begin() + k * n,
                       [this](const double value) { return unit * value; });
    }

    unsigned int get_minlevel() const override { return coarse.index; }
    unsigned int get_maxlevel() const override { return top; }
    void clear() override {}

  private:
    /// Only cycles with local smoothing use these.
    void vmult_add(unsigned int /*level*/, V & /*y*/, const V & /*x*/) const override
    {
      AssertThrow(false, dealii::ExcInternalError());
    }
    void Tvmult(const unsigned int level, V &y, const V &x) const override
    {
      vmult_add(level, y, x);
    }
    void Tvmult_add(const unsigned int level, V &y, const V &x) const override
    {
      vmult_add(level, y, x);
    }

    const LevelOperator<Number, n_components> &at(const unsigned int level) const
    {
      return operators[top - level];
    }

    const Hierarchy &hierarchy;
    const CoarseSolver coarse;
    const unsigned int top;
    const double unit;
    std::deque<LevelOperator<Number, n_components>> operators;
    dealii::Multigrid<V> cycle;
  };

  template <typename Number, unsigned int n_components>
  MultigridCycle<Number, n_components>::MultigridCycle(const Hierarchy &hierarchy,
                                                       CoarseSolver coarse,
                                                       std::vector<Vector> lumped)
    : levels(std::make_unique<Levels>(hierarchy, std::move(coarse), std::move(lumped)))
  {
  }

  template <typename Number, unsigned int n_components>
  MultigridCycle<Number, n_components>::~MultigridCycle() = default;

  template <typename Number, unsigned int n_components>
  void MultigridCycle<Number, n_components>::vmult(
    const std::array<Vector *, n_components> &functions,
    const std::array<const Vector *, n_components> &loads) const
  {
    levels->run(functions, loads);
  }

  template class MultigridCycle<float, 1>;
  template class MultigridCycle<double, 2>;

} // namespace mlcontrol::patches
