# It links the public library alone, as a user's program does.
add_executable(library-test test_library.c)
target_link_libraries(library-test PRIVATE library PkgConfig::cmocka m)
list(JOIN DEMBENCH_BUILDS "\",\"" builds)
target_compile_definitions(library-test PRIVATE BUILDS="${builds}")
add_test(NAME library COMMAND library-test)
# LeakSanitizer 14 crashes on the thread-local storage of a module that dlopen has loaded.
set_tests_properties(library PROPERTIES ENVIRONMENT ASAN_OPTIONS=intercept_tls_get_addr=0)

# The examples' projects build these. Here they meet the project's warnings, and its linter.
add_library(examples OBJECT
  ${PROJECT_SOURCE_DIR}/examples/kernel/one_axis.c ${PROJECT_SOURCE_DIR}/examples/library/stack.c
  ${PROJECT_SOURCE_DIR}/examples/law/walton_braun.c)
target_link_libraries(examples PRIVATE library)

if(NOT CMAKE_CROSSCOMPILING)
  add_test(NAME usage COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/usage ${CMAKE_BINARY_DIR})
  add_test(NAME installed COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/as-a-user ${CMAKE_BINARY_DIR})
  add_test(NAME set-up COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/set-up ${CMAKE_BINARY_DIR})
  set_tests_properties(set-up PROPERTIES TIMEOUT 600)
  set_tests_properties(installed PROPERTIES TIMEOUT 600
    ENVIRONMENT "CC=${CMAKE_C_COMPILER};CFLAGS=${CMAKE_C_FLAGS}")
endif()
