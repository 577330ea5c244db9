dembench_test(scene-files test_files.c)
dembench_test(scene-generators test_generators.c)
dembench_test(scene-settled test_settled.c)
dembench_test(scene-public-data test_public_data.c)
