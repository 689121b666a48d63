#include "discretization/deal_ii/cell_fluxes.h"

#include <boost/serialization/map.hpp>
#include <deal.II/base/mpi.h>

namespace mlcontrol::deal_ii
{
  template <int dim>
  CellFluxes<dim>::CellFluxes(const Mesh<dim> &mesh,
                              const unsigned int n_components,
                              const unsigned int n_nodes)
    : mesh(mesh)
    , n_components(n_components)
    , n_nodes(n_nodes)
    , values(mesh.triangulation().n_active_cells())
  {
  }

  // GridTools::exchange_cell_data_to_ghosts() refuses meshes whose other cells are all ghosts.
  template <int dim>
  void CellFluxes<dim>::fetch_from_neighbors()
  {
    if (mesh.ranks.size() == 1)
      return;
    std::map<unsigned int, std::map<dealii::CellId, std::vector<double>>> outgoing;
    const auto offer = [&](const Cell &cell, const Cell &neighbor) {
      if (cell->is_locally_owned() && neighbor->is_ghost())
        outgoing[neighbor->subdomain_id()][cell->id()] = values[cell->active_cell_index()];
    };
    for_each_interior_face(mesh, [&](const Cell &cell, const unsigned int face) {
      offer(cell, cell->neighbor(face));
      offer(cell->neighbor(face), cell);
    });
    for (const auto &[rank, incoming] :
         dealii::Utilities::MPI::some_to_some(mesh.ranks.get(), outgoing))
      for (const auto &[id, flux] : incoming)
        values[mesh.triangulation().create_cell_iterator(id)->active_cell_index()] = flux;
  }

  template class CellFluxes<2>;
  template class CellFluxes<3>;
} // namespace mlcontrol::deal_ii
