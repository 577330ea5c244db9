# dembench_embed(TARGET SYMBOL FILE...)
#
# Compiles text files into a target as `const embedded_file SYMBOL[]` (see support/embedded.h), in
# the order given. Editing one of them makes the table again.
function(dembench_embed target symbol)
  set(arrays "")
  set(entries "")
  set(index 0)
  foreach(file IN LISTS ARGN)
    get_filename_component(file "${file}" ABSOLUTE)
    get_filename_component(name "${file}" NAME_WLE)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${file}")
    file(READ "${file}" bytes HEX)
    string(REGEX REPLACE "(..)" "0x\\1," bytes "${bytes}")
    string(APPEND arrays "static const unsigned char text_${index}[] = {${bytes}0};\n")
    string(APPEND entries "    {\"${name}\", (const char *)text_${index}},\n")
    math(EXPR index "${index} + 1")
  endforeach()
  set(source ${CMAKE_BINARY_DIR}/generated/${symbol}.c)
  dembench_generate(${source} [[
#include "support/embedded.h"
@arrays@
const embedded_file @symbol@[] = {
@entries@    {0},
};
]])
  target_sources(${target} PRIVATE ${source})
endfunction()
