# dembench_variant(FAMILY NAME SOURCE... [SHAPE shape] [APART] [LIBRARIES library...])
#
# Makes the driver <build>/<family>[-<shape>]-<name> in every build, from sources that export the
# struct <family>[_<shape>]_<name>. The variant also joins the build's catalogue, from which whole
# simulations choose, unless it is APART: then only its own driver links it, as suits a peer.
function(dembench_variant family name)
  cmake_parse_arguments(PARSE_ARGV 2 arg "APART" "SHAPE" "LIBRARIES")
  string(JOIN "-" driver ${family} ${arg_SHAPE} ${name})
  string(REPLACE "-" "_" symbol ${driver})

  # The same few bytes serve every build.
  set(stub ${CMAKE_BINARY_DIR}/generated/${driver}.c)
  configure_file(${PROJECT_SOURCE_DIR}/cmake/package/driver.c.in ${stub} @ONLY)
  add_library(main-${driver} OBJECT ${stub})

  foreach(build IN LISTS DEMBENCH_BUILDS)
    set(target ${build}.${driver})
    add_executable(${target})
    target_link_libraries(${target} PRIVATE main-${driver} dembench-${build} ${arg_LIBRARIES})
    set_target_properties(${target} PROPERTIES OUTPUT_NAME ${driver}
      RUNTIME_OUTPUT_DIRECTORY ${DEMBENCH_DRIVER_TREE}/${build})
    if(arg_APART)
      target_sources(${target} PRIVATE ${arg_UNPARSED_ARGUMENTS})
    endif()
  endforeach()

  if(NOT arg_APART)
    dembench_hot_sources(${arg_UNPARSED_ARGUMENTS})
    set_property(GLOBAL APPEND_STRING PROPERTY dembench_declarations
      "extern const ${family}_variant ${symbol};\n")
    set_property(GLOBAL APPEND_STRING PROPERTY dembench_entries
      "    {\"${family}\", &${symbol}.info},\n")
  endif()
endfunction()

# Where drivers are put. A folder may set its own, as the tests do for their broken variants.
set(DEMBENCH_DRIVER_TREE ${CMAKE_BINARY_DIR})

# Call this after the last variant.
function(dembench_write_catalogues)
  get_property(declarations GLOBAL PROPERTY dembench_declarations)
  get_property(entries GLOBAL PROPERTY dembench_entries)
  dembench_generate(${CMAKE_BINARY_DIR}/generated/catalogue.c [[
#include "kernels/catalogue.h"
@declarations@
const catalogue_entry catalogue[] = {
@entries@    {0},
};
]])
  dembench_cold_library(catalogue ${CMAKE_BINARY_DIR}/generated/catalogue.c)
endfunction()
