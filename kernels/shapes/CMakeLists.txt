dembench_cold_library(shapes faces.c hull.c mass.c shape.c)
target_link_libraries(shapes PUBLIC PkgConfig::qhull)
target_sources(shapes PRIVATE sphere.c)
