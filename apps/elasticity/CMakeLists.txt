cmake_minimum_required(VERSION 3.21)
project(elasticity LANGUAGES C CXX)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
if(NOT TARGET mlcontrol::mlcontrol)
  find_package(mlcontrol 1.0 REQUIRED)
endif()

add_executable(elasticity elasticity.cc)
target_link_libraries(elasticity PRIVATE mlcontrol::mlcontrol)
