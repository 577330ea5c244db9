cmake_minimum_required(VERSION 3.18)
project(dembench VERSION 0.1.0 LANGUAGES C
  DESCRIPTION "Benchmarks and kernels for the discrete element method")

if(CMAKE_VERSION VERSION_LESS 3.21)
  add_compile_options($<$<COMPILE_LANGUAGE:C>:-std=c17>) # it does not know this standard
else()
  set(CMAKE_C_STANDARD 17)
  set(CMAKE_C_STANDARD_REQUIRED ON)
endif()
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_LINK_DEPENDS_NO_SHARED ON)
set(CMAKE_BUILD_RPATH_USE_ORIGIN ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Release or Debug" FORCE)
endif()
set(CMAKE_C_FLAGS_RELEASE "-O2 -g1")

option(DEMBENCH_TESTS "Build the tests" OFF)
option(DEMBENCH_WERROR "Treat warnings as errors" OFF)

add_compile_definitions(_GNU_SOURCE)
# The structs of the variant interface gain members at their ends, which may be left zero.
add_compile_options(-Wall -Wextra -Wno-missing-field-initializers
  "$<$<COMPILE_LANGUAGE:C>:-Wpedantic;-Wshadow;-Wconversion>"
  "$<$<COMPILE_LANGUAGE:C>:-Wstrict-prototypes;-Wmissing-prototypes;-Wvla;-Wformat=2>"
  $<$<BOOL:${DEMBENCH_WERROR}>:-Werror>)
# valgrind 3.19 gives up on clang's DWARF 5.
add_compile_options($<$<COMPILE_LANG_AND_ID:C,Clang>:-fdebug-default-version=4>
  $<$<COMPILE_LANG_AND_ID:CXX,Clang>:-fdebug-default-version=4>)
include_directories(${PROJECT_SOURCE_DIR})

find_package(OpenMP REQUIRED COMPONENTS C)
if(CMAKE_C_COMPILER_ID STREQUAL GNU)
  # By its flag: linked by its path, a conda prefix's own libgomp draws a warning for every target.
  set_target_properties(OpenMP::OpenMP_C PROPERTIES
    INTERFACE_LINK_LIBRARIES "" INTERFACE_LINK_OPTIONS ${OpenMP_C_FLAGS})
endif()
find_package(PkgConfig REQUIRED)
include(cmake/optional.cmake)
dembench_pkg_config(yaml REQUIRED IMPORTED_TARGET yaml-0.1)
dembench_pkg_config(jansson REQUIRED IMPORTED_TARGET jansson)
dembench_pkg_config(hwloc REQUIRED IMPORTED_TARGET hwloc)
dembench_pkg_config(qhull REQUIRED IMPORTED_TARGET qhull_r)

include(cmake/layout.cmake)
include(cmake/builds.cmake)
include(cmake/embed.cmake)
include(cmake/variants.cmake)
include(cmake/absent.cmake)

add_subdirectory(support)
add_subdirectory(kernels)
add_subdirectory(sim)
add_subdirectory(drivers)
add_subdirectory(harness)
add_subdirectory(library)

include(cmake/install.cmake)

if(DEMBENCH_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()

dembench_write_catalogues()
dembench_write_absent()
