dembench_test(law-closed-forms test_closed_forms.c EVERY_BUILD)
dembench_test(law-energy test_energy.c)

dembench_test(law-verification test_verification.c)
set(DEMBENCH_DRIVER_TREE ${CMAKE_CURRENT_BINARY_DIR})
set(DEMBENCH_BUILDS ${best_build})
dembench_variant(law forgetful forgetful.c APART)
dembench_variant(overlap own-loads ../release/variants/own_loads.c SHAPE sphere APART)
add_dependencies(law-verification.${best_build} ${best_build}.overlap-clump-culled)
target_compile_definitions(test-law-verification PRIVATE
  DRIVERS="${CMAKE_BINARY_DIR}/${best_build}" OWN_DRIVERS="${DEMBENCH_DRIVER_TREE}/${best_build}")
