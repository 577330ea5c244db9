dembench_hot_sources(ellipsoid.c)
dembench_hot_sources(polyhedron.c)
dembench_hot_sources(sphere.c)
dembench_hot_sources(mesh.c)
