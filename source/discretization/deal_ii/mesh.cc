#include "discretization/deal_ii/mesh.h"

#include "mesh/triangulation.h"

#include <deal.II/distributed/shared_tria.h>
#include <deal.II/distributed/tria.h>

namespace mlcontrol::deal_ii
{
  namespace
  {
    template <int dim>
    using Forest = dealii::parallel::distributed::Triangulation<dim>;

    template <typename Face>
    void label_descendants(const Face &face, const int part, std::vector<int> &parts)
    {
      parts[face->index()] = part;
      for (unsigned int c = 0; c < face->n_children(); ++c)
        label_descendants(face->child(c), part, parts);
    }
  } // namespace

  template <int dim>
  Mesh<dim>::Mesh(const CoarseMesh &coarse, const bool adaptive, const Communicator &ranks)
    : coarse(coarse)
    , shape(CellShape::of(coarse.shape))
    , ranks(ranks)
    , adaptive(adaptive)
  {
    create_empty();
    create_triangulation(*tria, coarse, coarse.cells);
    list_cells();
    label_faces();
  }

  template <int dim>
  Mesh<dim>::Mesh(const Mesh &coarser, const std::vector<char> &marked)
    : coarse(coarser.coarse)
    , shape(coarser.shape)
    , ranks(coarser.ranks)
    , adaptive(coarser.adaptive)
  {
    create_empty();
    tria->copy_triangulation(*coarser.tria);

    // A shared triangulation needs the flags of all cells on all ranks.
    const std::vector<char> flags = shape.is_simplex ? ranks.all_gather(marked) : marked;
    auto flag = flags.begin();
    for_each_active_cell([&](const Cell &cell, const CellKey & /*key*/) {
      if ((shape.is_simplex || cell->is_locally_owned()) && *flag++ != 0)
        cell->set_refine_flag();
    });
    tria->execute_coarsening_and_refinement();
    list_cells();
    label_faces();
  }

  template <int dim>
  void Mesh<dim>::create_empty()
  {
    if (!shape.is_simplex)
      {
        tria = std::make_unique<Forest<dim>>(ranks.get());
        return;
      }

    // Triangles are not balanced across vertices, so constraints may reach beyond the ghost cells.
    using Shared = dealii::parallel::shared::Triangulation<dim>;
    tria = std::make_unique<Shared>(ranks.get(), Shared::none, !adaptive,
                                    Shared::partition_custom_signal);
    const auto partition = [this] {
      std::size_t position = 0;
      for_each_active_cell([&](const Cell &cell, const CellKey & /*key*/) {
        cell->set_subdomain_id(position++ * ranks.size() / tria->n_active_cells());
      });
    };
    tria->signals.create.connect(partition);
    tria->signals.post_refinement.connect(partition);
  }

  template <int dim>
  template <typename Visitor>
  void Mesh<dim>::for_each_active_cell(const Visitor &visit) const
  {
    const auto *forest = dynamic_cast<const Forest<dim> *>(tria.get());
    for (std::uint32_t root = 0; root < coarse.cells.size(); ++root)
      {
        const auto index =
          forest ? forest->get_p4est_tree_to_coarse_cell_permutation()[root] : root;
        for_each_leaf<dim>(Cell(tria.get(), 0, index), {root, 0, 0}, visit);
      }
  }

  template <int dim>
  void Mesh<dim>::list_cells()
  {
    cells.reserve(tria->n_locally_owned_active_cells());
    keys.reserve(tria->n_locally_owned_active_cells());
    for_each_active_cell([this](const Cell &cell, const CellKey &key) {
      if (cell->is_locally_owned())
        {
          cells.push_back(cell);
          keys.push_back(key);
        }
    });
  }

  /// Several parts may have the same boundary id, so faces take theirs from the coarse mesh.
  template <int dim>
  void Mesh<dim>::label_faces()
  {
    face_parts.assign(tria->n_raw_faces(), MacroCell::interior);
    for (const Cell &cell : tria->cell_iterators_on_level(0))
      for (const auto &face : cell->face_iterators())
        if (face->at_boundary())
          {
            const MacroCell &given = coarse.cells[cell->index()];
            VertexSet vertices = 0;
            for (const unsigned int v : face->vertex_indices())
              vertices |= 1U << (std::find(given.vertices.begin(), given.vertices.end(),
                                           face->vertex_index(v)) -
                                 given.vertices.begin());
            label_descendants(face, given.parts[shape.face_holding(vertices).value()], face_parts);
          }
  }

  template <int dim>
  const MacroCell &Mesh<dim>::root(Cell cell) const
  {
    while (cell->level() > 0)
      cell = cell->parent();
    return coarse.cells[cell->index()];
  }

  template <int dim>
  std::array<int, most_faces> Mesh<dim>::parts(const Cell &cell) const
  {
    std::array<int, most_faces> result = MacroCell().parts;
    for (const unsigned int face : cell->face_indices())
      result[face] = part(cell, face);
    return result;
  }

  template class Mesh<2>;
  template class Mesh<3>;
} // namespace mlcontrol::deal_ii
