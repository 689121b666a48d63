find_package(GTest REQUIRED)

file(GLOB_RECURSE _sources CONFIGURE_DEPENDS *.cc)
list(FILTER _sources EXCLUDE REGEX "/tests/(programs|release_[0-9.]+)/[^/]*$")
add_executable(mlcontrol_tests ${_sources})
mlcontrol_configure(mlcontrol_tests)
mlcontrol_compile_together(mlcontrol_tests)
target_include_directories(mlcontrol_tests PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_options(mlcontrol_tests PRIVATE -O1)
target_compile_definitions(mlcontrol_tests PRIVATE MLCONTROL_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(mlcontrol_tests PRIVATE mlcontrol GTest::gtest GTest::gmock)

# On one machine, Open MPI need not look for networks, which takes it a third of a second.
set(_mpi_environment
  OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_mpi_yield_when_idle=1
  OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
  OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader)

file(GENERATE OUTPUT suites.cmake CONTENT "set(TESTS \"$<TARGET_FILE:mlcontrol_tests>\")
set(MPI_ENVIRONMENT \"${_mpi_environment}\")
include(\"${CMAKE_CURRENT_SOURCE_DIR}/suites.cmake\")\n")
set_property(DIRECTORY APPEND PROPERTY TEST_INCLUDE_FILES ${CMAKE_CURRENT_BINARY_DIR}/suites.cmake)

# The same tests again, on several ranks.
set(_parallel_suites Ranks Hierarchy Engines Derivatives Adaptivity Application ProblemClass Refusals
  Equations OwnEquation Branches CutCells MeasuredData NodeValues Curves Aggregation StateBounds
  Sensors Actuators DirichletControl DirectSolver IdleData Factors Budgets Identification
  Systems HardSystems FlowOnRanks TimeOnRanks)
list(JOIN _parallel_suites ".*:" _filter)
foreach(_ranks 2 3)
  add_test(NAME On${_ranks}Ranks COMMAND ${MLCONTROL_MPIEXEC} -n ${_ranks}
    $<TARGET_FILE:mlcontrol_tests> --gtest_filter=${_filter}.*)
  set_tests_properties(On${_ranks}Ranks PROPERTIES
    ENVIRONMENT "${_mpi_environment}" PROCESSORS ${_ranks} TIMEOUT 1800)
endforeach()

# Programs that use the installed interface alone.
add_executable(localized programs/localized.cc)
add_executable(observed programs/observed.cc)
set_target_properties(observed PROPERTIES ENABLE_EXPORTS ON)
add_executable(starter_1.0 release_1.0/starter.cc)
add_executable(trade_off_1.0 release_1.0/trade_off.cc)
add_executable(elasticity_1.1 release_1.1/elasticity.cc)
add_executable(two_species_1.1 release_1.1/two_species.cc)
foreach(_program localized observed starter_1.0 trade_off_1.0 elasticity_1.1 two_species_1.1)
  target_link_libraries(${_program} PRIVATE mlcontrol::mlcontrol)
  set_target_properties(${_program} PROPERTIES CXX_EXTENSIONS OFF)
endforeach()

# The programs as a user runs them. They take longest, and so start first. The distribution's Python
# is the one that sees its packages.
find_program(MLCONTROL_PYTHON python3 HINTS /usr/bin REQUIRED)
file(GLOB _scripts CONFIGURE_DEPENDS programs/*_test.py)
foreach(_script ${_scripts})
  get_filename_component(_suite ${_script} NAME_WE)
  add_test(NAME Program.${_suite} COMMAND ${MLCONTROL_PYTHON} -B -m unittest ${_suite}
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/programs)
  set_tests_properties(Program.${_suite} PROPERTIES COST 10 TIMEOUT 900 ENVIRONMENT
    "${_mpi_environment};BUILD_DIR=${PROJECT_BINARY_DIR};MPIEXEC=${MLCONTROL_MPIEXEC}")
endforeach()

add_test(NAME CMake.NamesAllMissingFeaturesAtOnce
  COMMAND ${CMAKE_COMMAND} -DDEAL_II_WITH_MPI=ON -P ${PROJECT_SOURCE_DIR}/cmake/use_deal_ii.cmake)
set_tests_properties(CMake.NamesAllMissingFeaturesAtOnce PROPERTIES
  PASS_REGULAR_EXPRESSION "WITH_P4EST.*WITH_TRILINOS.*WITH_SACADO"
  FAIL_REGULAR_EXPRESSION "WITH_MPI")

add_test(NAME CMake.KeepsTheVectorFlagsOfNewerVersions
  COMMAND ${CMAKE_COMMAND} -S ${CMAKE_CURRENT_SOURCE_DIR}/cmake -B newer_deal_ii)
set_tests_properties(CMake.KeepsTheVectorFlagsOfNewerVersions PROPERTIES
  PASS_REGULAR_EXPRESSION "options: -march=haswell;-mavx2;[$]")
