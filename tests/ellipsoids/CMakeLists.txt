dembench_test(ellipsoid-scenes test_scenes.c)
dembench_test(ellipsoid-contacts test_contacts.c trial.c oracle.c EVERY_BUILD)
dembench_test(ellipsoid-steps test_steps.c EVERY_BUILD)
dembench_test(ellipsoid-walls test_walls.c)
