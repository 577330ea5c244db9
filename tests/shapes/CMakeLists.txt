dembench_test(shapes test_shapes.c LIBRARIES PkgConfig::qhull)
