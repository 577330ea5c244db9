if(NOT dembench_has_opencl)
  dembench_skipped_test("OpenCL (ocl-icd-opencl-dev)" opencl-impacts opencl-agreement opencl-driver
    opencl-walls opencl-wrong)
  return()
endif()

# PoCL takes seconds to compile the kernels, so the programs share a cache and run one at a time.
foreach(name impacts agreement driver walls wrong)
  dembench_test(opencl-${name} test_${name}.c LIBRARIES opencl-backend)
  set_property(TEST opencl-${name}.${best_build} APPEND PROPERTY ENVIRONMENT
    POCL_CACHE_DIR=${CMAKE_BINARY_DIR}/pocl-cache
    LSAN_OPTIONS=suppressions=${CMAKE_CURRENT_SOURCE_DIR}/platform_leaks.txt:print_suppressions=0)
  set_property(TEST opencl-${name}.${best_build} PROPERTY RESOURCE_LOCK pocl-cache)
endforeach()
target_compile_definitions(test-opencl-driver PRIVATE DRIVERS="${CMAKE_BINARY_DIR}/${best_build}")
add_dependencies(opencl-driver.${best_build} ${best_build}.step-opencl ${best_build}.simulation)
