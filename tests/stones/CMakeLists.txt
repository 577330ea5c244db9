dembench_test(stone-models test_models.c)
dembench_test(stone-angles test_angles.c)
dembench_test(stone-report test_report.c LIBRARIES report-fixtures)
