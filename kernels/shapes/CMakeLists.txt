dembench_cold_library(shapes faces.c hull.c mass.c shape.c)
target_link_libraries(shapes PUBLIC PkgConfig::qhull)
target_sources(shapes PRIVATE sphere.c)
target_sources(shapes PRIVATE mesh.c mesh_surface.c mesh_tree.c mesh_winding.c)
