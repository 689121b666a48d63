# Defines mlcontrol::deal_ii, which carries what a user of deal.II needs and none of its warning or
# optimisation flags. The build and the installed package share this file.
#   MLCONTROL_DEAL_II_BUILD   DEBUG or RELEASE: which of deal.II's two libraries to use

set(_missing "")
foreach(_feature MPI P4EST TRILINOS UMFPACK LAPACK)
  if(NOT DEAL_II_WITH_${_feature})
    list(APPEND _missing DEAL_II_WITH_${_feature})
  endif()
endforeach()
if(NOT DEAL_II_TRILINOS_WITH_SACADO)
  list(APPEND _missing DEAL_II_TRILINOS_WITH_SACADO)
endif()
# From 9.8 on, the wrappers may stand on Tpetra instead.
if(DEAL_II_VERSION VERSION_GREATER_EQUAL 9.8 AND NOT DEAL_II_TRILINOS_WITH_EPETRA)
  list(APPEND _missing DEAL_II_TRILINOS_WITH_EPETRA)
endif()
if(_missing)
  list(JOIN _missing "\n  " _missing)
  message(FATAL_ERROR
    "The deal.II at ${DEAL_II_PATH} lacks features that mlcontrol needs:\n  ${_missing}\n"
    "Configure it with these switched on, or point DEAL_II_DIR to another one.")
endif()

if(NOT TARGET mlcontrol::deal_ii)
  set(_library ${DEAL_II_TARGET_${MLCONTROL_DEAL_II_BUILD}})
  if(NOT TARGET ${_library})
    include(${DEAL_II_TARGET_CONFIG})
  endif()

  add_library(mlcontrol::deal_ii INTERFACE IMPORTED)

  # deal.II's headers insist on the language standard and the vector width of its own build. Its
  # choice of a linker is several times faster than the default.
  set(_needed "^-(std=.*|march=.*|mcpu=.*|m(no-)?(avx|sse|fma|vsx).*|x[A-Z].*|pthread|fopenmp)$")
  separate_arguments(_flags UNIX_COMMAND
    "${DEAL_II_CXX_FLAGS} ${DEAL_II_CXX_FLAGS_${MLCONTROL_DEAL_II_BUILD}}")
  list(FILTER _flags INCLUDE REGEX "${_needed}")
  string(REGEX MATCH "-fuse-ld=[^ ]+" _linker "${DEAL_II_LINKER_FLAGS}")
  if(DEAL_II_VERSION VERSION_LESS 9.5)
    set(_includes ${DEAL_II_INCLUDE_DIRS})
    set(_definitions ${DEAL_II_USER_DEFINITIONS}
      ${DEAL_II_USER_DEFINITIONS_${MLCONTROL_DEAL_II_BUILD}})
    set(_features "")
  else()
    set(_includes "$<TARGET_PROPERTY:${_library},INTERFACE_INCLUDE_DIRECTORIES>")
    set(_definitions "$<TARGET_PROPERTY:${_library},INTERFACE_COMPILE_DEFINITIONS>")
    set(_features "$<TARGET_PROPERTY:${_library},INTERFACE_COMPILE_FEATURES>")
    list(APPEND _flags
      "$<FILTER:$<TARGET_PROPERTY:${_library},INTERFACE_COMPILE_OPTIONS>,INCLUDE,${_needed}>")
  endif()

  # If deal.II's compiler is a wrapper of MPI and ours is not, only that one knows where MPI is.
  set(_mpi "")
  get_filename_component(_compiler "${DEAL_II_CXX_COMPILER}" NAME)
  if(_compiler MATCHES "^mpi" AND NOT CMAKE_CXX_COMPILER STREQUAL DEAL_II_CXX_COMPILER)
    if(NOT MPI_CXX_COMPILER AND EXISTS "${DEAL_II_CXX_COMPILER}")
      set(MPI_CXX_COMPILER ${DEAL_II_CXX_COMPILER})
    endif()
    find_package(MPI REQUIRED COMPONENTS CXX)
    list(APPEND _includes ${MPI_CXX_INCLUDE_DIRS})
    set(_mpi ${MPI_CXX_LIBRARIES})
  endif()

  set_target_properties(mlcontrol::deal_ii PROPERTIES
    INTERFACE_INCLUDE_DIRECTORIES "${_includes}"
    INTERFACE_COMPILE_DEFINITIONS "${_definitions}"
    INTERFACE_COMPILE_FEATURES "${_features}"
    INTERFACE_COMPILE_OPTIONS "${_flags}"
    INTERFACE_LINK_OPTIONS "${_linker}"
    INTERFACE_LINK_LIBRARIES "$<LINK_ONLY:${_library}>;${_mpi}")
endif()
