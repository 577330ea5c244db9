dembench_test(polygon-overlap EVERY_BUILD
  test_overlap.c ../kernels/contestants.c ../kernels/qhull_oracle.c LIBRARIES PkgConfig::qhull)
foreach(build IN LISTS threaded_builds)
  set_property(TEST polygon-overlap.${build} APPEND PROPERTY ENVIRONMENT OMP_WAIT_POLICY=passive)
endforeach()
dembench_test(polygon-scenes test_scenes.c)
