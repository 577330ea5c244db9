dembench_cold_library(counters
  children.c core_pmu.c cost.c counters.c energy.c entries.c likwid.c pages.c papi.c perf.c
  perf_named.c perf_recipes.c plan.c pmu_events.c valgrind.c)
target_link_libraries(counters PUBLIC PkgConfig::hwloc PkgConfig::jansson)

# Only PAPI's header is needed now: the library is loaded when a counter asks for it.
if(dembench_has_papi)
  get_filename_component(papi_path ${PAPI_LIBRARY} REALPATH)
  target_include_directories(counters SYSTEM PRIVATE ${PAPI_INCLUDE_DIR})
  target_compile_definitions(counters PRIVATE PAPI_LIBRARY_PATH="${papi_path}")
endif()
