dembench_test(integrators test_integrators.c EVERY_BUILD)
dembench_test(physics test_physics.c EVERY_BUILD)
dembench_test(stepping test_stepping.c)
