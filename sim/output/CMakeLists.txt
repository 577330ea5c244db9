dembench_cold_library(output final_table.c frames.c body_memory.c run_state.c
  snapshot.c surface.c traits.c vtk.c)
