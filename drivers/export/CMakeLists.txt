dembench_cold_library(export
  command.c clumps.c deck.c files.c hertz.c lammps.c liggghts.c run.c stl.c)
