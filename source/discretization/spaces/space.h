#pragma once

#include "base/array.h"
#include "linear/node_exchange.h"
#include "problem/slots.h"

namespace mlcontrol
{
  /// A weighted node: one term of a linear combination.
  template <typename Index>
  struct Weighted
  {
    Index node;
    double weight;
  };

  /// One term of the combination that gives a hanging node its value. Masters do not hang.
  struct HangingNode
  {
    unsigned int node;
    unsigned int master;
    double weight;
  };

  /// For each local node, its value as a combination of local nodes without a constraint.
  struct FreeCombinations
  {
    struct Range
    {
      const Weighted<unsigned int> *begin() const { return first; }
      const Weighted<unsigned int> *end() const { return last; }

      const Weighted<unsigned int> *first;
      const Weighted<unsigned int> *last;
    };

    Range operator[](const std::size_t i) const
    {
      return {terms.data() + starts[i], terms.data() + starts[i + 1]};
    }
    bool is_free(const unsigned int i) const
    {
      return starts[i] < starts[i + 1] && terms[starts[i]].node == i;
    }

    Array<unsigned int> starts = {0};
    Array<Weighted<unsigned int>> terms;
  };

  /**
   * The vectors of one level. They hold the owned nodes and then the ghosts, and their ghosts are
   * always up to date. A *function* has its hanging nodes interpolated. A *load* is zero at hanging
   * and Dirichlet nodes. Each component has nodes of its own here, but n_nodes() counts those of
   * one. The maximum norms and the range take functions in time too.
   */
  class Space
  {
  public:
    /// A Dirichlet node is one that any rank lists, by its local index. The terms of a hanging node
    /// follow each other. With several components, each local node has its own listed.
    Space(const Slots &slots,
          std::unique_ptr<const NodeExchange> layout,
          std::vector<HangingNode> hanging,
          const std::vector<unsigned int> &dirichlet_nodes,
          const Communicator &ranks,
          Array<unsigned char> components = {});

    const Communicator ranks;

    unsigned int dim() const { return slots.dim; }
    const NodeExchange &layout() const { return *exchange; }
    unsigned int n_local() const { return layout().n_local(); }
    std::size_t n_nodes() const { return n_dofs() / slots.n_components; }
    std::size_t n_dofs() const { return layout().n_global; }
    std::size_t n_unknowns() const { return n_free; }
    Vector zero_vector() const { return Vector(n_local()); }

    double dot(const Vector &a, const Vector &b) const;
    double max_norm(const Vector &a) const;

    unsigned int component(const unsigned int i) const
    {
      return components.empty() ? 0 : components[i];
    }

    bool is_pressure(const unsigned int i) const { return slots.is_pressure(component(i)); }
    bool has_pressure() const { return slots.n_pressures > 0; }

    /// A function with zeros for its primary components.
    Vector pressure_part(Vector function) const;

    /// The maximum norm of a function without its pressures, whose level may mean nothing.
    double amplitude(const Vector &function) const;

    /// The maximum norm of each component, and a vector with each multiplied by its factor.
    std::vector<double> max_norms(const Vector &a) const;
    Vector times(const std::vector<double> &factors, Vector a) const;

    /// The largest entry less the least, again without the pressures.
    double range(const Vector &function) const;

    /// Turns what the ranks have added up from their cells into a load.
    template <typename Number>
    void finish_load(Number *vector) const;

    template <typename Number>
    void interpolate_hanging_nodes(Number *vector) const;

    /// Adds up all ranks' entries for each node, whatever its constraints.
    void sum_over_ranks(Vector &vector) const;

    /// Makes a function vanish on the Dirichlet boundary.
    void clear_dirichlet_nodes(Vector &function) const;

    const std::vector<unsigned int> &dirichlet_nodes() const { return dirichlet; }

    FreeCombinations free_combinations() const;

    /// Turns the absolute row sums that the ranks have from their cells into a diagonal that is no
    /// less than the constrained matrix, and zero at the constrained nodes.
    void finish_bound(Vector &row_sums) const;

    /// The whole vector, on every rank.
    std::vector<double> gather_all(const Vector &vector) const;

  private:
    Slots slots;
    std::unique_ptr<const NodeExchange> exchange;
    std::vector<HangingNode> hanging;
    std::vector<unsigned int> dirichlet;
    Array<unsigned char> components;
    std::size_t n_free = 0;
  };
} // namespace mlcontrol
