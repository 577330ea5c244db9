dembench_test(ellipsoid-scenes test_scenes.c)
dembench_test(ellipsoid-contacts test_contacts.c trial.c oracle.c EVERY_BUILD)
dembench_test(ellipsoid-steps test_steps.c EVERY_BUILD)
foreach(build IN LISTS threaded_builds)
  # The teams outnumber the cores, so a thread that spins only holds up the others.
  set_property(TEST ellipsoid-steps.${build} APPEND PROPERTY ENVIRONMENT OMP_WAIT_POLICY=passive)
endforeach()
