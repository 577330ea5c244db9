foreach(name IN ITEMS stored programs)
  add_test(NAME release-${name} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/${name} ${CMAKE_BINARY_DIR})
  set_tests_properties(release-${name} PROPERTIES TIMEOUT 600 ENVIRONMENT
    "CC=${CMAKE_C_COMPILER};CFLAGS=${CMAKE_C_FLAGS};DEMBENCH_CACHE=${CMAKE_BINARY_DIR}/test-cache")
endforeach()
