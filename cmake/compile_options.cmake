# mlcontrol_configure(TARGET): the flags for the project's own code. None reaches a user's targets.

include(CheckCXXCompilerFlag)
include(CheckLibraryExists)

set(MLCONTROL_FLAGS -Wall -Wextra -Wno-psabi -fopenmp-simd -fno-math-errno -fno-trapping-math)
if(MLCONTROL_WARNINGS_AS_ERRORS)
  list(APPEND MLCONTROL_FLAGS -Werror)
endif()
if(MLCONTROL_NATIVE)
  foreach(_flag -march=native -mprefer-vector-width=512)
    string(MAKE_C_IDENTIFIER "MLCONTROL_HAS${_flag}" _has_flag)
    check_cxx_compiler_flag(${_flag} ${_has_flag})
    if(${_has_flag})
      list(APPEND MLCONTROL_FLAGS ${_flag})
    endif()
  endforeach()
endif()

# GCC 14.2 turns (bits >> i & 1) != 0 ? i : j into a bit test with its branches swapped.
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION MATCHES "^1[345][.]")
  check_cxx_compiler_flag(-mtune-ctrl=^use_bt MLCONTROL_CAN_AVOID_BIT_TESTS)
  if(MLCONTROL_CAN_AVOID_BIT_TESTS)
    list(APPEND MLCONTROL_FLAGS -mtune-ctrl=^use_bt)
  endif()
endif()

# glibc has had all the vector functions that we use since version 2.35.
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  check_library_exists(mvec _ZGVbN2vv_atan2 "" MLCONTROL_HAS_LIBMVEC)
endif()

function(mlcontrol_configure target)
  target_compile_options(${target} PRIVATE ${MLCONTROL_FLAGS})
  target_compile_definitions(${target} PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/source)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF)
endfunction()

# mlcontrol_compile_together(TARGET): with MLCONTROL_UNITY_BUILD, the sources of each folder become
# one translation unit, unless they have a UNITY_GROUP already or are to be skipped. Most of the time
# for a file that includes deal.II or GoogleTest goes to those headers.
function(mlcontrol_compile_together target)
  set_target_properties(${target} PROPERTIES
    UNITY_BUILD ${MLCONTROL_UNITY_BUILD} UNITY_BUILD_MODE GROUP)
  get_target_property(_files ${target} SOURCES)
  foreach(_file ${_files})
    get_source_file_property(_group ${_file} UNITY_GROUP)
    if(NOT _group)
      get_filename_component(_path ${_file} ABSOLUTE)
      get_filename_component(_folder ${_path} DIRECTORY)
      get_filename_component(_group ${_folder} NAME)
      set_source_files_properties(${_file} PROPERTIES UNITY_GROUP ${_group})
    endif()
  endforeach()
endfunction()
