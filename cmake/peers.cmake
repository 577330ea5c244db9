# Finds the peers' libraries, all of which are optional, and lists the peers that are not built.

include(CheckLanguage)

pkg_check_modules(ccd IMPORTED_TARGET ccd)
pkg_check_modules(bullet IMPORTED_TARGET bullet)
pkg_check_modules(bullet_double IMPORTED_TARGET bullet-float64)
pkg_check_modules(fcl QUIET fcl)
find_path(box2d_headers box2d/b2_collision.h)
find_library(box2d_library box2d)

set(dembench_has_box2d OFF)
set(dembench_has_bullet OFF)
set(dembench_has_fcl OFF)
if((bullet_FOUND AND bullet_double_FOUND) OR fcl_FOUND OR box2d_library)
  check_language(CXX)
  if(CMAKE_CXX_COMPILER)
    enable_language(CXX)
    set(CMAKE_CXX_STANDARD 17)
    if(bullet_FOUND AND bullet_double_FOUND)
      set(dembench_has_bullet ON)
    endif()
    set(dembench_has_fcl ${fcl_FOUND})
    if(box2d_headers AND box2d_library)
      set(dembench_has_box2d ON)
    endif()
  else()
    # Look again next time.
    unset(CMAKE_CXX_COMPILER CACHE)
    unset(CMAKE_CXX_COMPILER)
  endif()
endif()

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
  file(CONFIGURE OUTPUT ${CMAKE_BINARY_DIR}/absent.json @ONLY CONTENT "[@entries@]\n")
endfunction()
