#include "discretization/patches/stage.h"

#include "discretization/patches/cut_blocks.h"
#include "discretization/pointwise/measure.h"
#include "discretization/pointwise/value_checks.h"

#include <algorithm>

namespace mlcontrol::patches
{
  namespace
  {
    PatchMatrix<double> assemble_stiffness(const Level &level, const Problem &problem, Jumps &jumps)
    {
      const Terms &diffusion = problem.diffusion;
      Measure measure(problem);
      Evaluator evaluator(expressions_of({&diffusion}));
      BatchPoints points(level, {}, 0);
      ValueChecks checks(level);
      Array<Pack> local(level.patch.n_entries());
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
            block.with_rule([&](const auto &rule) {
              rule.add_stiffness(points.geometry.coordinates(), kappa.data(), local.data());
            });
          }
        return local.data();
      });
      checks.conclude();
      return matrix;
    }

    double largest_entry(const Level &level, const PatchMatrix<double> &matrix)
    {
      double largest = 0;
      for (unsigned int batch = 0; batch < level.n_batches(); ++batch)
        for (unsigned int i = 0; i < level.patch.n_entries() * n_lanes; ++i)
          largest = std::max(largest, std::abs(as_doubles(matrix.entries(batch))[i]));
      return level.ranks.max(largest);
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
    , diagonal(absolute_row_sums(level, source_of(stiffness)))
    , unit(below != nullptr ? below->unit : largest_entry(level, stiffness))
    , scaled_stiffness(level, source_of(stiffness), 1 / unit)
    , from_below(below != nullptr ? std::make_unique<Transfer>(below->level, level) : nullptr)
  {
  }

  void Stage::reassemble(const Problem &problem, Jumps &jumps)
  {
    stiffness = assemble_stiffness(level, problem, jumps);
    diagonal = absolute_row_sums(level, source_of(stiffness));
    scaled_stiffness = {level, source_of(stiffness), 1 / unit};
  }

} // namespace mlcontrol::patches
