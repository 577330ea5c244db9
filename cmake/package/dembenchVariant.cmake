# dembench_variant(FAMILY NAME SOURCE... [SHAPE shape] [LIBRARIES library...])
#
# Makes the driver <build>/<family>[-<shape>]-<name> in the project's build folder, for each of
# dembench_BUILDS, from sources that export the struct <family>[_<shape>]_<name>. Its target is
# <build>.<driver>. A campaign finds it through its key `drivers`.
function(dembench_variant family name)
  cmake_parse_arguments(PARSE_ARGV 2 arg "" "SHAPE" "LIBRARIES")
  _dembench_check_variant("${family}" "${name}" "${arg_SHAPE}")
  _dembench_check_compiler()
  string(JOIN "-" driver ${family} ${arg_SHAPE} ${name})
  string(REPLACE "-" "_" symbol ${driver})
  set(stub "${CMAKE_CURRENT_BINARY_DIR}/generated/${driver}.c")
  configure_file("${CMAKE_CURRENT_FUNCTION_LIST_DIR}/driver.c.in" "${stub}" @ONLY)

  foreach(build IN LISTS dembench_BUILDS)
    get_target_property(library dembench::build-${build} IMPORTED_LOCATION)
    get_filename_component(installed "${library}" DIRECTORY)
    if(EXISTS "${installed}/${driver}")
      message(FATAL_ERROR "dembench_variant: dembench has a ${family} '${name}' of its own")
    endif()

    set(target ${build}.${driver})
    add_executable(${target} "${stub}" ${arg_UNPARSED_ARGUMENTS})
    target_link_libraries(${target} PRIVATE dembench::build-${build} ${arg_LIBRARIES})
    if(NOT build MATCHES "-serial$")
      if(NOT TARGET OpenMP::OpenMP_C)
        find_package(OpenMP REQUIRED COMPONENTS C)
      endif()
      target_link_libraries(${target} PRIVATE OpenMP::OpenMP_C)
    endif()
    # Hidden, or a function of yours could take the place of the reference's with the same name.
    set_target_properties(${target} PROPERTIES OUTPUT_NAME ${driver} C_VISIBILITY_PRESET hidden
      RUNTIME_OUTPUT_DIRECTORY "$<1:${CMAKE_BINARY_DIR}/${build}>"
      LINK_DEPENDS "${installed}/manifest.json")
    # By this a campaign knows a driver that was built against another dembench.
    add_custom_command(TARGET ${target} POST_BUILD VERBATIM COMMAND ${CMAKE_COMMAND} -E copy
      "${installed}/manifest.json" "$<TARGET_FILE:${target}>.manifest.json")
  endforeach()
endfunction()

function(_dembench_check_variant family name shape)
  set(shapes polyhedron sphere polygon ellipsoid polyellipsoid mesh)
  list(JOIN shapes "|" any_shape)
  if(NOT family MATCHES "^(broadphase|overlap|summation|integrator|law)$")
    set(fault "'${family}' is not broadphase, overlap, summation, integrator or law")
  elseif(NOT name MATCHES "^[A-Za-z0-9_-]+$" OR name STREQUAL "all")
    set(fault "'${name}' cannot be a name: use letters, digits, - and _, and not 'all'")
  elseif(family STREQUAL "overlap" AND NOT shape MATCHES "^(${any_shape})$")
    set(fault "an overlap variant needs SHAPE ${any_shape}")
  elseif(NOT family STREQUAL "overlap" AND shape)
    set(fault "only an overlap variant has a SHAPE")
  else()
    return()
  endif()
  message(FATAL_ERROR "dembench_variant: ${fault}")
endfunction()

# Records name dembench's compiler. And gcc and clang each have an OpenMP runtime of their own, which
# would not know of the other's threads.
function(_dembench_check_compiler)
  set(ours "${_dembench_compiler} ${_dembench_compiler_version}")
  set(yours "${CMAKE_C_COMPILER_ID} ${CMAKE_C_COMPILER_VERSION}")
  if(NOT CMAKE_C_COMPILER_ID STREQUAL _dembench_compiler)
    message(FATAL_ERROR "dembench_variant: this dembench was built with ${ours}, and your project "
      "uses ${yours}. Set CC, and configure a new build folder")
  elseif(NOT ours STREQUAL yours)
    message(WARNING "dembench_variant: records will name ${ours}, but your variant gets ${yours}")
  endif()
endfunction()
