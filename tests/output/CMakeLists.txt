set(simulation $<TARGET_FILE:${best_build}.simulation>)

dembench_test(snapshots test_snapshots.c)
target_compile_definitions(test-snapshots PRIVATE SIMULATION="${simulation}")
add_dependencies(snapshots.${best_build} ${best_build}.simulation)

# Debian's VTK is a module of Debian's own Python, which need not be the first in PATH.
dembench_forget_if_gone(DEMBENCH_PYTHON)
find_program(DEMBENCH_PYTHON python3 HINTS /usr/bin)
if(DEMBENCH_PYTHON)
  add_test(NAME frames
    COMMAND ${DEMBENCH_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/test_frames.py ${simulation})
  set_tests_properties(frames PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 600
    ENVIRONMENT DEMBENCH_CACHE=${CMAKE_BINARY_DIR}/test-cache)
else()
  dembench_skipped_test("Python with VTK (python3-vtk9)" frames)
endif()
