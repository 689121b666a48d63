# What `cmake --install` and `cpack` deliver.

include(CMakePackageConfigHelpers)
set(_package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/mlcontrol)
set(_data_dir ${CMAKE_INSTALL_DATADIR}/mlcontrol)

set_target_properties(mlcontrol_program PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS mlcontrol EXPORT mlcontrolTargets)
install(TARGETS mlcontrol_program)
install(PROGRAMS scripts/mlcontrol-convert scripts/mlcontrol-plot TYPE BIN)
# The scripts look for their package from where they are.
install(DIRECTORY python DESTINATION ${CMAKE_INSTALL_BINDIR}/../share/mlcontrol
  PATTERN __pycache__ EXCLUDE)
install(DIRECTORY include/ TYPE INCLUDE)
install(DIRECTORY parameter_files apps DESTINATION ${_data_dir})
install(DIRECTORY docs TYPE DOC)
install(FILES README.md LICENSE CITATION.cff TYPE DOC)

install(EXPORT mlcontrolTargets NAMESPACE mlcontrol:: DESTINATION ${_package_dir})
configure_package_config_file(cmake/mlcontrolConfig.cmake.in mlcontrolConfig.cmake
  INSTALL_DESTINATION ${_package_dir})
write_basic_package_version_file(mlcontrolConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES
  ${PROJECT_BINARY_DIR}/mlcontrolConfig.cmake
  ${PROJECT_BINARY_DIR}/mlcontrolConfigVersion.cmake
  cmake/use_deal_ii.cmake
  DESTINATION ${_package_dir})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The mlcontrol developers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libdeal.ii-dev (>= ${DEAL_II_VERSION}), openmpi-bin")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libopenblas0-serial, python3-matplotlib, python3-meshio")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "python3-h5py, python3-netcdf4, python3-vtk9")
set(CPACK_MLCONTROL_NATIVE ${MLCONTROL_NATIVE})
set(CPACK_PROJECT_CONFIG_FILE ${PROJECT_SOURCE_DIR}/cmake/package_check.cmake)
include(CPack)
