cmake_minimum_required(VERSION 3.21)
project(two_species LANGUAGES C CXX)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
if(NOT TARGET mlcontrol::mlcontrol)
  find_package(mlcontrol 1.0 REQUIRED)
endif()

add_executable(two_species two_species.cc)
target_link_libraries(two_species PRIVATE mlcontrol::mlcontrol)
