#include "discretization/deal_ii/cut_pieces.h"

#include "discretization/deal_ii/point_values.h"

namespace mlcontrol::deal_ii
{
  template <int dim>
  void find_cut_rules(const MeshLevel<dim> &level,
                      const std::vector<Piece> &pieces,
                      Jumps &jumps,
                      const int part,
                      const Accuracy accuracy,
                      const std::function<void(const Piece &, const LoosePoints &)> &visit)
  {
    const Mesh<dim> &mesh = *level.mesh;

    // One look at an ancestor clears most cells.
    constexpr int generations = 6 / dim;
    typename Mesh<dim>::Cell last_ancestor;
    int material = 0;
    bool may_be_cut = false;
    for (const Piece &piece : pieces)
      {
        const auto &cell = mesh.cells[piece.cell];
        auto ancestor = cell;
        while (ancestor->level() > std::max(cell->level() - generations, 0))
          ancestor = ancestor->parent();
        if (&piece == pieces.data() || ancestor != last_ancestor)
          {
            last_ancestor = ancestor;
            material = mesh.material(ancestor);
            may_be_cut = jumps.may_cut(part, {mesh.shape, corners_of<dim>(ancestor), material},
                                       mesh.root(ancestor));
          }
        const auto face =
          part > Points::cells ? std::optional<unsigned int>(piece.face) : std::nullopt;
        visit(piece,
              may_be_cut || face ?
                jumps.rule(part, {mesh.shape, corners_of(level, cell), material, face}, accuracy) :
                LoosePoints());
      }
  }

  template <int dim>
  void split_at_jumps(
    Region &region, const Rules<dim> &rules, Jumps &jumps, const int part, const Accuracy accuracy)
  {
    if (!jumps.has_any(part))
      return;
    const std::size_t n_each = rules.n_points(region.part);
    const auto add_pieces = [&](Piece piece, const LoosePoints &points) {
      if (points.empty())
        region.pieces.push_back(piece);
      for (std::size_t first = 0; first < points.size(); first += n_each)
        {
          piece.own = region.own_rules.emplace_back(std::make_shared<OwnRule>()).get();
          piece.own->points.assign(n_each, {points[first].unit, points[first].position, 0});
          piece.own->points.cut = points.cut;
          std::copy_n(&points[first], std::min(n_each, points.size() - first),
                      piece.own->points.begin());
          region.pieces.push_back(piece);
        }
    };
    find_cut_rules(rules.level, std::exchange(region.pieces, {}), jumps, part, accuracy,
                   add_pieces);
  }

  using Visitor = std::function<void(const Piece &, const LoosePoints &)>;
  template void find_cut_rules(
    const MeshLevel<2> &, const std::vector<Piece> &, Jumps &, int, Accuracy, const Visitor &);
  template void find_cut_rules(
    const MeshLevel<3> &, const std::vector<Piece> &, Jumps &, int, Accuracy, const Visitor &);
  template void split_at_jumps(Region &, const Rules<2> &, Jumps &, int, Accuracy);
  template void split_at_jumps(Region &, const Rules<3> &, Jumps &, int, Accuracy);
} // namespace mlcontrol::deal_ii
