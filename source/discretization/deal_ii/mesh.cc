#include "discretization/deal_ii/mesh.h"

#include "base/memory.h"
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

    /// Flags the active descendants of a cell that have children in another triangulation.
    template <typename Cell>
    void flag_as_in(const Cell &model, const Cell &cell)
    {
      if (model->has_children() && !cell->has_children())
        cell->set_refine_flag();
      for (unsigned int c = 0;
           model->has_children() && cell->has_children() && c < cell->n_children(); ++c)
        flag_as_in(model->child(c), cell->child(c));
    }
  } // namespace

  template <int dim>
  Mesh<dim>::Mesh(const CoarseMesh &coarse,
                  const bool adaptive,
                  const bool serial,
                  const Communicator &ranks)
    : coarse(coarse)
    , shape(CellShape::of(coarse.shape))
    , ranks(ranks)
    , adaptive(adaptive)
    , serial(serial)
  {
  }

  template <int dim>
  Mesh<dim>::Mesh(const CoarseMesh &coarse, const bool adaptive, const Communicator &ranks)
    : Mesh(coarse, adaptive, ranks.size() == 1, ranks)
  {
    create_empty();
    create_triangulation(*tria, coarse, coarse.cells);
    list_cells();
  }

  template <int dim>
  Mesh<dim>::Mesh(const Mesh &coarser, const std::vector<char> &marked)
    : Mesh(coarser.coarse, coarser.adaptive, coarser.serial, coarser.ranks)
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
    if (auto *forest = dynamic_cast<Forest<dim> *>(tria.get()); forest != nullptr && !adaptive)
      forest->repartition();
    list_cells();
  }

  template <int dim>
  bool Mesh<dim>::can_refine_in_place() const
  {
    constexpr double most_imbalance = 1.05;
    const auto n_own = static_cast<double>(cells.size());
    return !adaptive && !shape.is_simplex &&
           ranks.max(n_own) * ranks.size() <= most_imbalance * ranks.sum(n_own);
  }

  template <int dim>
  std::shared_ptr<const Mesh<dim>> Mesh<dim>::refine_in_place() const
  {
    const std::shared_ptr<Mesh> finer(new Mesh(coarse, adaptive, serial, ranks));
    finer->tria = tria;
    for (const Cell &cell : cells)
      cell->set_refine_flag();
    tria->execute_coarsening_and_refinement();
    finer->list_cells();
    return finer;
  }

  template <int dim>
  std::shared_ptr<const Mesh<dim>> Mesh<dim>::parallel_twin() const
  {
    const std::shared_ptr<Mesh> twin(new Mesh(coarse, true, false, ranks));
    twin->create_empty();
    create_triangulation(*twin->tria, coarse, coarse.cells);
    for (unsigned int generation = 1; generation < tria->n_levels(); ++generation)
      {
        for (std::uint32_t root = 0; root < coarse.cells.size(); ++root)
          flag_as_in(coarse_cell(root), twin->coarse_cell(root));
        twin->tria->execute_coarsening_and_refinement();
      }
    twin->list_cells();
    return twin;
  }

  template <int dim>
  void Mesh<dim>::create_empty()
  {
    // p4est balances across vertices, and deal.II numbers the levels' nodes only then.
    using Plain = dealii::Triangulation<dim>;
    const auto balance = shape.is_simplex ? Plain::none : Plain::limit_level_difference_at_vertices;
    if (serial)
      tria = std::make_shared<Plain>(balance);
    else if (!shape.is_simplex && adaptive)
      tria = std::make_shared<Forest<dim>>(ranks.get());
    else if (!shape.is_simplex)
      tria = std::make_shared<Forest<dim>>(
        ranks.get(), balance,
        typename Forest<dim>::Settings(Forest<dim>::construct_multigrid_hierarchy |
                                       Forest<dim>::no_automatic_repartitioning));
    if (tria)
      return;

    // Triangles are not balanced across vertices, so constraints may reach beyond the ghost cells.
    using Shared = dealii::parallel::shared::Triangulation<dim>;
    tria = std::make_shared<Shared>(ranks.get(), Shared::none, !adaptive,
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
    const std::size_t share = tria->n_global_active_cells() / ranks.size();
    reserve_large(cells, share + share / 8);
    reserve_large(keys, share + share / 8);
    for_each_active_cell([this](const Cell &cell, const CellKey &key) {
      if (cell->is_locally_owned())
        {
          cells.push_back(cell);
          keys.push_back(key);
        }
    });

    label_faces();
    for (unsigned int c = 0; c < cells.size(); ++c)
      for (unsigned int face = 0; face < shape.faces.size(); ++face)
        if (const int found = part(cells[c], face); found != MacroCell::interior)
          boundary.push_back({c, face, found});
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
  std::uint32_t Mesh<dim>::root(Cell cell) const
  {
    while (cell->level() > 0)
      cell = cell->parent();
    return cell->index();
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
