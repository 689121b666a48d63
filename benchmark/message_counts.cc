// Counts what a run asks of MPI, through its profiling interface.

#include "runs.h"

#include <mpi.h>

#include <set>

namespace
{
  struct Counts
  {
    double n_messages = 0;
    std::set<int> partners;
    double n_reductions = 0;
    double n_gathers = 0;
    double n_all_to_alls = 0;

    void note_message(const int rank)
    {
      ++n_messages;
      partners.insert(rank);
    }
  } counts;
} // namespace

int MPI_Send(const void *data, int n, MPI_Datatype type, int rank, int tag, MPI_Comm comm)
{
  counts.note_message(rank);
  return PMPI_Send(data, n, type, rank, tag, comm);
}

int MPI_Isend(const void *data,
              int n,
              MPI_Datatype type,
              int rank,
              int tag,
              MPI_Comm comm,
              MPI_Request *request)
{
  counts.note_message(rank);
  return PMPI_Isend(data, n, type, rank, tag, comm, request);
}

int MPI_Issend(const void *data,
               int n,
               MPI_Datatype type,
               int rank,
               int tag,
               MPI_Comm comm,
               MPI_Request *request)
{
  counts.note_message(rank);
  return PMPI_Issend(data, n, type, rank, tag, comm, request);
}

int MPI_Allreduce(
  const void *in, void *out, int n, MPI_Datatype type, MPI_Op operation, MPI_Comm comm)
{
  ++counts.n_reductions;
  return PMPI_Allreduce(in, out, n, type, operation, comm);
}

int MPI_Allgather(const void *in,
                  int n_in,
                  MPI_Datatype in_type,
                  void *out,
                  int n_out,
                  MPI_Datatype out_type,
                  MPI_Comm comm)
{
  ++counts.n_gathers;
  return PMPI_Allgather(in, n_in, in_type, out, n_out, out_type, comm);
}

int MPI_Alltoall(const void *in,
                 int n_in,
                 MPI_Datatype in_type,
                 void *out,
                 int n_out,
                 MPI_Datatype out_type,
                 MPI_Comm comm)
{
  ++counts.n_all_to_alls;
  return PMPI_Alltoall(in, n_in, in_type, out, n_out, out_type, comm);
}

std::string mlcontrol::message_row(const bool is_quick)
{
  const Communicator ranks;
  const auto solve = [](const char *n_steps) {
    return solve_example(
      "example1.prm", 2,
      without_exact_solution({{"Mesh/File", ""}, {"Mesh/Refinement steps", n_steps}}));
  };

  // The first run brings the libraries' pages into memory.
  solve("1");
  const double idle_bytes = restart_memory_count();
  counts = {};
  const auto solved = solve(is_quick ? "3" : "8");
  const Counts found = counts;
  const double bytes = ranks.max(peak_memory_bytes() - idle_bytes);
  const auto most = [&](const double count) { return format_number(ranks.max(count), 9); };

  std::string table;
  if (ranks.size() <= 2)
    add_heading(table, {"Ranks", "Messages", "Partners", "Reductions", "Gathers", "All-to-alls",
                        "MB", "Bytes for each of its nodes"});
  add_row(table, {std::to_string(ranks.size()), most(found.n_messages),
                  most(static_cast<double>(found.partners.size())), most(found.n_reductions),
                  most(found.n_gathers), most(found.n_all_to_alls), format_number(bytes / 1e6, 3),
                  format_number(
                    std::round(bytes * ranks.size() /
                               static_cast<double>(solved->result.summary.levels.back().nodes)))});
  return table;
}
