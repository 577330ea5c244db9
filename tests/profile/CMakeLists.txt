add_library(sampling-stand-in MODULE kernel_stand_in.c)
target_link_libraries(sampling-stand-in PRIVATE ${CMAKE_DL_LIBS})
target_compile_options(sampling-stand-in PRIVATE -fno-sanitize=all)
target_link_options(sampling-stand-in PRIVATE -fno-sanitize=all)

dembench_test(profile-sums test_sums.c LIBRARIES harness)

if(NOT DEMBENCH_PYTHON OR NOT dembench_has_elfutils)
  dembench_skipped_test("Python 3 and elfutils (libdw-dev)"
    profile-command profile-perf profile-browser)
  return()
endif()
foreach(part IN ITEMS command perf browser)
  add_test(NAME profile-${part}
    COMMAND ${DEMBENCH_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/test_profile.py $<TARGET_FILE:dembench>
      $<TARGET_FILE:${best_build}.summation-planted> $<TARGET_FILE:sampling-stand-in> ${part})
  set_tests_properties(profile-${part} PROPERTIES TIMEOUT 600 SKIP_RETURN_CODE 77
    ENVIRONMENT "DEMBENCH_CACHE=${CMAKE_BINARY_DIR}/test-cache;OMP_WAIT_POLICY=passive")
endforeach()
