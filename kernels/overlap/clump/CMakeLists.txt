dembench_cold_library(clump-walls on_mesh.c walls.c)
dembench_hot_sources(near_history.c near_spheres.c placed_spheres.c)
dembench_variant(overlap plain plain.c SHAPE clump)
dembench_variant(overlap culled culled.c SHAPE clump)
