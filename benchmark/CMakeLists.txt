add_executable(mlcontrol_benchmark 
  benchmark.cc accuracy_table.cc degree_table.cc stock_poisson.cc)
mlcontrol_configure(mlcontrol_benchmark)
target_link_libraries(mlcontrol_benchmark PRIVATE mlcontrol)
target_compile_definitions(mlcontrol_benchmark PRIVATE
  MLCONTROL_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
