dembench_test(counter-entries test_entries.c LIBRARIES harness)
dembench_test(counter-hybrid test_hybrid.c LIBRARIES PkgConfig::jansson)
dembench_test(counter-likwid-names test_likwid_names.c LIBRARIES harness)
dembench_test(counter-named test_named.c stand_in_kernel.c LIBRARIES PkgConfig::jansson ${CMAKE_DL_LIBS})
dembench_test(counter-older test_older.c LIBRARIES harness)
dembench_test(counter-energy test_energy.c LIBRARIES PkgConfig::jansson)
dembench_test(counter-perf test_perf.c LIBRARIES PkgConfig::jansson)

dembench_forget_if_gone(PAPI_SDE_LIBRARY)
find_library(PAPI_SDE_LIBRARY sde HINTS ENV PAPI_DIR ENV PAPI_ROOT PATH_SUFFIXES lib lib64)
if(dembench_has_papi AND PAPI_SDE_LIBRARY AND EXISTS ${PAPI_INCLUDE_DIR}/sde_lib.h)
  dembench_test(counter-papi test_papi.c LIBRARIES PkgConfig::jansson ${PAPI_SDE_LIBRARY})
  target_include_directories(test-counter-papi SYSTEM PRIVATE ${PAPI_INCLUDE_DIR})
  # A component of PAPI throws a C++ exception, which ASan survives only with this loaded first.
  target_link_libraries(counter-papi.${best_build} PRIVATE -Wl,--no-as-needed -l:libstdc++.so.6)
else()
  dembench_skipped_test("PAPI with its sde component (libpapi-dev)" counter-papi)
endif()

# valgrind runs neither AVX-512 nor sanitizers, so the workload has its own plain copy of the code.
# The name of its folder would not survive a shell, or likwid-perfctr's splitting of commands.
foreach(library IN ITEMS counters support)
  get_target_property(folder ${library} SOURCE_DIR)
  get_target_property(sources ${library} SOURCES)
  list(TRANSFORM sources PREPEND ${folder}/)
  list(APPEND workload_sources ${sources})
endforeach()
add_executable(counter-workload workload.c ${workload_sources}
  ${PROJECT_SOURCE_DIR}/kernels/core/memory.c ${PROJECT_SOURCE_DIR}/kernels/core/team.c)
target_link_libraries(counter-workload PRIVATE
  OpenMP::OpenMP_C PkgConfig::hwloc PkgConfig::jansson
  $<TARGET_PROPERTY:support,INTERFACE_LINK_LIBRARIES>)
set_target_properties(counter-workload PROPERTIES OUTPUT_NAME workload
  RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/it's a tree/scalar")

add_library(likwid-stand-in MODULE likwid/markers.c)
set_target_properties(likwid-stand-in PROPERTIES OUTPUT_NAME likwid SUFFIX .so.5)

foreach(target IN ITEMS counter-workload likwid-stand-in)
  target_compile_options(${target} PRIVATE -fno-sanitize=all -O1 -g0)
  target_link_options(${target} PRIVATE -fno-sanitize=all)
endforeach()

foreach(name IN ITEMS likwid simulation)
  dembench_test(counter-${name} test_${name}.c LIBRARIES harness)
  target_compile_definitions(test-counter-${name} PRIVATE ARCHITECTURE="${CMAKE_SYSTEM_PROCESSOR}")
  add_dependencies(counter-${name}.${best_build} counter-workload likwid-stand-in)
endforeach()
target_compile_definitions(test-counter-likwid PRIVATE
  DRIVER="$<TARGET_FILE:${best_build}.simulation>")
add_dependencies(counter-likwid.${best_build} ${best_build}.simulation)

dembench_test(counter-campaign test_campaign.c LIBRARIES campaign-bench)
dembench_test(counter-plots test_plots.c LIBRARIES report-fixtures)
