#include "linear/aggregation.h"

#include <ml_include.h>

namespace mlcontrol
{
  namespace
  {
    /// Of a row's most negative entry. The diagonal neighbours in a stretched cell have 1/4.
    constexpr double strong_share = 0.3;

    /// Of a strong neighbour's distance to the nearest one's.
    constexpr double most_distance_ratio = 3;
    constexpr double most_coarsest_rows = 150;
    constexpr int none = -1;

    /// The strong couplings among this rank's rows, each with its diagonal.
    struct Graph
    {
      std::vector<std::size_t> starts = {0};
      std::vector<int> neighbors;

      static int get_row(ML_Operator *self,
                         int /*n_rows*/,
                         int *rows,
                         const int room,
                         int *columns,
                         double *values,
                         int *lengths)
      {
        const Graph &graph = *static_cast<const Graph *>(ML_Get_MyGetrowData(self));
        const int *first = graph.neighbors.data() + graph.starts[*rows];
        *lengths = static_cast<int>(graph.starts[*rows + 1] - graph.starts[*rows]);
        if (*lengths > room)
          return 0;
        std::copy_n(first, *lengths, columns);
        std::fill_n(values, *lengths, 1.);
        return 1;
      }
    };

    /// Each node's aggregate, or none for a node without neighbours.
    std::vector<int> group_with_ml(Graph &graph)
    {
      const int n = static_cast<int>(graph.starts.size()) - 1;
      std::vector<int> aggregates(n, none);
      if (graph.neighbors.size() == aggregates.size())
        return aggregates;

      ML_Comm *comm = nullptr;
      ML_Comm_Create(&comm);
      ML_Comm_Set_UsrComm(comm, MPI_COMM_SELF);
      ML_Comm_Set_Mypid(comm, 0);
      ML_Comm_Set_Nprocs(comm, 1);
      ML_Operator *matrix = ML_Operator_Create(comm);
      ML_Operator *embedding = ML_Operator_Create(comm);
      ML_Operator_Set_ApplyFuncData(matrix, n, n, &graph, n, nullptr, 0);
      ML_Operator_Set_Getrow(matrix, n, Graph::get_row);
      ML_Aggregate *method = nullptr;
      ML_Aggregate_Create(&method);
      ML_Aggregate_Set_MaxLevels(method, 2);
      ML_Aggregate_Set_StartLevel(method, 0);
      ML_Aggregate_Set_CurrentLevel(method, 0);
      ML_Aggregate_Set_CoarsenScheme_Uncoupled(method);

      const bool has_aggregates = ML_Aggregate_Coarsen(method, matrix, &embedding, comm) > 0;
      for (int i = 0; has_aggregates && i < n; ++i)
        {
          int column = none;
          int length = 0;
          double value = 0;
          ML_Operator_Getrow(embedding, 1, &i, 1, &column, &value, &length);
          aggregates[i] = length == 1 && value != 0 ? column : none;
        }
      ML_Aggregate_Destroy(&method);
      ML_Operator_Destroy(&embedding);
      ML_Operator_Destroy(&matrix);
      ML_Comm_Destroy(&comm);
      return aggregates;
    }

    /// One step down. Only nodes of the same component count as neighbours.
    class Coarsener
    {
    public:
      Coarsener(const TrilinosMatrix &matrix,
                const Vector &own_components,
                const Positions &own_positions)
        : matrix(matrix)
        , n(static_cast<int>(matrix.local_size()))
        , components(by_columns(matrix, own_components))
        , strongest(n)
        , nearest(n, std::numeric_limits<double>::infinity())
      {
        for (const Vector &coordinate : own_positions)
          positions.push_back(by_columns(matrix, coordinate));
        for (int i = 0; i < n; ++i)
          {
            for_each_coupling(i, [&](int /*j*/, const double weight) {
              strongest[i] = std::max(strongest[i], weight);
            });
            for_each_coupling(i, [&](const int j, const double weight) {
              if (weight >= strong_share * strongest[i])
                nearest[i] = std::min(nearest[i], squared_distance(i, j));
            });
          }
        nearest = by_columns(matrix, nearest);
        Graph graph = strong_graph();
        aggregates = group_with_ml(graph);
        adopt_lone_nodes();
      }

      /// Each aggregate's indicator function, after a step of Jacobi's method along the strong
      /// couplings.
      std::shared_ptr<TrilinosMatrix> embedding(const Communicator &ranks) const
      {
        constexpr double damping = 2. / 3;
        const std::size_t first = ranks.sum_before(n_aggregates);
        Vector numbers(n);
        std::transform(aggregates.begin(), aggregates.end(), numbers.begin(), [&](const int a) {
          return a == none ? none : static_cast<double>(first + a);
        });
        numbers = by_columns(matrix, numbers);

        SparseRows rows;
        std::vector<SparseRows::Entry> row;
        for (int i = 0; i < n; ++i)
          {
            row.clear();
            double held = 0;
            const RowView all(matrix, i);
            for (int e = 0; e < all.size; ++e)
              held += components[all.columns[e]] == components[i] ? all.values[e] : 0;
            double total = std::max(held, 0.);
            for_each_coupling(i, [&](const int j, const double weight) {
              if (weight >= strong_share * strongest[i] && numbers[j] != none && are_near(i, j))
                total += row.emplace_back(numbers[j], weight).second;
            });
            for (SparseRows::Entry &entry : row)
              entry.second *= damping / total;
            if (aggregates[i] != none)
              row.emplace_back(numbers[i], row.empty() ? 1 : 1 - damping);
            rows.add_row(row.data(), row.data() + row.size());
          }
        return make_matrix(rows, n_aggregates, ranks);
      }

