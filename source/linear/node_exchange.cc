#include "linear/node_exchange.h"

#include <deal.II/base/partitioner.h>

#include <algorithm>
#include <limits>

namespace mlcontrol
{
  struct NodeExchange::Partitioner : dealii::Utilities::MPI::Partitioner
  {
    using dealii::Utilities::MPI::Partitioner::Partitioner;
  };

  double NodeExchange::most_nodes()
  {
    // Trilinos counts with a sign, and the coupled solver has two unknowns at a node.
    return static_cast<double>(std::numeric_limits<dealii::types::global_dof_index>::max()) / 2;
  }

  NodeExchange::NodeExchange(const Communicator &ranks,
                             const unsigned int n_owned,
                             std::vector<GlobalIndex> ghost_list)
    : ranks(ranks)
    , n_owned(n_owned)
    , first_owned(ranks.sum_before(n_owned))
    , n_global(static_cast<GlobalIndex>(ranks.sum(n_owned)))
    , ghosts(std::move(ghost_list))
  {
    std::sort(ghosts.begin(), ghosts.end());
    ghosts.erase(std::unique(ghosts.begin(), ghosts.end()), ghosts.end());
    if (!ranks.any(!ghosts.empty()))
      return;

    dealii::IndexSet owned(n_global);
    owned.add_range(first_owned, first_owned + n_owned);
    dealii::IndexSet ghosted(n_global);
    ghosted.add_indices(ghosts.begin(), ghosts.end());
    partitioner = std::make_unique<Partitioner>(owned, ghosted, ranks.get());
  }

  NodeExchange::~NodeExchange() = default;

  bool NodeExchange::is_local(const GlobalIndex i) const
  {
    return i - first_owned < n_owned || std::binary_search(ghosts.begin(), ghosts.end(), i);
  }

  std::vector<unsigned int> NodeExchange::owners_of_ghosts() const
  {
    const std::vector<GlobalIndex> firsts = ranks.all_gather(std::vector{first_owned});
    std::vector<unsigned int> owners(ghosts.size());
    std::transform(ghosts.begin(), ghosts.end(), owners.begin(), [&](const GlobalIndex ghost) {
      return std::upper_bound(firsts.begin(), firsts.end(), ghost) - firsts.begin() - 1;
    });
    return owners;
  }

  unsigned int NodeExchange::ghost_position(const GlobalIndex i) const
  {
    return n_owned + (std::lower_bound(ghosts.begin(), ghosts.end(), i) - ghosts.begin());
  }

  template <typename Number>
  void NodeExchange::update_ghosts(Number *vector) const
  {
    if (!partitioner)
      return;
    std::vector<Number> buffer(partitioner->n_import_indices());
    std::vector<MPI_Request> requests;
    const dealii::ArrayView<Number> ghost_entries(vector + n_owned, ghosts.size());
    partitioner->export_to_ghosted_array_start<Number>(
      0, dealii::ArrayView<const Number>(vector, n_owned), dealii::make_array_view(buffer),
      ghost_entries, requests);
    partitioner->export_to_ghosted_array_finish<Number>(ghost_entries, requests);
  }

  template <typename Number>
  void NodeExchange::add_to_owners(Number *vector) const
  {
    if (!partitioner)
      return;
    std::vector<Number> buffer(partitioner->n_import_indices());
    std::vector<MPI_Request> requests;
    const dealii::ArrayView<Number> ghost_entries(vector + n_owned, ghosts.size());
    partitioner->import_from_ghosted_array_start<Number>(
      dealii::VectorOperation::add, 0, ghost_entries, dealii::make_array_view(buffer), requests);
    partitioner->import_from_ghosted_array_finish<Number>(
      dealii::VectorOperation::add, dealii::ArrayView<const Number>(buffer.data(), buffer.size()),
      dealii::ArrayView<Number>(vector, n_owned), ghost_entries, requests);
  }

  template void NodeExchange::update_ghosts(float *) const;
  template void NodeExchange::update_ghosts(double *) const;
  template void NodeExchange::add_to_owners(float *) const;
  template void NodeExchange::add_to_owners(double *) const;
} // namespace mlcontrol
