# Everything but main, so that tests can link it. It holds no kernel: it starts drivers.
add_library(harness STATIC
  build_tree.c
  changes.c
  doctor.c
  fits.c
  installation.c
  list.c
  machine.c
  shell.c
  simulation.c
  statistics.c
)
target_link_libraries(harness PUBLIC support topology)
target_compile_definitions(harness PUBLIC DEMBENCH_VERSION="${PROJECT_VERSION}")
set_source_files_properties(installation.c PROPERTIES COMPILE_DEFINITIONS
  "TREE_FROM_BIN=\"${dembench_tree_from_bin}\";DATA_FROM_BIN=\"${dembench_data_from_bin}\"")

# Each adds its sources to the library.
add_subdirectory(counters)
add_subdirectory(profile)
add_subdirectory(diagnosis)
add_subdirectory(report)
add_subdirectory(run)
add_subdirectory(usage)

add_executable(dembench main.c)
target_link_libraries(dembench PRIVATE harness)
set_target_properties(dembench PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/bin)
