#include "discretization/deal_ii/rules.h"

#include "discretization/quadrature/reference_rule.h"
#include "mesh/triangulation.h"

namespace mlcontrol::deal_ii
{
  namespace
  {
    template <int dim>
    dealii::Quadrature<dim>
    quadrature_for(const CellShape &shape, const unsigned int degree, const Accuracy accuracy)
    {
      const ReferenceRule rule = ReferenceRule::of(shape, degree, accuracy);
      std::vector<dealii::Point<dim>> points(rule.points.size());
      std::transform(rule.points.begin(), rule.points.end(), points.begin(), to_point<dim>);
      return {points, rule.weights};
    }

    /// A quadrature on the reference cell, moved to its descendant with this Piece::number.
    template <int dim>
    dealii::Quadrature<dim>
    shrunk(const dealii::Quadrature<dim> &rule, const CellShape &shape, unsigned int number)
    {
      std::vector<dealii::Point<dim>> points = rule.get_points();
      std::vector<double> weights = rule.get_weights();
      const unsigned int n_children = shape.children.size();
      for (; number > 0; number = (number - 1) / n_children)
        {
          Corners child{};
          for (unsigned int v = 0; v < shape.n_vertices; ++v)
            child[v] = center_of(shape.vertices(), shape.children[(number - 1) % n_children][v]);
          for (dealii::Point<dim> &point : points)
            point = to_point<dim>(shape.map(child, shape.values(to_coordinates(point))));
          for (double &weight : weights)
            weight /= n_children;
        }
      return {points, weights};
    }

    template <typename Entry>
    void add_table(ShapeTables &tables,
                   const unsigned int n_nodes,
                   const unsigned int n_points,
                   const Entry &entry)
    {
      std::vector<double> &by_node = tables.by_node.emplace_back(n_nodes * n_points);
      std::vector<double> &by_point = tables.by_point.emplace_back(by_node.size());
      for (unsigned int i = 0; i < n_nodes; ++i)
        for (unsigned int q = 0; q < n_points; ++q)
          by_node[i * n_points + q] = by_point[q * n_nodes + i] = entry(i, q);
    }

    template <typename Values, int dim, int rule_dim>
    Values &values_for(std::vector<std::unique_ptr<Values>> &known,
                       const unsigned int number,
                       const MeshLevel<dim> &level,
                       const dealii::Quadrature<rule_dim> &rule)
    {
      const Element<dim> &element = *level.element;
      if (number >= known.size())
        known.resize(number + 1);
      if (!known[number])
        {
          const CellShape &shape =
            rule_dim == dim ? element.shape : CellShape::of(element.shape.face_shape);
          known[number] = std::make_unique<Values>(
            *level.mapping, *element.fe, number == 0 ? rule : shrunk(rule, shape, number),
            dealii::update_quadrature_points | dealii::update_JxW_values |
              (rule_dim == dim ? dealii::update_inverse_jacobians : dealii::update_values));
        }
      return *known[number];
    }
  } // namespace

  template <int dim>
  Region whole_cells(const Mesh<dim> &mesh)
  {
    Region region{Points::cells, {}};
    region.pieces.reserve(mesh.cells.size());
    for (unsigned int c = 0; c < mesh.cells.size(); ++c)
      region.pieces.push_back({c});
    return region;
  }

  template <int dim>
  std::vector<Region>
  whole_regions(const Mesh<dim> &mesh, const PartFilter &is_wanted, const Problem &problem)
  {
    std::vector<Region> regions = {whole_cells(mesh)};
    for (int part = 0; part < static_cast<int>(problem.boundary.size()); ++part)
      regions.push_back({part, {}});
    for (const auto &[cell, face, part] : mesh.boundary)
      if (is_wanted(problem.boundary[part]))
        regions[part + 1].pieces.push_back({cell, static_cast<std::uint16_t>(face)});
    return regions;
  }

  template <int dim>
  Rules<dim>::Rules(const MeshLevel<dim> &level, const Accuracy accuracy)
    : Rules(level,
            quadrature_for<dim>(level.element->shape, level.element->fe->degree, accuracy),
            quadrature_for<dim - 1>(
              CellShape::of(level.element->shape.face_shape), level.element->fe->degree, accuracy))
  {
  }

  template <int dim>
  Rules<dim>::Rules(const MeshLevel<dim> &level,
                    dealii::Quadrature<dim> in_cells,
                    dealii::Quadrature<dim - 1> on_faces)
    : level(level)
    , in_cells(std::move(in_cells))
    , on_faces(std::move(on_faces))
  {
  }

  template <int dim>
  const dealii::FEValuesBase<dim> &Rules<dim>::reinit(const int part, const Piece &piece)
  {
    const auto &cell = level.mesh->cells[piece.cell];
    if (part == Points::cells)
      {
        dealii::FEValues<dim> &fe_values = values_for(cell_values, piece.number, level, in_cells);
        fe_values.reinit(cell);
        return fe_values;
      }
    dealii::FEFaceValues<dim> &fe_values = values_for(face_values, piece.number, level, on_faces);
    fe_values.reinit(cell, piece.face);
    return fe_values;
  }

  template <int dim>
  const ShapeTables &
  Rules<dim>::tables(const int part, const Piece &piece, const bool with_gradients)
  {
    const dealii::FiniteElement<dim> &fe = *level.element->fe;
    const unsigned int n = n_points(part, piece);
    if (piece.own == nullptr && part != Points::cells)
      {
        // The order of a face's points follows its orientation.
        const dealii::FEValuesBase<dim> &values = reinit(part, piece);
        face_tables = {};
        add_table(
          face_tables, fe.n_dofs_per_cell(), n,
          [&](const unsigned int i, const unsigned int q) { return values.shape_value(i, q); });
        return face_tables;
      }

    if (piece.number >= cell_tables.size())
      cell_tables.resize(piece.number + 1);
    ShapeTables &known = piece.own != nullptr ? piece.own->tables : cell_tables[piece.number];
    const unsigned int n_kinds = with_gradients ? 1 + dim : 1;
    if (known.by_node.size() >= n_kinds)
      return known;

    std::vector<dealii::Point<dim>> points;
    if (piece.own == nullptr)
      points = shrunk(in_cells, level.element->shape, piece.number).get_points();
    else
      for (const LoosePoint &point : piece.own->points)
        points.push_back(to_point<dim>(point.unit));
    for (unsigned int kind = known.by_node.size(); kind < n_kinds; ++kind)
      add_table(known, fe.n_dofs_per_cell(), n, [&](const unsigned int i, const unsigned int q) {
        return kind == 0 ? fe.shape_value(i, points[q]) : fe.shape_grad(i, points[q])[kind - 1];
      });
    return known;
  }

  template Region whole_cells(const Mesh<2> &);
  template Region whole_cells(const Mesh<3> &);
  template std::vector<Region> whole_regions(const Mesh<2> &, const PartFilter &, const Problem &);
  template std::vector<Region> whole_regions(const Mesh<3> &, const PartFilter &, const Problem &);
  template class Rules<2>;
  template class Rules<3>;
} // namespace mlcontrol::deal_ii
