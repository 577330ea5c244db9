if(DEMBENCH_PYTHON)
  add_test(NAME processes
    COMMAND ${DEMBENCH_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/test_processes.py
      $<TARGET_FILE:dembench>)
  set_tests_properties(processes PROPERTIES TIMEOUT 900
    ENVIRONMENT DEMBENCH_CACHE=${CMAKE_BINARY_DIR}/test-cache)
else()
  dembench_skipped_test("Python 3" processes)
endif()
