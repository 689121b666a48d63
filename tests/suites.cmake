# Read by CTest: makes each suite of TESTS one test, labelled with its folder. A process takes half a
# second to load deal.II and start MPI, which is more than most tests take.

set(_list ${CMAKE_CURRENT_BINARY_DIR}/suites.xml)
execute_process(COMMAND ${TESTS} --gtest_list_tests --gtest_output=xml:${_list}
  OUTPUT_QUIET COMMAND_ERROR_IS_FATAL ANY)
file(READ ${_list} _xml)
string(REGEX MATCHALL "<testsuite [^>]*>[^>]*>" _suites "${_xml}")
foreach(_entry ${_suites})
  string(REGEX MATCH "^<testsuite name=\"([^\"]*)\".* file=\"[^\"]*/([^/]*)/[^/]*\"" _ "${_entry}")
  add_test(${CMAKE_MATCH_1} ${TESTS} --gtest_filter=${CMAKE_MATCH_1}.*)
  set_tests_properties(${CMAKE_MATCH_1} PROPERTIES
    LABELS ${CMAKE_MATCH_2} ENVIRONMENT "${MPI_ENVIRONMENT}" TIMEOUT 900)
endforeach()
