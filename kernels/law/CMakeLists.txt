dembench_cold_library(force-loop force_loop.c in_floats.c plain.c plain_loop.c)
dembench_hot_sources(fast_loop.c)

dembench_variant(law overlap-volume overlap_volume.c)
dembench_variant(law volume-potential volume_potential.c)
dembench_variant(law hertz-mindlin hertz_mindlin.c)
dembench_variant(law linear-spring linear_spring.c)
dembench_variant(law hooke-history hooke_history.c)
dembench_variant(law jkr jkr.c)
dembench_variant(law spring-dashpot spring_dashpot.c)

foreach(law hertz_mindlin hooke_history linear_spring overlap_volume)
  dembench_source_in_floats(${law}.c law_${law})
endforeach()
