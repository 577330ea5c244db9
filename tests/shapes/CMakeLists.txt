dembench_test(shapes test_shapes.c LIBRARIES PkgConfig::qhull)
dembench_test(wall-coarsening test_coarsen.c)
