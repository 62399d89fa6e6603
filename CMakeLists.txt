cmake_minimum_required(VERSION 3.21)
project(amsmd VERSION 1.0.0 LANGUAGES C
  DESCRIPTION "Monte Carlo experiments on stochastic variational inequalities over matrices")

option(AMSMD_RUNNER "Build the program and the runner library, which need MPI and HDF5" ON)
option(AMSMD_TESTS "Build the tests, if Check is installed" ${PROJECT_IS_TOP_LEVEL})
option(AMSMD_WERROR "Treat warnings as errors" OFF)
option(AMSMD_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(GNUInstallDirs)
include(tools/cmake/dependencies.cmake)
include(tools/cmake/compiler.cmake)
include(tools/cmake/libraries.cmake)
add_subdirectory(src)

if(AMSMD_RUNNER)
  configure_file(tools/amsmd_plot.py amsmd-plot COPYONLY)
endif()
if(PROJECT_IS_TOP_LEVEL)
  include(tools/cmake/install.cmake)
endif()
if(AMSMD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
