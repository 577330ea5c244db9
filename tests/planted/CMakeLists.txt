# The planted variant, in a folder that a campaign's `drivers` can name.
set(DEMBENCH_DRIVER_TREE ${CMAKE_CURRENT_BINARY_DIR}/tree)
set(DEMBENCH_BUILDS ${best_build})
dembench_variant(summation planted planted.c APART)
file(MAKE_DIRECTORY ${DEMBENCH_DRIVER_TREE}/${best_build})
foreach(file IN ITEMS manifest.json summation-planted.manifest.json)
  file(CREATE_LINK ${CMAKE_BINARY_DIR}/${best_build}/manifest.json
    ${DEMBENCH_DRIVER_TREE}/${best_build}/${file} SYMBOLIC)
endforeach()
file(CREATE_LINK ${CMAKE_BINARY_DIR}/${best_build}/libdembench-${best_build}.so
  ${DEMBENCH_DRIVER_TREE}/${best_build}/libdembench-${best_build}.so SYMBOLIC)

dembench_test(stage-clock test_stage_clock.c LIBRARIES support)
dembench_test(diagnosis test_diagnosis.c LIBRARIES harness)
dembench_test(planted test_planted.c LIBRARIES campaign-bench)
target_compile_definitions(test-planted PRIVATE PLANTED_TREE="${DEMBENCH_DRIVER_TREE}"
  BEST_BUILD="${best_build}")
add_dependencies(planted.${best_build} ${best_build}.summation-planted)
if(CMAKE_C_FLAGS MATCHES "-fsanitize")
  target_compile_definitions(test-planted PRIVATE SANITIZED)
  set_property(TEST planted.${best_build} APPEND PROPERTY ENVIRONMENT
    LSAN_OPTIONS=suppressions=${CMAKE_CURRENT_SOURCE_DIR}/runtime_leaks.txt:print_suppressions=0)
endif()
