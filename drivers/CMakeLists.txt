dembench_cold_library(drivers driver.c)
target_link_libraries(drivers PUBLIC PkgConfig::jansson PkgConfig::hwloc)
add_subdirectory(counters)

add_subdirectory(peers)
