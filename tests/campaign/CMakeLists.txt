# It is started some thousand times, which under a sanitizer would take minutes.
add_executable(fake-driver fake_driver.c)
foreach(helper IN ITEMS error files json string_list)
  target_sources(fake-driver PRIVATE ${PROJECT_SOURCE_DIR}/support/${helper}.c)
endforeach()
target_link_libraries(fake-driver PRIVATE PkgConfig::jansson m)
target_compile_options(fake-driver PRIVATE -fno-sanitize=all)
target_link_options(fake-driver PRIVATE -fno-sanitize=all)

add_library(campaign-bench STATIC bench.c)
target_link_libraries(campaign-bench PUBLIC harness PkgConfig::cmocka)
target_compile_definitions(campaign-bench PRIVATE
  BUILD_DIR="${CMAKE_BINARY_DIR}" FAKE_DRIVER="$<TARGET_FILE:fake-driver>")
add_dependencies(campaign-bench dembench fake-driver)

foreach(name IN ITEMS commands measure plan process resume runs)
  dembench_test(campaign-${name} test_${name}.c LIBRARIES campaign-bench)
endforeach()

dembench_test(campaign-programs test_programs.c LIBRARIES campaign-bench)

# Real drivers of broken variants, in a tree of their own that borrows the rest from the real one.
set(DEMBENCH_DRIVER_TREE ${CMAKE_CURRENT_BINARY_DIR}/broken-tree)
set(DEMBENCH_BUILDS ${best_build})
dembench_variant(broadphase forgetful broken/broadphase.c APART)
dembench_variant(overlap swollen broken/overlap.c SHAPE polyhedron APART)
foreach(name IN ITEMS zeros crash hang)
  dembench_variant(summation ${name} broken/summation.c APART)
endforeach()
file(MAKE_DIRECTORY ${DEMBENCH_DRIVER_TREE}/${best_build})
foreach(file IN ITEMS manifest.json simulation libdembench-${best_build}.so)
  file(CREATE_LINK ${CMAKE_BINARY_DIR}/${best_build}/${file}
    ${DEMBENCH_DRIVER_TREE}/${best_build}/${file} SYMBOLIC)
endforeach()

dembench_test(campaign-real test_real_drivers.c LIBRARIES campaign-bench)
target_compile_definitions(test-campaign-real PRIVATE BROKEN_TREE="${DEMBENCH_DRIVER_TREE}")
if(CMAKE_C_FLAGS MATCHES "-fsanitize")
  target_compile_definitions(test-campaign-real PRIVATE SANITIZED)
endif()
