#include "mesh/adaptive_mesh.h"

#include "mesh/triangulation.h"

#include <mlcontrol/input_error.h>

#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/lac/affine_constraints.h>

#include <bitset>
#include <numeric>

namespace mlcontrol
{
  namespace
  {
    template <int dim>
    class AdaptiveTriangulation : public AdaptiveMesh
    {
    public:
      AdaptiveTriangulation(const CoarseMesh &coarse, const Communicator &ranks)
        : coarse(coarse)
        , shape(CellShape::of(coarse.shape))
        , ranks(ranks)
      {
        if (shape.is_simplex)
          {
            triangulation = std::make_unique<dealii::Triangulation<dim>>();
            element = std::make_unique<dealii::FE_SimplexP<dim>>(1);
          }
        else
          {
            triangulation = std::make_unique<Forest>(ranks.get());
            element = std::make_unique<dealii::FE_Q<dim>>(1);
          }
        std::vector<int> parts(coarse.parts.size());
        std::iota(parts.begin(), parts.end(), 0);
        create_triangulation(*triangulation, coarse.shape, coarse.cells, parts);
        dofs.reinit(*triangulation);
        enumerate();
      }

      std::size_t n_nodes() const override { return dofs.n_dofs(); }

      MacroMesh cells() const override
      {
        dealii::IndexSet relevant;
        dealii::DoFTools::extract_locally_relevant_dofs(dofs, relevant);
        dealii::AffineConstraints<double> constraints(relevant);
        dealii::DoFTools::make_hanging_node_constraints(dofs, constraints);
        constraints.close();

        MacroMesh mesh{coarse.shape, {}, {}};
        mesh.cells.reserve(end_owned - first_owned);
        std::set<GlobalIndex> hanging;
        for (std::size_t c = first_owned; c < end_owned; ++c)
          {
            mesh.cells.push_back(to_macro_cell(leaves[c]));
            for (unsigned int v = 0; v < shape.n_vertices; ++v)
              if (constraints.is_constrained(mesh.cells.back().vertices[v]))
                hanging.insert(mesh.cells.back().vertices[v]);
          }
        for (const GlobalIndex vertex : hanging)
          for (const auto &[master, weight] : *constraints.get_constraint_entries(vertex))
            mesh.hanging.push_back({vertex, master, weight});
        return mesh;
      }

      std::vector<FacePiece> interior_faces() const override
      {
        std::vector<FacePiece> pieces;
        pieces.reserve((end_owned - first_owned) * (shape.faces.size() + 1));
        for (std::size_t c = first_owned; c < end_owned; ++c)
          {
            const MacroCell cell = to_macro_cell(leaves[c]);
            for (unsigned int f = 0; f < shape.faces.size(); ++f)
              {
                const auto face = leaves[c].cell->face(f);
                for (unsigned int i = 0;
                     !face->at_boundary() && i < std::max(face->n_children(), 1U); ++i)
                  {
                    const auto share = face->has_children() ? face->child(i) : face;
                    FacePiece piece{static_cast<unsigned int>(c - first_owned), f, {}, {}};
                    for (unsigned int v = 0; v < share->n_vertices(); ++v)
                      {
                        piece.vertices[v] = share->vertex_dof_index(v, 0);
                        const unsigned int own =
                          std::find(cell.vertices.begin(), cell.vertices.end(), piece.vertices[v]) -
                          cell.vertices.begin();
                        piece.positions[v] = own < shape.n_vertices ?
                                               1U << own :
                                               entity_at(cell.corners, shape.faces[f],
                                                         to_coordinates(share->vertex(v)));
                      }
                    pieces.push_back(piece);
                  }
              }
          }
        return pieces;
      }

      void refine(const std::vector<char> &marked) override
      {
        const std::vector<char> flags = shape.is_simplex ? ranks.all_gather(marked) : marked;
        for (std::size_t c = 0; c < leaves.size(); ++c)
          if (flags[c] != 0)
            leaves[c].cell->set_refine_flag();
        triangulation->execute_coarsening_and_refinement();
        enumerate();
      }

