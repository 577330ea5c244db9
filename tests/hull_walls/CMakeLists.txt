dembench_test(hull-wall-contacts test_contacts.c meshes.c EVERY_BUILD)
dembench_test(hull-wall-motion test_motion.c meshes.c)
