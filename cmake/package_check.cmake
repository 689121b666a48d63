# Runs within cpack.
if(CPACK_MLCONTROL_NATIVE)
  message(WARNING
    "This package runs only on processors like this one. "
    "Configure with -DMLCONTROL_NATIVE=OFF for a package to hand on.")
endif()