    private:
      using Forest = dealii::parallel::distributed::Triangulation<dim>;
      using Cell = typename dealii::DoFHandler<dim>::cell_iterator;

      struct Leaf
      {
        Cell cell;
        CellKey key;
        std::uint32_t coarse_cell;
      };

      void enumerate()
      {
        dofs.distribute_dofs(*element);
        const auto *forest = dynamic_cast<const Forest *>(triangulation.get());
        leaves.clear();
        for (std::uint32_t root = 0; root < coarse.cells.size(); ++root)
          {
            const std::uint32_t index =
              forest ? forest->get_p4est_tree_to_coarse_cell_permutation()[root] : root;
            for_each_leaf<dim>(Cell(triangulation.get(), 0, index, &dofs), {root, 0, 0},
                               [&](const Cell &cell, const CellKey &key) {
                                 if (cell->is_locally_owned())
                                   leaves.push_back({cell, key, index});
                               });
          }
        first_owned = forest ? 0 : leaves.size() * ranks.rank() / ranks.size();
        end_owned = forest ? leaves.size() : leaves.size() * (ranks.rank() + 1) / ranks.size();
      }

      MacroCell to_macro_cell(const Leaf &leaf) const
      {
        MacroCell cell;
        cell.key = leaf.key;
        cell.coarse_cell = leaf.coarse_cell;
        cell.material = coarse.cells[leaf.coarse_cell].material;
        for (unsigned int v = 0; v < shape.n_vertices; ++v)
          {
            cell.vertices[v] = leaf.cell->vertex_dof_index(v, 0);
            cell.corners[v] = to_coordinates(leaf.cell->vertex(v));
          }
        for (unsigned int f = 0; f < shape.faces.size(); ++f)
          if (leaf.cell->at_boundary(f))
            cell.parts[f] = leaf.cell->face(f)->boundary_id();
        return cell;
      }

      /// The edge of a face, or the whole face, whose centre is a given vertex of the face's
      /// children.
      static VertexSet
      entity_at(const Corners &corners, const VertexSet face, const Coordinates &point)
      {
        VertexSet best = face;
        const std::vector<unsigned int> vertices = members(face);
        for (const unsigned int v : vertices)
          for (const unsigned int w : vertices)
            {
              const bool is_diagonal = dim == 3 && std::bitset<3>(v ^ w).count() > 1;
              const VertexSet entity = 1U << v | 1U << w;
              if (!is_diagonal && length(center_of(corners, entity) - point) <
                                    length(center_of(corners, best) - point))
                best = entity;
            }
        return best;
      }

      const CoarseMesh &coarse;
      const CellShape &shape;
      Communicator ranks;
      std::unique_ptr<dealii::Triangulation<dim>> triangulation;
      std::unique_ptr<dealii::FiniteElement<dim>> element;
      dealii::DoFHandler<dim> dofs;

      /// The cells that deal.II gives this rank, and the range of them that it works on.
      std::vector<Leaf> leaves;
      std::size_t first_owned = 0;
      std::size_t end_owned = 0;
    };
  } // namespace

  std::unique_ptr<AdaptiveMesh> AdaptiveMesh::create(const CoarseMesh &coarse,
                                                     const Communicator &ranks)
  {
    if (coarse.shape == Shape::tetrahedron)
      throw InputError("Mesh/Adaptivity/Enabled: adaptivity is not available on tetrahedra, "
                       "because deal.II cannot "
                       "constrain their hanging nodes. Use hexahedra, or refine uniformly.");
    if (coarse.dim() == 2)
      return std::make_unique<AdaptiveTriangulation<2>>(coarse, ranks);
    return std::make_unique<AdaptiveTriangulation<3>>(coarse, ranks);
  }
} // namespace mlcontrol
