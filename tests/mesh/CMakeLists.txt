dembench_test(mesh-files test_files.c)
