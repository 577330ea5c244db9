dembench_cold_library(export
  command.c deck.c files.c hertz.c lammps.c liggghts.c run.c stl.c)
