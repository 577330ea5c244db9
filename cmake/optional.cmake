# Finds the optional libraries. One counts only if a small program compiles and links with it, and
# that is tried again in every configuration, so none is ever remembered wrongly. Each sets
# dembench_has_<name>, and most make the target dembench::<name>.

include(CheckLanguage)

# Makes the next build configure again when a file that matches a pattern comes or goes.
function(dembench_watch)
  file(GLOB unused CONFIGURE_DEPENDS ${ARGN})
endfunction()

# Forgets the cache entries whose names match.
function(dembench_forget pattern)
  get_cmake_property(entries CACHE_VARIABLES)
  list(FILTER entries INCLUDE REGEX "${pattern}")
  foreach(entry IN LISTS entries)
    unset(${entry} CACHE)
  endforeach()
endfunction()

# Forgets a cached path if the file that it stood for is gone. One that the user gave stays otherwise.
function(dembench_forget_if_gone entry)
  string(JOIN "/" path "${${entry}}" ${ARGN})
  # A bare name, such as clang++, is still to be looked up in PATH.
  if(IS_ABSOLUTE "${${entry}}" AND NOT EXISTS "${path}")
    unset(${entry} CACHE)
  endif()
endfunction()

function(dembench_left_out name why)
  message(NOTICE "Going on without ${name}, which is only partly installed: ${why}")
endfunction()

# dembench_probe(NAME HEADER header [CALL expression] [CXX] [INCLUDES dir...] [LIBRARIES library...]
#                [FLAGS flag...])
function(dembench_probe name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "CXX" "HEADER;CALL" "INCLUDES;LIBRARIES;FLAGS")
  set(folder ${CMAKE_BINARY_DIR}/probes)
  set(source ${folder}/${name}.c)
  if(arg_CXX)
    string(APPEND source pp)
  endif()
  file(WRITE ${source} "#include <${arg_HEADER}>\nint main(void) { ${arg_CALL}; return 0; }\n")
  list(TRANSFORM arg_INCLUDES APPEND /${arg_HEADER} OUTPUT_VARIABLE headers)
  set(files ${arg_LIBRARIES})
  list(FILTER files INCLUDE REGEX "^/")
  dembench_watch(${headers} ${files} ${dembench_system_includes}/${arg_HEADER})

  try_compile(dembench_probe_works ${folder} ${source} COMPILE_DEFINITIONS ${arg_FLAGS}
    CMAKE_FLAGS "-DINCLUDE_DIRECTORIES=${arg_INCLUDES}" LINK_LIBRARIES ${arg_LIBRARIES}
    OUTPUT_VARIABLE output)
  set(dembench_has_${name} ${dembench_probe_works} PARENT_SCOPE)
  if(dembench_probe_works)
    add_library(dembench::${name} INTERFACE IMPORTED GLOBAL)
    foreach(include IN LISTS arg_INCLUDES)
      if(IS_DIRECTORY "${include}")
        target_include_directories(dembench::${name} INTERFACE "${include}")
      endif()
    endforeach()
    target_compile_options(dembench::${name} INTERFACE ${arg_FLAGS})
    target_link_libraries(dembench::${name} INTERFACE ${arg_LIBRARIES})
  else()
    file(WRITE ${folder}/${name}.log "${output}")
    dembench_left_out(${name} "${folder}/${name}.log has the compiler's message")
  endif()
  unset(dembench_probe_works CACHE)
endfunction()

# pkg_check_modules, without what it remembers from the last time.
macro(dembench_pkg_config name)
  dembench_forget("^(${name}_[A-Z_]+|__pkg_config_checked_${name}|pkgcfg_lib_${name}_.*)$")
  pkg_check_modules(${name} ${ARGN})
endmacro()

# dembench_optional_package(NAME PKG_CONFIG_NAME HEADER header ...), as for dembench_probe.
macro(dembench_optional_package name module)
  set(dembench_has_${name} OFF)
  dembench_pkg_config(${name} QUIET ${module})
  if(${name}_FOUND)
    # Its other flags may choose a language standard, which is ours to do.
    list(FILTER ${name}_CFLAGS_OTHER INCLUDE REGEX "^-D")
    dembench_probe(${name} ${ARGN} INCLUDES ${${name}_INCLUDE_DIRS} FLAGS ${${name}_CFLAGS_OTHER}
      LIBRARIES ${${name}_LINK_LIBRARIES})
  endif()
endmacro()

