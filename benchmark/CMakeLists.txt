add_executable(mlcontrol_benchmark
  benchmark.cc accuracy_table.cc degree_table.cc message_counts.cc pfmg_poisson.cc simulation.cc
  speed_tables.cc stock_poisson.cc)
mlcontrol_configure(mlcontrol_benchmark)
mlcontrol_compile_together(mlcontrol_benchmark)
target_link_libraries(mlcontrol_benchmark PRIVATE mlcontrol)
target_compile_definitions(mlcontrol_benchmark PRIVATE
  MLCONTROL_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

# deal.II's calls of MPI must reach the wrappers that count them.
set_target_properties(mlcontrol_benchmark PROPERTIES ENABLE_EXPORTS ON)

find_path(MLCONTROL_HYPRE_INCLUDE_DIR HYPRE_struct_ls.h PATH_SUFFIXES hypre)
find_library(MLCONTROL_HYPRE_LIBRARY HYPRE)
if(MLCONTROL_HYPRE_INCLUDE_DIR AND MLCONTROL_HYPRE_LIBRARY)
  target_compile_definitions(mlcontrol_benchmark PRIVATE MLCONTROL_WITH_HYPRE)
  target_include_directories(mlcontrol_benchmark SYSTEM PRIVATE ${MLCONTROL_HYPRE_INCLUDE_DIR})
  target_link_libraries(mlcontrol_benchmark PRIVATE ${MLCONTROL_HYPRE_LIBRARY})
endif()
