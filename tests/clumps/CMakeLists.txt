dembench_test(clump-shapes test_shapes.c)
dembench_test(clump-motion test_motion.c EVERY_BUILD)
dembench_test(clump-mixer test_mixer.c)
dembench_test(clump-lammps test_lammps.c LIBRARIES export)
