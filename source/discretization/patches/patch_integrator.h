#pragma once

#include "discretization/patches/batch.h"

namespace mlcontrol::patches
{
  class PatchEngine;
  struct Stage;

  /// The passes over the finest level, a batch at a time. They have one slot, and A is symmetric.
  class PatchIntegrator : public Integrator
  {
  public:
    explicit PatchIntegrator(const PatchEngine &engine);

    bool finds_positions_quickly() const override { return true; }

    std::vector<Vector>
    integrate(const Pass &pass, const std::vector<Start> &starts, Accuracy accuracy) const override;
    void integrate(const Pass &pass, std::vector<SparseLoad> &loads) const override;

    /// The result computes its entries anew for each pass, until it is told to store them.
    std::unique_ptr<FormMatrix> assemble(const Pass &pass,
                                         const std::vector<Coupling> &couplings,
                                         bool with_stiffness) const override;

  private:
    /// The blocks of batch b are those from start[b] to start[b + 1].
    struct BlockList
    {
      std::vector<Block> blocks;
      std::vector<std::size_t> start = {0};
    };
    BlockList list_blocks(Accuracy accuracy) const;

    const PatchEngine &engine;
    const Stage &stage;
    const BlockList standard;
  };
} // namespace mlcontrol::patches
