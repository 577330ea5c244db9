if(NOT TARGET domain)
  return()
endif()

add_library(main-simulation-mpi OBJECT
  choices.c commands.c launch.c main.c measure.c tallies.c verify.c)
target_link_libraries(main-simulation-mpi PUBLIC domain PkgConfig::jansson)
foreach(build IN LISTS DEMBENCH_BUILDS)
  add_executable(${build}.simulation-mpi)
  target_link_libraries(${build}.simulation-mpi PRIVATE main-simulation-mpi dembench-${build})
  set_target_properties(${build}.simulation-mpi PROPERTIES OUTPUT_NAME simulation-mpi
    RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/${build})
endforeach()
