# The harness links this too.
dembench_cold_library(support
  error.c
)
target_link_libraries(support PUBLIC PkgConfig::yaml PkgConfig::jansson m)
