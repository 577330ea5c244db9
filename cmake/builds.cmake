# A build is a folder of drivers for one instruction set, with or without OpenMP. Each has a
# library, libdembench-<build>.so, that holds its kernels.

include(CheckCCompilerFlag)
include(CheckCSourceRuns)

# Every level that this machine can execute.
function(dembench_host_builds result)
  set(levels scalar)
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64")
    list(APPEND levels neon)
  elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT CMAKE_CROSSCOMPILING)
    set(has __builtin_cpu_supports)
    check_c_source_runs(
      "int main(void) { return !(${has}(\"avx2\") && ${has}(\"fma\") && ${has}(\"bmi2\")); }"
      DEMBENCH_HOST_AVX2)
    check_c_source_runs(
      "int main(void) { return !(${has}(\"avx512vl\") && ${has}(\"avx512dq\") && ${has}(\"avx512bw\")); }"
      DEMBENCH_HOST_AVX512)
    if(DEMBENCH_HOST_AVX2)
      list(APPEND levels avx2)
    endif()
    if(DEMBENCH_HOST_AVX512)
      list(APPEND levels avx512)
    endif()
  endif()
  set(builds)
  foreach(level IN LISTS levels)
    list(APPEND builds ${level} ${level}-serial)
  endforeach()
  set(${result} ${builds} PARENT_SCOPE)
endfunction()

set(DEMBENCH_BUILDS "" CACHE STRING
  "Builds to make, such as avx2;avx2-serial. Empty for all that this machine runs")
if(NOT DEMBENCH_BUILDS)
  dembench_host_builds(DEMBENCH_BUILDS)
endif()

# None of these changes a result beyond fusing a multiply with an add.
set(dembench_kernel_flags -fno-math-errno -fno-trapping-math -ffp-contract=fast
  -fno-semantic-interposition)
set(dembench_scalar_flags -fno-tree-vectorize -fno-tree-slp-vectorize)
set(dembench_neon_flags -ftree-vectorize)
set(dembench_avx2_flags -ftree-vectorize -mavx2 -mfma -mbmi -mbmi2 -mpopcnt)
set(dembench_avx512_flags ${dembench_avx2_flags} -mavx512f -mavx512dq -mavx512vl -mavx512bw)
# Without these gcc copies structs of vectors in halves, and a load of a whole one then stalls.
# They are not handed on to users' variants, whose compiler may lack them.
check_c_compiler_flag(-mmove-max=256 DEMBENCH_HAS_MOVE_MAX)
if(DEMBENCH_HAS_MOVE_MAX)
  set(dembench_avx2_tuning -mmove-max=256 -mstore-max=256)
endif()