# dembench_optional_library(NAME INCLUDE_ENTRY LIBRARY_ENTRY HEADER header NAMES library...
#                           [HINTS hint...] [SUFFIXES folder...] ...), for one without pkg-config.
function(dembench_optional_library name include library)
  cmake_parse_arguments(PARSE_ARGV 3 arg "CXX" "HEADER;CALL" "NAMES;HINTS;SUFFIXES;LIBRARIES")
  dembench_forget_if_gone(${include} ${arg_HEADER})
  dembench_forget_if_gone(${library})
  find_path(${include} ${arg_HEADER} HINTS ${arg_HINTS} PATH_SUFFIXES include ${arg_SUFFIXES})
  find_library(${library} NAMES ${arg_NAMES} HINTS ${arg_HINTS} PATH_SUFFIXES lib lib64)
  dembench_watch(${dembench_system_includes}/${arg_HEADER}
    ${dembench_system_includes}/*/${arg_HEADER})
  set(dembench_has_${name} OFF)
  if(${include} AND ${library})
    set(language "")
    if(arg_CXX)
      set(language CXX)
    endif()
    dembench_probe(${name} ${language} HEADER ${arg_HEADER} CALL "${arg_CALL}"
      INCLUDES ${${include}} LIBRARIES ${${library}} ${arg_LIBRARIES})
  elseif(${include})
    dembench_left_out(${name} "it has a header, but no library")
  endif()
  set(dembench_has_${name} ${dembench_has_${name}} PARENT_SCOPE)
endfunction()

# Debian's `lammps` and `openmpi-bin` bring an mpicc without its headers, and FindMPI ends the whole
# configuration if it meets that one.
function(dembench_mpi_wrapper_works result)
  set(source ${CMAKE_BINARY_DIR}/probes/mpicc.c)
  file(WRITE ${source} "#include <mpi.h>\nint main(void) { return MPI_Finalize(); }\n")
  execute_process(COMMAND ${MPI_C_COMPILER} ${source} -o ${source}.out
    RESULT_VARIABLE status OUTPUT_QUIET ERROR_QUIET)
  if(status EQUAL 0)
    set(${result} ON PARENT_SCOPE)
  else()
    dembench_left_out(MPI "${MPI_C_COMPILER} cannot build a program. Install libopenmpi-dev")
    set(${result} OFF PARENT_SCOPE)
  endif()
endfunction()

macro(dembench_find_mpi)
  # What FindMPI learnt from a wrapper is learnt again. Paths that the user gave instead stay.
  if(dembench_mpi_wrapper)
    dembench_forget("^MPI_(C_(HEADER_DIR|LIB_NAMES|WORKS|LINK_FLAGS|COMPILE_.*|.*INCLUDE_DIRS)|\
.*_LIBRARY|RESULT_.*)$")
  endif()
  if(IS_ABSOLUTE "${MPI_C_COMPILER}")
    dembench_forget_if_gone(MPI_C_COMPILER)
  endif()
  find_program(MPI_C_COMPILER NAMES mpicc mpiicc NAMES_PER_DIR
    HINTS ${MPI_HOME} ENV MPI_HOME ENV I_MPI_ROOT PATH_SUFFIXES bin)
  set(dembench_mpi_wrapper ${MPI_C_COMPILER} CACHE INTERNAL "")
  set(usable ON)
  if(MPI_C_COMPILER)
    dembench_mpi_wrapper_works(usable)
  endif()
  if(usable)
    set(MPI_CXX_SKIP_MPICXX ON)
    find_package(MPI 3 QUIET COMPONENTS C)
  endif()
  if(usable AND MPI_C_FOUND)
    set(dembench_has_mpi ON)
    dembench_watch(${MPI_C_LIBRARIES} ${MPI_C_HEADER_DIR}/mpi.h)
  endif()
endmacro()

# Installing or removing a development package nearly always changes pkg-config's files.
execute_process(COMMAND ${PKG_CONFIG_EXECUTABLE} --variable=pc_path pkg-config
  OUTPUT_VARIABLE folders OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
string(REGEX MATCHALL "[^:]+" folders "${folders}:$ENV{PKG_CONFIG_PATH}")
list(TRANSFORM folders APPEND /*.pc)
dembench_watch(${folders})
set(dembench_system_includes ${CMAKE_SYSROOT}/usr/include)

# Only the headers of these three are needed to build. They are loaded when a run asks for them.
dembench_optional_package(elfutils libdw HEADER elfutils/libdwfl.h CALL "dwfl_end(0)")
dembench_optional_package(assimp assimp HEADER assimp/cimport.h CALL "aiReleaseImport(0)")
option(DEMBENCH_PAPI "Count through PAPI, where it is installed" ON)
set(dembench_has_papi OFF)
if(DEMBENCH_PAPI)
  dembench_optional_library(papi PAPI_INCLUDE_DIR PAPI_LIBRARY HEADER papi.h NAMES libpapi.so
    CALL "PAPI_shutdown()" HINTS $ENV{PAPI_DIR} $ENV{PAPI_ROOT})
endif()

dembench_optional_package(opencl OpenCL HEADER CL/cl.h CALL "clFlush(0)")

set(dembench_has_mpi OFF)
set(dembench_has_zoltan OFF)
if(NOT CMAKE_CROSSCOMPILING AND NOT CMAKE_DISABLE_FIND_PACKAGE_MPI)
  dembench_find_mpi()
endif()
if(dembench_has_mpi)
  dembench_optional_library(zoltan ZOLTAN_INCLUDE_DIR ZOLTAN_LIBRARY HEADER zoltan.h
    NAMES trilinos_zoltan zoltan SUFFIXES trilinos CALL "Zoltan_Destroy(0)" LIBRARIES MPI::MPI_C m)
endif()

dembench_optional_package(ccd ccd HEADER ccd/ccd.h CALL "ccdGJKIntersect(0, 0, 0)")

# The other peers are C++.
dembench_forget_if_gone(CMAKE_CXX_COMPILER)
check_language(CXX)
if(CMAKE_CXX_COMPILER)
  enable_language(CXX)
  set(CMAKE_CXX_STANDARD 17)
  set(bullet_probe CXX HEADER BulletCollision/BroadphaseCollision/btDbvt.h CALL "btDbvt()")
  dembench_optional_package(bullet bullet ${bullet_probe})
  dembench_optional_package(bullet_double bullet-float64 ${bullet_probe})
  if(NOT dembench_has_bullet_double)
    set(dembench_has_bullet OFF)
  endif()
  dembench_optional_package(fcl fcl CXX HEADER fcl/math/triangle.h CALL "fcl::Triangle()")
  dembench_optional_library(box2d box2d_headers box2d_library CXX HEADER box2d/b2_collision.h
    NAMES box2d CALL "b2WorldManifold().Initialize(0, b2Transform(), 0, b2Transform(), 0)")
else()
  # Look again next time.
  unset(CMAKE_CXX_COMPILER CACHE)
  unset(CMAKE_CXX_COMPILER)
endif()
