# Each folder is a project of its own, to be copied.
foreach(_app starter trade_off elasticity two_species)
  add_subdirectory(${_app})
  set_target_properties(${_app} PROPERTIES CXX_EXTENSIONS OFF)
endforeach()
