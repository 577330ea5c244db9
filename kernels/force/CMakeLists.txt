dembench_hot_sources(overlap_volume.c)
dembench_hot_sources(hertz_mindlin.c)
dembench_hot_sources(spring_dashpot.c)
dembench_cold_library(several-contacts several.c)
