#pragma once

#include "base/search_tree.h"
#include "base/transcript.h"
#include "mesh/macro_mesh.h"

#include <functional>
#include <map>

namespace mlcontrol
{
  /// An edge or a face of the coarse mesh, with its vertices in the order of its reference cell.
  struct Entity
  {
    Entity() = default;
    Entity(const MacroCell &cell, VertexSet set);

    unsigned int n_vertices = 0;
    std::array<GlobalIndex, 4> vertices{};
    Corners corners{};

    const CellShape &shape() const;

    /// The sorted vertices.
    using Key = std::array<GlobalIndex, 4>;
    Key key() const;
  };

  /// Where a point of an entity really is, given its shape functions and a first guess.
  using Placement = std::function<Coordinates(const PerVertex<double> &, const Coordinates &)>;

  /**
   * The curved shape of the coarse cells, as a displacement of the straight ones. Each curved edge
   * and face adds a polynomial that vanishes on all the others. So neighbours fit together, and a
   * whole cell bends with its curve. Finer cells are parts of that smooth map, which keeps the
   * order of any element.
   */
  class Curves
  {
  public:
    /// Bends an entity, in place of an earlier bend. A face's edges come first. The degree 0 stands
    /// for one that suits the curvature.
    void fit(const Entity &entity, const Placement &placement, unsigned int degree = 0);
    void straighten(const Entity &entity) { bends.erase(entity.key()); }
    bool has(const Entity &entity) const { return bends.count(entity.key()) > 0; }

    void transcribe(Transcript &pass) { pass(bends); }

    /// Must follow such changes, before any of the members below.
    void attach(Shape shape, const CellList &cells);

    bool are_straight() const { return terms.empty(); }
    bool bend(const std::size_t root) const
    {
      return !terms.empty() && starts[root] < starts[root + 1];
    }

    /// At a point of a coarse cell's reference cell.
    Coordinates displacement(std::size_t root, const Coordinates &unit) const;

    /// Its derivative, added to that of the straight cell.
    std::array<Coordinates, 3> jacobian(const MacroCell &cell, const Coordinates &unit) const;

    /// The corners of a box that holds the image of a straight part of a coarse cell.
    Corners hull(std::size_t root, const Corners &part) const;

    /// The point of a straight coarse cell that is moved to x, if there is one.
    std::optional<Coordinates> straightened(const MacroCell &cell, const Coordinates &x) const;

  private:
    struct Bend
    {
      unsigned int n_vertices;
      std::array<GlobalIndex, 4> vertices;
      unsigned int degree;
      std::vector<Coordinates> coefficients;

      void transcribe(Transcript &pass) { pass(n_vertices, vertices, degree, coefficients); }

      /// Calls visit(value) for each basis function, where `own` are its vertices in a reference
      /// cell.
      template <typename Visitor>
      void for_each_function(const CellShape &shape,
                             const std::array<std::uint8_t, 4> &own,
                             const Coordinates &unit,
                             const PerVertex<double> &weights,
                             const Visitor &visit) const;
    };

    struct Term
    {
      std::shared_ptr<const Bend> bend;
      std::array<std::uint8_t, 4> own;
    };

    /// Adds the terms of a cell, or those of a face's edges.
    void add_terms(const CellShape &of, const GlobalIndex *vertices, std::vector<Term> &list) const;
    static Coordinates
    sum(const CellShape &of, const Term *first, const Term *last, const Coordinates &unit);

    std::map<Entity::Key, std::shared_ptr<const Bend>> bends;

    /// The terms of coarse cell c are those from starts[c] to starts[c + 1].
    const CellShape *shape = nullptr;
    std::vector<std::uint32_t> starts;
    std::vector<Term> terms;
  };

  /// A descendant's vertices on the reference cell of its coarse cell.
  Corners unit_corners(const CellShape &shape, const CellKey &key);
} // namespace mlcontrol
