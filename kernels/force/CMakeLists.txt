dembench_cold_library(named-forces force.c)
