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

foreach(name IN ITEMS commands measure plan process resume)
  dembench_test(campaign-${name} test_${name}.c LIBRARIES campaign-bench)
endforeach()
