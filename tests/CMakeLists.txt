dembench_pkg_config(cmocka REQUIRED IMPORTED_TARGET cmocka)

# Tests of code that is the same in every build link the best one that has OpenMP.
set(threaded_builds ${DEMBENCH_BUILDS})
list(FILTER threaded_builds EXCLUDE REGEX "-serial$")
list(GET threaded_builds -1 best_build)

# ctest starts these first, so that none of them is left to run alone at the end.
set(long_tests campaign-real counter-simulation law-energy mesh-motion opencl-agreement opencl-driver
  opencl-impacts peer-programs sphere-public-data)

# The threads or ranks of these meet at many thousand barriers. Beside another test, each meeting
# would wait for that test's time slice.
set(lockstep_tests mpi-agreement mpi-commands sphere-cases stepping threads)

# These are also run under ThreadSanitizer.
set(threaded_tests broadphase summation threads)
add_custom_target(threaded-tests)

# dembench_skipped_test(NEEDS NAME...), for tests that cannot be built here.
function(dembench_skipped_test needs)
  foreach(name IN LISTS ARGN)
    add_test(NAME ${name} COMMAND sh -c "echo 'Skipped: it needs ${needs}'; exit 77")
    set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77)
  endforeach()
endfunction()

# dembench_test(NAME SOURCE... [EVERY_BUILD] [LIBRARIES library...])
#
# A cmocka program. With EVERY_BUILD it runs once against each instruction set's kernels. It finds
# the source and build trees through SOURCE_DIR and BUILD_DIR, and exits with 77 if it is skipped.
function(dembench_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "EVERY_BUILD" "" "LIBRARIES")
  add_library(test-${name} OBJECT ${arg_UNPARSED_ARGUMENTS})
  target_link_libraries(test-${name} PUBLIC PkgConfig::cmocka ${arg_LIBRARIES})
  target_compile_definitions(test-${name} PRIVATE
    SOURCE_DIR="${PROJECT_SOURCE_DIR}" BUILD_DIR="${CMAKE_BINARY_DIR}")
  set(builds ${best_build})
  if(arg_EVERY_BUILD)
    set(builds ${threaded_builds})
  endif()
  foreach(build IN LISTS builds)
    add_executable(${name}.${build})
    target_link_libraries(${name}.${build} PRIVATE test-${name} dembench-${build})
    add_test(NAME ${name}.${build} COMMAND ${PROJECT_SOURCE_DIR}/tests/support/run-cmocka
      ${CMAKE_CROSSCOMPILING_EMULATOR} $<TARGET_FILE:${name}.${build}>)
    # Teams often outnumber the cores, and a thread that spins then only holds up the others.
    set_tests_properties(${name}.${build} PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 600
      ENVIRONMENT "DEMBENCH_CACHE=${CMAKE_BINARY_DIR}/test-cache;OMP_WAIT_POLICY=passive")
    if(name IN_LIST long_tests)
      set_tests_properties(${name}.${build} PROPERTIES COST 1000)
    endif()
    if(name IN_LIST threaded_tests)
      set_tests_properties(${name}.${build} PROPERTIES LABELS threaded)
      add_dependencies(threaded-tests ${name}.${build})
    endif()
    if(name IN_LIST lockstep_tests)
      set_tests_properties(${name}.${build} PROPERTIES PROCESSORS 2)
    endif()
  endforeach()
endfunction()

file(GLOB folders CONFIGURE_DEPENDS */CMakeLists.txt)
# Many other tests start programs of the tree, which the host could not execute by itself.
if(CMAKE_CROSSCOMPILING)
  list(FILTER folders INCLUDE REGEX "/kernels/CMakeLists.txt$")
endif()
foreach(folder IN LISTS folders)
  get_filename_component(folder ${folder} DIRECTORY)
  add_subdirectory(${folder})
endforeach()
