file(GLOB_RECURSE _sources CONFIGURE_DEPENDS *.cc)
list(REMOVE_ITEM _sources ${CMAKE_CURRENT_SOURCE_DIR}/app/main.cc)

add_library(mlcontrol STATIC ${_sources})
add_library(mlcontrol::mlcontrol ALIAS mlcontrol)
mlcontrol_configure(mlcontrol)

# These would be alone in their folders with deal.II's headers, and join files that read the same.
set_source_files_properties(
  base/communicator.cc
  discretization/engine/preconditioners.cc discretization/engine/subspaces.cc
  discretization/patches/assembled_matrix.cc discretization/patches/preconditioners.cc
  discretization/spaces/aggregates.cc
  PROPERTIES UNITY_GROUP linear)
set_source_files_properties(
  discretization/choice/make_discretization.cc discretization/choice/make_view.cc
  discretization/patches/rebuilt_view.cc
  discretization/quadrature/cut_rule.cc discretization/quadrature/reference_rule.cc
  mesh/curves.cc mesh/triangulation.cc
  PROPERTIES UNITY_GROUP triangulation)
set_source_files_properties(input/declarations.cc input/parameters.cc PROPERTIES UNITY_GROUP app)
mlcontrol_compile_together(mlcontrol)
set_target_properties(mlcontrol PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_features(mlcontrol PUBLIC cxx_std_17)
target_compile_options(mlcontrol PRIVATE -fno-semantic-interposition)
target_include_directories(mlcontrol PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(mlcontrol PUBLIC mlcontrol::deal_ii PRIVATE ${CMAKE_DL_LIBS})
target_compile_definitions(mlcontrol PRIVATE MLCONTROL_VERSION="${PROJECT_VERSION}")

# Newer versions of Trilinos call ML and Epetra deprecated.
target_compile_options(mlcontrol PRIVATE -Wno-cpp)

# A project that fetches mlcontrol and names no build type still gets a fast solver.
if(NOT CMAKE_BUILD_TYPE)
  target_compile_options(mlcontrol PRIVATE -O3)
endif()

if(MLCONTROL_HAS_LIBMVEC)
  set_source_files_properties(problem/operations.cc PROPERTIES
    COMPILE_DEFINITIONS MLCONTROL_WITH_LIBMVEC)
  target_link_libraries(mlcontrol PRIVATE mvec)
endif()

add_executable(mlcontrol_program app/main.cc)
mlcontrol_configure(mlcontrol_program)
target_link_libraries(mlcontrol_program PRIVATE mlcontrol)
set_target_properties(mlcontrol_program PROPERTIES
  OUTPUT_NAME mlcontrol
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
