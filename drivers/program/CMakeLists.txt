add_library(main-program OBJECT main.c child.c probe_file.c timing.c)
target_link_libraries(main-program PRIVATE PkgConfig::jansson PkgConfig::hwloc)
foreach(build IN LISTS DEMBENCH_BUILDS)
  add_executable(${build}.program)
  target_link_libraries(${build}.program PRIVATE main-program dembench-${build})
  set_target_properties(${build}.program PROPERTIES OUTPUT_NAME program
    RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/${build})
endforeach()
