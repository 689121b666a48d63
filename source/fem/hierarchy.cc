#include "fem/hierarchy.h"

#include "fem/value_checks.h"

#include <algorithm>

namespace mlcontrol
{
  namespace
  {
    std::vector<bool> dirichlet_parts(const Problem &problem)
    {
      std::vector<bool> flags;
      for (const BoundaryPart &part : problem.boundary)
        flags.push_back(part.dirichlet.has_value());
      return flags;
    }

    PatchMatrix<double> assemble_stiffness(const Level &level, const Term &diffusion)
    {
      Evaluator evaluator({diffusion.expression});
      BatchGeometry geometry(level);
      ValueChecks checks(level);
      Array<Pack> local(level.patch.n_entries());
      PatchMatrix<double> matrix(level, [&](const unsigned int batch) {
        geometry.reinit(batch);
        std::fill(local.begin(), local.end(), Pack{});
        for (const Block &block : geometry.blocks())
          if (block.part == Block::cells)
            {
              geometry.evaluate(block, evaluator);
              PointValues kappa;
              std::copy_n(evaluator.output(0), block.rule->n_points(), kappa.begin());
              checks.require_finite(geometry, block, diffusion, kappa.data());
              checks.require(geometry, block, diffusion, "it must be positive, but is not",
                             [&](const unsigned int q) { return kappa[q] > 0.; });
              block.mask(kappa.data());
              block.rule->add_stiffness(geometry.coordinates(), kappa.data(), local.data());
            }
        return local.data();
      });
      checks.conclude();
      return matrix;
    }

    double largest_entry(const Level &level, const PatchMatrix<double> &matrix)
    {
      const double *first = level.n_batches() > 0 ? as_doubles(matrix.entries(0)) : nullptr;
      return level.ranks.max(max_norm(Vector(first, first + matrix.n_bytes() / sizeof(double))));
    }
  } // namespace

  Hierarchy::Stage::Stage(MacroMesh mesh,
                          const unsigned int depth,
                          const Problem &problem,
                          const Communicator &ranks,
                          const Stage *below)
    : level(std::move(mesh), depth, dirichlet_parts(problem), ranks)
    , stiffness(assemble_stiffness(level, problem.diffusion))
    , diagonal(absolute_row_sums(level, source_of(stiffness)))
    , unit(below != nullptr ? below->unit : largest_entry(level, stiffness))
    , scaled_stiffness(level, source_of(stiffness), 1 / unit)
    , from_below(below != nullptr ? std::make_unique<Transfer>(below->level, level) : nullptr)
  {
  }

  Hierarchy::Hierarchy(const Problem &problem, const Communicator &ranks)
    : problem(problem)
    , ranks(ranks)
  {
  }

  void Hierarchy::add(MacroMesh mesh, const unsigned int depth)
  {
    stages.emplace_back(std::move(mesh), depth, problem, ranks,
                        stages.empty() ? nullptr : &stages.back());
  }

  unsigned int Hierarchy::last_within(const double n_nodes) const
  {
    unsigned int index = top();
    while (index > 0 && static_cast<double>(stages[index].level.n_nodes()) > n_nodes)
      --index;
    return index;
  }

  Vector Hierarchy::prolongate(Vector function, const unsigned int index) const
  {
    for (unsigned int i = index + 1; i <= top(); ++i)
      {
        Vector finer = stages[i].level.zero_vector();
        stages[i].from_below->prolongate_and_add(finer.data(), function.data());
        function = std::move(finer);
      }
    return function;
  }

  Vector Hierarchy::restrict_load(const Vector &load, const unsigned int index) const
  {
    Vector result;
    for (unsigned int i = top(); i > index; --i)
      {
        Vector coarser = stages[i - 1].level.zero_vector();
        stages[i].from_below->restrict_and_add(coarser.data(),
                                               i == top() ? load.data() : result.data());
        result = std::move(coarser);
      }
    return index == top() ? load : result;
  }

  Vector Hierarchy::interpolate(const Vector &function, const unsigned int index) const
  {
    Vector result;
    for (unsigned int i = top(); i > index; --i)
      result = stages[i].from_below->interpolate(i == top() ? function : result);
    return index == top() ? function : result;
  }

  const CoarseSpace &Hierarchy::coarse_space(const unsigned int index) const
  {
    return coarse_spaces.try_emplace(index, stages[index].level).first->second;
  }
} // namespace mlcontrol
