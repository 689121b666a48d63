cmake_minimum_required(VERSION 3.21)
project(mlcontrol
  VERSION 1.2.0
  DESCRIPTION "Optimal control of partial differential equations by multilevel correction"
  LANGUAGES NONE)

option(MLCONTROL_NATIVE "Use all vector instructions of the build machine" ON)
option(MLCONTROL_BUILD_TESTS "Build the tests, the example applications and the benchmark" OFF)
option(MLCONTROL_BUILD_BENCHMARK "Build the benchmark" OFF)
option(MLCONTROL_WARNINGS_AS_ERRORS "Stop at compiler warnings" OFF)
option(MLCONTROL_UNITY_BUILD "Compile each folder as one file, which reads deal.II's headers once" ON)
option(MLCONTROL_DEAL_II_DEBUG "Link deal.II's debug library, whatever the build type" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The build type" FORCE)
endif()
if(PROJECT_IS_TOP_LEVEL)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()
find_program(MLCONTROL_CCACHE ccache)
if(PROJECT_IS_TOP_LEVEL AND MLCONTROL_CCACHE AND NOT DEFINED CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${MLCONTROL_CCACHE})
endif()

find_package(deal.II 9.4 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR}
  PATH_SUFFIXES lib64/cmake/deal.II)
if(NOT deal.II_FOUND)
  message(FATAL_ERROR
    "deal.II 9.4 or later was not found. Install libdeal.ii-dev, or set DEAL_II_DIR.")
endif()

# As in deal.II's own projects, its compilers are the default. They are often MPI's wrappers.
foreach(_language C CXX)
  string(REGEX REPLACE "^C$" "CC" _variable ${_language})
  if(NOT CMAKE_${_language}_COMPILER AND NOT DEFINED ENV{${_variable}}
      AND EXISTS "${DEAL_II_${_language}_COMPILER}")
    set(CMAKE_${_language}_COMPILER ${DEAL_II_${_language}_COMPILER} CACHE FILEPATH "")
  endif()
  enable_language(${_language})
endforeach()

# The scripts and the tests start ranks with the launcher of deal.II's MPI.
if(EXISTS "${DEAL_II_MPIEXEC}")
  set(MLCONTROL_MPIEXEC ${DEAL_II_MPIEXEC} CACHE FILEPATH "The launcher of MPI")
endif()
find_program(MLCONTROL_MPIEXEC NAMES mpiexec mpirun)

if(DEAL_II_BUILD_TYPE MATCHES "Debug" AND (MLCONTROL_DEAL_II_DEBUG
    OR CMAKE_BUILD_TYPE STREQUAL "Debug" OR NOT DEAL_II_BUILD_TYPE MATCHES "Release"))
  set(MLCONTROL_DEAL_II_BUILD DEBUG)
else()
  set(MLCONTROL_DEAL_II_BUILD RELEASE)
endif()
message(STATUS "Using deal.II ${DEAL_II_VERSION} (${MLCONTROL_DEAL_II_BUILD}) at ${DEAL_II_PATH}")

include(GNUInstallDirs)
include(cmake/use_deal_ii.cmake)
include(cmake/compile_options.cmake)

add_subdirectory(source)

if(MLCONTROL_BUILD_TESTS OR MLCONTROL_BUILD_BENCHMARK)
  add_subdirectory(benchmark)
endif()
if(MLCONTROL_BUILD_TESTS)
  enable_testing()
  add_subdirectory(apps)
  add_subdirectory(tests)
endif()

if(PROJECT_IS_TOP_LEVEL)
  include(cmake/install.cmake)
endif()
