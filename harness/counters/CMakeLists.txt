target_sources(harness PRIVATE
  callgrind.c
  ceilings.c
  counted_run.c
  counting.c
  derived.c
  examination.c
  likwid_count.c
  likwid_csv.c
  likwid_names.c
  likwid_run.c
  report/counters.c
  report/counts.c
  report/misses.c
  report/roofline.c
  request.c
  simulation.c
)
