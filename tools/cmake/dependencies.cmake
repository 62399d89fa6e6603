# Finds the libraries. On a cluster, load their modules or list their prefixes in CMAKE_PREFIX_PATH.

# Defines amsmd_dep_NAME from one header and, unless it is header-only, one library.
function(amsmd_find name header package)
  add_library(amsmd_dep_${name} INTERFACE IMPORTED)
  find_path(AMSMD_${name}_INCLUDE_DIR ${header} PATH_SUFFIXES openblas HINTS ENV CPATH)
  set(needed AMSMD_${name}_INCLUDE_DIR)
  if(ARGN)
    find_library(AMSMD_${name}_LIBRARY NAMES ${ARGN} HINTS ENV LIBRARY_PATH)
    target_link_libraries(amsmd_dep_${name} INTERFACE ${AMSMD_${name}_LIBRARY})
    list(APPEND needed AMSMD_${name}_LIBRARY)
  endif()
  foreach(variable IN LISTS needed)
    if(NOT ${variable})
      message(FATAL_ERROR "${name} was not found. Install it (on Debian: ${package}), "
        "add its prefix to CMAKE_PREFIX_PATH, or set ${variable}.")
    endif()
  endforeach()
  target_include_directories(amsmd_dep_${name} INTERFACE ${AMSMD_${name}_INCLUDE_DIR})
endfunction()

amsmd_find(OPENBLAS cblas.h libopenblas-dev openblas)
amsmd_find(LAPACKE lapacke.h liblapacke-dev lapacke openblas) # most other builds of OpenBLAS hold it
amsmd_find(RANDOM123 Random123/philox.h librandom123-dev)
set(AMSMD_CORE_LIBRARIES ${AMSMD_LAPACKE_LIBRARY} ${AMSMD_OPENBLAS_LIBRARY} m)

if(AMSMD_RUNNER)
  find_package(MPI REQUIRED COMPONENTS C)
  find_package(HDF5 1.10.7 REQUIRED COMPONENTS C HL)
  amsmd_find(YAML yaml.h libyaml-dev yaml)
  amsmd_find(MATIO matio.h libmatio-dev matio)
  amsmd_find(ZLIB zlib.h zlib1g-dev z)
  set(AMSMD_RUNNER_LIBRARIES ${MPI_C_LIBRARIES} ${HDF5_C_HL_LIBRARIES} ${HDF5_C_LIBRARIES}
    ${AMSMD_YAML_LIBRARY} ${AMSMD_MATIO_LIBRARY} ${AMSMD_ZLIB_LIBRARY} ${AMSMD_CORE_LIBRARIES})
  list(REMOVE_DUPLICATES AMSMD_RUNNER_LIBRARIES)
endif()
