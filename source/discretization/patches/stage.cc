#include "discretization/patches/stage.h"

#include "discretization/patches/cut_blocks.h"
#include "discretization/pointwise/measure.h"
#include "discretization/pointwise/value_checks.h"

#include <algorithm>

namespace mlcontrol::patches
{
  namespace
  {
    /// For affine macro cells with a constant diffusion, from a small patch with the same stencil.
    void assemble_by_stencil(const Patch &patch,
                             const BatchGeometry &geometry,
                             const Pack diffusion,
                             Pack *matrix)
    {
      const Patch &small = Patch::of(patch.shape.shape, 2);
      std::array<Array<Pack>, 3> x;
      for (unsigned int d = 0; d < patch.shape.dim; ++d)
        {
          x[d].resize(small.n_nodes());
          geometry.straight_offsets(small, d, x[d].data());
        }
      PointValues kappa;
      kappa.fill(diffusion * std::ldexp(1., -static_cast<int>((patch.depth - small.depth) *
                                                              (patch.shape.dim - 2))));
      Array<Pack> entries(small.n_entries());
      for (const Rule &rule : Rule::covering(small, std::nullopt, Accuracy::standard))
        rule.add_stiffness({x[0].data(), x[1].data(), x[2].data()}, kappa.data(), entries.data());
      Array<Pack> stencil(small.stencil_size);
      small.to_stencil(entries.data(), stencil.data());
      patch.from_stencil(stencil.data(), matrix);
    }

    PatchMatrix<double> assemble_stiffness(const Level &level, const Problem &problem, Jumps &jumps)
    {
      const Terms &diffusion = problem.diffusion;
      Measure measure(problem);
      Evaluator evaluator(expressions_of({&diffusion}));
      BatchPoints points(level, {}, 0);
      ValueChecks checks(level);
      Array<Pack> local(level.patch.n_entries());
      const Expression &formula = diffusion[0].expression;
      const bool is_constant_in_cells =
        level.patch.depth > 2 && !problem.is_axisymmetric() && !formula.depends_on_position();
      PatchMatrix<double> matrix(level, [&](const unsigned int batch) {
        points.move_to(batch);
        std::fill(local.begin(), local.end(), Pack{});
        for (const Block &block : with_cut_cells(points.geometry.cell_blocks(Accuracy::standard),
                                                 points.geometry, jumps, true, Accuracy::standard))
          {
            points.move_to(block, 0);
            points.evaluate(evaluator, nullptr);
            PointValues kappa;
            std::copy_n(evaluator.output(0), points.n_packs, kappa.begin());
            checks.require_elliptic(points, diffusion, evaluator);
            measure.apply(points, kappa);
            block.mask(kappa.data());
            if (is_constant_in_cells && points.geometry.is_affine())
              {
                assemble_by_stencil(level.patch, points.geometry, kappa[0], local.data());
                break;
              }
            block.with_rule([&](const auto &rule) {
              rule.add_stiffness(points.geometry.coordinates(), kappa.data(), local.data());
            });
          }
        return local.data();
      });
      checks.conclude();
      return matrix;
    }

    Array<float>
    scaled_diagonal(const Level &level, const PatchMatrix<double> &matrix, const double unit)
    {
      const Vector sums = absolute_row_sums(level, matrix.source());
      Array<float> diagonal(sums.size());
      std::transform(sums.begin(), sums.end(), diagonal.begin(),
                     [unit](const double sum) { return static_cast<float>(sum / unit); });
      return diagonal;
    }

    double largest_entry(const Level &level, const PatchMatrix<double> &matrix)
    {
      const MatrixSource source = matrix.source();
      double largest = 0;
      for (unsigned int batch = 0; batch < level.n_batches(); ++batch)
        {
          const double *entries = as_doubles(source(batch));
          for (unsigned int i = 0; i < level.patch.n_entries() * n_lanes; ++i)
            largest = std::max(largest, std::abs(entries[i]));
        }
      return level.ranks.max(largest);
    }

    /// It is a matter of the cells' shapes, so a small level finds it by the power method and hands
    /// it on. The smoother stays stable if it is a quarter too low.
    double sharpness_of(const Stage &stage, const Stage *below)
    {
      constexpr std::size_t most_nodes = 5000;
      const Level &level = stage.level;
      if (level.patch.shape.is_simplex || (level.n_nodes() > most_nodes && below == nullptr))
        return 1;
      if (level.n_nodes() > most_nodes)
        return below->sharpness;

      Vector x = level.zero_vector();
      for (unsigned int i = 0; i < x.size(); ++i)
        x[i] =
          stage.diagonal[i] > 0 ? std::sin(1e3 * std::sin(1. + level.layout().to_global(i))) : 0;
      Vector load = x;
      double quotient = 0;
      for (unsigned int step = 0; step < 20; ++step)
        {
          stage.stiffness.vmult(load.data(), x.data());
          const double energy = level.dot(x, load);
          for (unsigned int i = 0; i < x.size(); ++i)
            x[i] = stage.diagonal[i] > 0 ? load[i] / stage.diagonal[i] / stage.unit : 0;
          quotient = level.dot(x, load) / energy;
        }
      return quotient > 0 ? std::clamp(1.06 * quotient, 0.78, 1.) : 1;
    }
  } // namespace

  Stage::Stage(std::shared_ptr<const MacroMesh> mesh,
               const Curves &curves,
               const unsigned int depth,
               const Problem &problem,
               Jumps &jumps,
               const Communicator &ranks,
               const Stage *below)
    : level(std::move(mesh), curves, depth, problem, ranks)
    , stiffness(assemble_stiffness(level, problem, jumps))

    , unit(below != nullptr ? below->unit : largest_entry(level, stiffness))
    , diagonal(scaled_diagonal(level, stiffness, unit))
    , sharpness(sharpness_of(*this, below))
    , from_below(below != nullptr ? std::make_unique<Transfer>(below->level, level) : nullptr)
  {
    if (below == nullptr)
      edges.emplace(level);
    else
      scaled_stiffness.emplace(level, stiffness.source(), 1 / unit);
  }

  void Stage::reassemble(const Problem &problem, Jumps &jumps)
  {
    stiffness = assemble_stiffness(level, problem, jumps);
    diagonal = scaled_diagonal(level, stiffness, unit);
    if (scaled_stiffness)
      scaled_stiffness.emplace(level, stiffness.source(), 1 / unit);
  }

} // namespace mlcontrol::patches
