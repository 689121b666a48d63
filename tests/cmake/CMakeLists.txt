# A deal.II as versions from 9.5 on describe themselves: its target has none of its own flags.
cmake_minimum_required(VERSION 3.21)
project(newer_deal_ii LANGUAGES NONE)

foreach(_feature WITH_MPI WITH_P4EST WITH_TRILINOS WITH_UMFPACK WITH_LAPACK TRILINOS_WITH_SACADO)
  set(DEAL_II_${_feature} ON)
endforeach()
set(DEAL_II_VERSION 9.6.2)
set(DEAL_II_CXX_FLAGS "-Wall -march=haswell")
set(DEAL_II_CXX_FLAGS_RELEASE "-O2 -mavx2")
set(DEAL_II_TARGET_RELEASE dealii::dealii_release)
add_library(dealii::dealii_release INTERFACE IMPORTED)

set(MLCONTROL_DEAL_II_BUILD RELEASE)
include(../../cmake/use_deal_ii.cmake)
get_target_property(_options mlcontrol::deal_ii INTERFACE_COMPILE_OPTIONS)
message("options: ${_options}")