      Vector mean_by_aggregate(const Vector &values) const
      {
        Vector means(n_aggregates);
        Vector sizes(n_aggregates);
        for (int i = 0; i < n; ++i)
          if (const int a = aggregates[i]; a != none)
            means[a] += (values[i] - means[a]) / ++sizes[a];
        return means;
      }

      int n_aggregates = 0;

    private:
      /// Calls visit(column, -entry) for a row's negative entries. The owned columns come first, in
      /// the rows' order.
      template <typename Visitor>
      void for_each_coupling(const int i, const Visitor &visit) const
      {
        const RowView row(matrix, i);
        for (int e = 0; e < row.size; ++e)
          if (const int j = row.columns[e];
              j != i && row.values[e] < 0 && components[j] == components[i])
            visit(j, -row.values[e]);
      }

      double squared_distance(const int i, const int j) const
      {
        double sum = 0;
        for (const Vector &x : positions)
          sum += (x[i] - x[j]) * (x[i] - x[j]);
        return sum;
      }

      bool are_near(const int i, const int j) const
      {
        return squared_distance(i, j) <=
               most_distance_ratio * most_distance_ratio * std::min(nearest[i], nearest[j]);
      }

      /// A coupling must be strong for both nodes, so that no aggregate spans a jump of the
      /// diffusion.
      Graph strong_graph() const
      {
        Graph graph;
        for (int i = 0; i < n; ++i)
          {
            graph.neighbors.push_back(i);
            for_each_coupling(i, [&](const int j, const double weight) {
              if (j < n &&
                  weight >= strong_share * std::sqrt(strongest[i]) * std::sqrt(strongest[j]) &&
                  are_near(i, j))
                graph.neighbors.push_back(j);
            });
            graph.starts.push_back(graph.neighbors.size());
          }
        return graph;
      }

      /// They join their strongest neighbour's aggregate, or else make their own.
      void adopt_lone_nodes()
      {
        for (const int a : aggregates)
          n_aggregates = std::max(n_aggregates, a + 1);
        for (int i = 0; i < n; ++i)
          if (aggregates[i] == none && strongest[i] > 0)
            {
              double best = strong_share * strongest[i];
              for_each_coupling(i, [&](const int j, const double weight) {
                if (j < n && aggregates[j] != none && weight >= best && are_near(i, j))
                  {
                    best = weight;
                    aggregates[i] = aggregates[j];
                  }
              });
              aggregates[i] = aggregates[i] != none ? aggregates[i] : n_aggregates++;
            }
      }

      const TrilinosMatrix &matrix;
      const int n;

      /// By column.
      const Vector components;
      Positions positions;

      /// Of each row's couplings, the largest weight and the least squared length of a strong one.
      Vector strongest;
      Vector nearest;
      std::vector<int> aggregates;
    };

    Vector absolute_row_sums(const TrilinosMatrix &matrix)
    {
      Vector sums(matrix.local_size());
      for (unsigned int i = 0; i < sums.size(); ++i)
        {
          const RowView row(matrix, i);
          for (int e = 0; e < row.size; ++e)
            sums[i] += std::abs(row.values[e]);
        }
      return sums;
    }
  } // namespace

  AlgebraicLevels::AlgebraicLevels(const AssembledMatrix &given,
                                   Positions positions,
                                   const Communicator &ranks)
    : ranks(ranks)
    , is_symmetric(given.is_symmetric)
  {
    Vector components(given.entries->local_size());
    for (std::size_t c = 0; c < given.components.size(); ++c)
      for (std::size_t i = 0; i < components.size(); ++i)
        components[i] += given.components[c][i] ? static_cast<double>(c) : 0;

    for (Vector &coordinate : positions)
      coordinate.resize(components.size());
    for (std::shared_ptr<const TrilinosMatrix> matrix = given.entries;;)
      {
        Level &level = levels.emplace_back(Level{matrix, absolute_row_sums(*matrix), nullptr});
        const auto n_rows = static_cast<double>(matrix->m());
        if (n_rows <= most_coarsest_rows)
          return;
        const Coarsener coarsener(*matrix, components, positions);
        if (const double n_coarse = ranks.sum(coarsener.n_aggregates);
            n_coarse == 0 || n_coarse > 0.8 * n_rows)
          return;
        level.embedding = coarsener.embedding(ranks);
        components = coarsener.mean_by_aggregate(components);
        for (Vector &coordinate : positions)
          coordinate = coarsener.mean_by_aggregate(coordinate);

        TrilinosMatrix product;
        matrix->mmult(product, *level.embedding);
        const auto coarse = std::make_shared<TrilinosMatrix>();
        level.embedding->Tmmult(*coarse, product);
        matrix = coarse;
      }
  }

  unsigned int AlgebraicLevels::first_within(const double n_rows) const
  {
    unsigned int index = 0;
    while (index + 1 < levels.size() && levels[index].matrix->m() > n_rows)
      ++index;
    return index;
  }
} // namespace mlcontrol
