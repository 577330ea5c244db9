dembench_hot_sources(overlap_volume.c)
dembench_hot_sources(hertz_mindlin.c)
