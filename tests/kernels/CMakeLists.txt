# These find the variants in the catalogue, so a new one is tested without a change here.
add_library(variant-trials OBJECT contestants.c box_trial.c overlap_trial.c)
target_link_libraries(variant-trials PUBLIC PkgConfig::cmocka)

function(variant_test name)
  dembench_test(${name} EVERY_BUILD ${ARGN})
  foreach(build IN LISTS threaded_builds)
    target_link_libraries(${name}.${build} PRIVATE variant-trials)
  endforeach()
endfunction()

variant_test(broadphase test_broadphase.c)
variant_test(summation test_summation.c)
variant_test(overlap-cases test_overlap_cases.c)
variant_test(overlap-sequences test_overlap_sequences.c)
variant_test(overlap-tracks test_overlap_tracks.c)
variant_test(overlap-qhull test_overlap_qhull.c qhull_oracle.c LIBRARIES PkgConfig::qhull)
variant_test(overlap-drum test_overlap_drum.c LIBRARIES PkgConfig::jansson)
