foreach(name IN ITEMS memory placement topology)
  dembench_test(machine-${name} test_${name}.c LIBRARIES campaign-bench)
  target_compile_definitions(test-machine-${name} PRIVATE
    DRIVERS="${CMAKE_BINARY_DIR}/${best_build}")
  if(CMAKE_C_FLAGS MATCHES "-fsanitize")
    target_compile_definitions(test-machine-${name} PRIVATE SANITIZED)
  endif()
endforeach()
