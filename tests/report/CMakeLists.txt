add_library(report-fixtures STATIC gallery.c synthetic.c workspace.c)
target_link_libraries(report-fixtures PUBLIC harness PkgConfig::cmocka)

dembench_test(statistics test_statistics.c LIBRARIES report-fixtures)
dembench_test(report-answers test_answers.c LIBRARIES report-fixtures)
dembench_test(report-files test_files.c LIBRARIES report-fixtures)
dembench_test(compare test_compare.c LIBRARIES report-fixtures)

# For scripts/check-compare. It stays out of the builds' own folders, where campaigns would find it.
set(DEMBENCH_DRIVER_TREE ${CMAKE_CURRENT_BINARY_DIR})
dembench_variant(broadphase delayed delayed_broadphase.c APART)
