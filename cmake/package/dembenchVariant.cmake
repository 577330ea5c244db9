# dembench_variant(FAMILY NAME SOURCE... [SHAPE shape] [LIBRARIES library...])
#
# Makes the driver <build>/<family>[-<shape>]-<name> in the project's build folder, for each of
# dembench_BUILDS, from sources that export the struct <family>[_<shape>]_<name>. Its target is
# <build>.<driver>. A campaign finds it through its key `drivers`. The sources may be C, C++ or
# Fortran, and all get the build's flags and its OpenMP.
function(dembench_variant family name)
  cmake_parse_arguments(PARSE_ARGV 2 arg "" "SHAPE" "LIBRARIES")
  _dembench_check_variant("${family}" "${name}" "${arg_SHAPE}")
  _dembench_languages(languages ${arg_UNPARSED_ARGUMENTS})
  foreach(language IN LISTS languages)
    _dembench_check_compiler(${language})
  endforeach()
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
      _dembench_use_openmp(${target})
    endif()
    if(languages MATCHES "CXX")
      target_compile_features(${target} PRIVATE cxx_std_17)
    endif()
    # Hidden, or a function of yours could take the place of the reference's with the same name.
    set_target_properties(${target} PROPERTIES OUTPUT_NAME ${driver} C_VISIBILITY_PRESET hidden
      CXX_VISIBILITY_PRESET hidden
      Fortran_MODULE_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/modules/${target}"
      RUNTIME_OUTPUT_DIRECTORY "$<1:${CMAKE_BINARY_DIR}/${build}>"
      LINK_DEPENDS "${installed}/manifest.json")
    if(languages MATCHES "Fortran") # gfortran ignores -fvisibility
      target_link_options(${target} PRIVATE
        "LINKER:--version-script=${CMAKE_CURRENT_FUNCTION_LIST_DIR}/hidden.map")
    endif()
    # By this a campaign knows a driver that was built against another dembench.
    add_custom_command(TARGET ${target} POST_BUILD VERBATIM COMMAND ${CMAKE_COMMAND} -E copy
      "${installed}/manifest.json" "$<TARGET_FILE:${target}>.manifest.json")
  endforeach()
endfunction()

function(_dembench_check_variant family name shape)
  set(shapes polyhedron sphere polygon ellipsoid polyellipsoid mesh clump)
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

# The languages of these sources, and C, which the driver's main is written in.
function(_dembench_languages result)
  set(languages C)
  foreach(source IN LISTS ARGN)
    if(source MATCHES "\\.(cpp|cxx|cc|C)$")
      list(APPEND languages CXX)
    elseif(source MATCHES "\\.([fF](77|90|95|03|08)?|for|FOR)$")
      list(APPEND languages Fortran)
    endif()
  endforeach()
  list(REMOVE_DUPLICATES languages)
  set(${result} ${languages} PARENT_SCOPE)
endfunction()

# Records name dembench's compiler. And gcc and clang each have an OpenMP runtime of their own, which
# would not know of the other's threads. A driver links only that of C, so other code either runs on
# it or fails to link.
function(_dembench_check_compiler language)
  set(ours "${_dembench_compiler} ${_dembench_compiler_version}")
  set(yours "${CMAKE_${language}_COMPILER_ID} ${CMAKE_${language}_COMPILER_VERSION}")
  if(NOT CMAKE_${language}_COMPILER_LOADED)
    message(FATAL_ERROR "dembench_variant: add ${language} to the languages of your project()")
  elseif(language STREQUAL "C" AND NOT CMAKE_C_COMPILER_ID STREQUAL _dembench_compiler)
    message(FATAL_ERROR "dembench_variant: this dembench was built with ${ours}, and your project "
      "uses ${yours}. Set CC, and configure a new build folder")
  elseif(NOT ours STREQUAL yours)
    message(WARNING
      "dembench_variant: records will name ${ours}, but your variant's ${language} gets ${yours}")
  endif()
endfunction()

# The runtime is that of C, whose parallel region the other languages' directives bind to.
function(_dembench_use_openmp target)
  if(NOT TARGET OpenMP::OpenMP_C)
    find_package(OpenMP REQUIRED COMPONENTS C)
  endif()
  target_link_libraries(${target} PRIVATE OpenMP::OpenMP_C)
  target_compile_options(${target} PRIVATE
    "$<$<COMPILE_LANGUAGE:CXX>:SHELL:${OpenMP_C_FLAGS}>" "$<$<COMPILE_LANGUAGE:Fortran>:-fopenmp>")
endfunction()
