# Lists the variants that are not built, for want of an optional library.

# dembench_absent(FAMILY NAME [SHAPE shape] NEEDS what)
#
# A variant that cannot be built here. A campaign that names it gets a `skipped` record.
function(dembench_absent family name)
  cmake_parse_arguments(PARSE_ARGV 2 arg "" "SHAPE;NEEDS" "")
  set(shape null)
  if(arg_SHAPE)
    dembench_json_text(shape ${arg_SHAPE})
  endif()
  dembench_json_text(reason "${name} was not built, as it needs ${arg_NEEDS}")
  set_property(GLOBAL APPEND PROPERTY dembench_absent
    "{\"family\": \"${family}\", \"name\": \"${name}\", \"shape\": ${shape}, \"reason\": ${reason}}")
endfunction()

# Writes absent.json at the top of the tree. Call this after the last dembench_absent.
function(dembench_write_absent)
  get_property(entries GLOBAL PROPERTY dembench_absent)
  list(JOIN entries ",\n " entries)
  dembench_generate(${CMAKE_BINARY_DIR}/absent.json "[@entries@]\n")
endfunction()
