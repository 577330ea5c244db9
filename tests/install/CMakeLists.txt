list(JOIN DEMBENCH_BUILDS "\",\"" builds)
foreach(test library library-laws)
  # It links the public library alone, as a user's program does.
  string(REPLACE - _ file test_${test}.c)
  add_executable(${test}-test ${file})
  target_link_libraries(${test}-test PRIVATE library PkgConfig::cmocka m)
  target_compile_definitions(${test}-test PRIVATE BUILDS="${builds}")
  add_test(NAME ${test} COMMAND ${test}-test)
  # LeakSanitizer 14 crashes on the thread-local storage of a module that dlopen has loaded.
  set_tests_properties(${test} PROPERTIES ENVIRONMENT ASAN_OPTIONS=intercept_tls_get_addr=0)
endforeach()
if(NOT CMAKE_CROSSCOMPILING)
  target_compile_definitions(library-laws-test PRIVATE DEMBENCH="${CMAKE_BINARY_DIR}/bin/dembench")
endif()

# The examples' projects build these. Here they meet the project's warnings, and its linter.
add_library(examples OBJECT
  ${PROJECT_SOURCE_DIR}/examples/kernel/one_axis.c ${PROJECT_SOURCE_DIR}/examples/library/stack.c
  ${PROJECT_SOURCE_DIR}/examples/law/walton_braun.c ${PROJECT_SOURCE_DIR}/examples/fortran/variant.c
  ${PROJECT_SOURCE_DIR}/examples/library/shear.c)
if(CMAKE_CXX_COMPILER)
  target_sources(examples PRIVATE ${PROJECT_SOURCE_DIR}/examples/cpp/std_sort.cpp)
endif()
target_link_libraries(examples PRIVATE library)

if(NOT CMAKE_CROSSCOMPILING)
  add_test(NAME usage COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/usage ${CMAKE_BINARY_DIR})
  add_test(NAME installed COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/as-a-user ${CMAKE_BINARY_DIR})
  add_test(NAME set-up COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/set-up ${CMAKE_BINARY_DIR})
  set_tests_properties(set-up PROPERTIES TIMEOUT 600)
  set_tests_properties(installed PROPERTIES TIMEOUT 600
    ENVIRONMENT "CC=${CMAKE_C_COMPILER};CFLAGS=${CMAKE_C_FLAGS}")

  foreach(language cpp fortran)
    add_test(NAME installed-${language}
      COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/other-language ${CMAKE_BINARY_DIR} ${language})
    set_tests_properties(installed-${language} PROPERTIES TIMEOUT 600 SKIP_RETURN_CODE 77
      ENVIRONMENT "CC=${CMAKE_C_COMPILER};CFLAGS=${CMAKE_C_FLAGS}")
  endforeach()
  foreach(compiler g++ clang++)
    string(REPLACE ++ xx name headers-${compiler})
    add_test(NAME ${name} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/headers-as-cpp ${compiler})
    set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77)
  endforeach()
endif()
