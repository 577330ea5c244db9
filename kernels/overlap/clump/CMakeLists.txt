dembench_cold_library(clump-walls on_mesh.c)
dembench_variant(overlap plain plain.c SHAPE clump)