# A copy that was unpacked within some other repository must not take that one's commit.
if(EXISTS ${PROJECT_SOURCE_DIR}/.git)
  execute_process(COMMAND git describe --always --dirty --abbrev=12 --exclude=*
    WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
    OUTPUT_VARIABLE dembench_commit OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
endif()

function(dembench_json_text result text)
  string(REPLACE "\\" "\\\\" text "${text}")
  string(REPLACE "\"" "\\\"" text "${text}")
  set(${result} "\"${text}\"" PARENT_SCOPE)
endfunction()

function(dembench_write_manifest build isa openmp)
  string(TOUPPER ${CMAKE_BUILD_TYPE} type)
  string(JOIN " " flags ${CMAKE_C_FLAGS} ${CMAKE_C_FLAGS_${type}} ${ARGN})
  dembench_json_text(flags "${flags}")
  set(commit null)
  if(dembench_commit)
    dembench_json_text(commit "${dembench_commit}")
  endif()
  dembench_generate(${CMAKE_BINARY_DIR}/${build}/manifest.json [[
{"name": "@build@", "isa": "@isa@", "openmp": @openmp@, "architecture": "@CMAKE_SYSTEM_PROCESSOR@",
 "compiler": "@CMAKE_C_COMPILER_ID@ @CMAKE_C_COMPILER_VERSION@", "flags": @flags@,
 "type": "@CMAKE_BUILD_TYPE@", "version": "@PROJECT_VERSION@", "commit": @commit@,
 "library": "libdembench-@build@.so"}
]])
endfunction()

foreach(build IN LISTS DEMBENCH_BUILDS)
  string(REGEX REPLACE "-serial$" "" isa ${build})
  if(NOT DEFINED dembench_${isa}_flags)
    message(FATAL_ERROR "DEMBENCH_BUILDS: '${build}' is not scalar, avx2, avx512 or neon")
  endif()
  string(TOUPPER ${isa} macro)
  set(flags ${dembench_kernel_flags} ${dembench_${isa}_flags})

  # Whatever links this library is compiled for its instruction set.
  add_library(dembench-${build} SHARED)
  set_target_properties(dembench-${build} PROPERTIES
    LIBRARY_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/${build})
  target_compile_definitions(dembench-${build} PUBLIC DEMBENCH_${macro})
  target_compile_options(dembench-${build} PUBLIC ${flags} PRIVATE ${dembench_${isa}_tuning})
  list(APPEND flags ${dembench_${isa}_tuning})
  target_link_libraries(dembench-${build} PUBLIC m)

  # A source without an OpenMP directive is the same code in a build and in its serial twin.
  if(NOT TARGET twins-${isa})
    add_library(twins-${isa} OBJECT)
    target_compile_definitions(twins-${isa} PRIVATE DEMBENCH_${macro} DEMBENCH_TWINS_SHARE)
    target_compile_options(twins-${isa} PRIVATE ${flags} -Werror=unknown-pragmas)
    list(APPEND dembench_levels ${isa})
  endif()
  target_link_libraries(dembench-${build} PRIVATE twins-${isa})
  # Parsing this header takes longer than compiling most kernels.
  if(isa MATCHES "^avx")
    target_precompile_headers(dembench-${build} PRIVATE <immintrin.h>)
    target_precompile_headers(twins-${isa} PRIVATE <immintrin.h>)
  endif()

  if(build STREQUAL isa)
    target_link_libraries(dembench-${build} PUBLIC OpenMP::OpenMP_C)
    dembench_write_manifest(${build} ${isa} true ${flags} ${OpenMP_C_FLAGS})
  else()
    dembench_write_manifest(${build} ${isa} false ${flags})
  endif()
endforeach()

# Whether a file, or a header of the project that it includes, has an OpenMP directive.
function(dembench_uses_openmp result file)
  get_property(found GLOBAL PROPERTY "dembench_openmp ${file}")
  if("${found}" STREQUAL "")
    set_property(GLOBAL PROPERTY "dembench_openmp ${file}" OFF)
    set(found OFF)
    if(EXISTS "${file}" AND NOT file MATCHES "kernels/core/team.h$")
      file(STRINGS "${file}" lines REGEX "OMP\\(|pragma omp|_OPENMP|omp\\.h|^#include \"")
      foreach(line IN LISTS lines)
        if(NOT line MATCHES "^#include \"(.*)\"")
          set(found ON)
        elseif(NOT found)
          dembench_uses_openmp(found "${PROJECT_SOURCE_DIR}/${CMAKE_MATCH_1}")
        endif()
      endforeach()
    endif()
    set_property(GLOBAL PROPERTY "dembench_openmp ${file}" ${found})
  endif()
  set(${result} ${found} PARENT_SCOPE)
endfunction()

# Sources in the hot path, compiled for each instruction set, and with and without OpenMP if they
# use it.
function(dembench_hot_sources)
  foreach(source IN LISTS ARGN)
    get_filename_component(source "${source}" ABSOLUTE)
    dembench_uses_openmp(threaded "${source}")
    if(threaded)
      list(TRANSFORM DEMBENCH_BUILDS PREPEND dembench- OUTPUT_VARIABLE targets)
    else()
      list(TRANSFORM dembench_levels PREPEND twins- OUTPUT_VARIABLE targets)
    endif()
    foreach(target IN LISTS targets)
      target_sources(${target} PRIVATE "${source}")
    endforeach()
  endforeach()
endfunction()

# dembench_source_in_floats(SOURCE [SYMBOL])
#
# Compiles a hot source once more with WIDE_FLOATS, as kernels/core/wide.h describes. If it exports
# SYMBOL, the copy exports SYMBOL_in_floats.
function(dembench_source_in_floats source)
  get_filename_component(source "${source}" ABSOLUTE)
  file(RELATIVE_PATH path ${PROJECT_SOURCE_DIR} "${source}")
  set(renaming "")
  if(ARGN)
    set(renaming "#define ${ARGN} ${ARGN}_in_floats\n")
  endif()
  set(copy ${CMAKE_BINARY_DIR}/generated/floats/${path})
  dembench_generate(${copy} [[
#define WIDE_FLOATS
@renaming@#include "@source@"
]])
  foreach(isa IN LISTS dembench_levels)
    target_sources(twins-${isa} PRIVATE ${copy})
  endforeach()
endfunction()

# An object library that is compiled once, and goes into the library of every build.
function(dembench_cold_library name)
  add_library(${name} OBJECT ${ARGN})
  file(RELATIVE_PATH folder ${PROJECT_SOURCE_DIR} ${CMAKE_CURRENT_SOURCE_DIR})
  if(folder MATCHES "^kernels")
    set_property(GLOBAL APPEND PROPERTY dembench_cold_kernels ${name})
  endif()
  foreach(build IN LISTS DEMBENCH_BUILDS)
    target_link_libraries(dembench-${build} PUBLIC ${name})
  endforeach()
endfunction()
