dembench_cold_library(process
  census.c changes.c filling.c probes.c changing_run.c region.c room.c slope.c)
