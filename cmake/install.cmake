# What `cmake --install` and `cpack` deliver, apart from library/. Include it after the last driver.

include(CMakePackageConfigHelpers)

# Every program that a folder, or one below it, puts into a build.
function(dembench_install_drivers folder)
  get_directory_property(targets DIRECTORY ${folder} BUILDSYSTEM_TARGETS)
  foreach(build IN LISTS DEMBENCH_BUILDS)
    set(drivers ${targets})
    list(FILTER drivers INCLUDE REGEX "^${build}\\.")
    install(TARGETS ${drivers} DESTINATION ${dembench_tree_dir}/${build})
  endforeach()
  get_directory_property(below DIRECTORY ${folder} SUBDIRECTORIES)
  foreach(inner IN LISTS below)
    dembench_install_drivers(${inner})
  endforeach()
endfunction()

install(TARGETS dembench)
dembench_install_drivers(kernels)
dembench_install_drivers(drivers)
install(FILES ${CMAKE_BINARY_DIR}/absent.json DESTINATION ${dembench_tree_dir})
foreach(build IN LISTS DEMBENCH_BUILDS)
  install(TARGETS dembench-${build} DESTINATION ${dembench_tree_dir}/${build})
  install(FILES ${CMAKE_BINARY_DIR}/${build}/manifest.json
    DESTINATION ${dembench_tree_dir}/${build})
endforeach()

install(DIRECTORY configs DESTINATION ${dembench_data_dir})
install(DIRECTORY docs TYPE DOC)
install(DIRECTORY examples TYPE DOC PATTERN build EXCLUDE PATTERN results EXCLUDE)
install(FILES README.md LICENSE TYPE DOC)

# For a user's variant. Only dembench_variant puts these on an include path.
set(headers ${CMAKE_INSTALL_INCLUDEDIR}/dembench)
install(DIRECTORY kernels DESTINATION ${headers}
  FILES_MATCHING PATTERN *.h PATTERN opencl EXCLUDE)
install(FILES drivers/driver.h drivers/startup.h DESTINATION ${headers}/drivers)
install(FILES support/error.h DESTINATION ${headers}/support)

# For find_package and pkg-config.
set(package ${CMAKE_BINARY_DIR}/package)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/dembench)
string(TOUPPER ${CMAKE_BUILD_TYPE} type)
set(common_flags "${CMAKE_C_FLAGS} ${CMAKE_C_FLAGS_${type}}")
set(import_builds "")
foreach(build IN LISTS DEMBENCH_BUILDS)
  get_target_property(flags dembench-${build} INTERFACE_COMPILE_OPTIONS)
  get_target_property(macro dembench-${build} INTERFACE_COMPILE_DEFINITIONS)
  string(APPEND import_builds "_dembench_import(${build} ${macro} \"${flags}\")\n")
endforeach()
configure_package_config_file(cmake/package/dembenchConfig.cmake.in ${package}/dembenchConfig.cmake
  INSTALL_DESTINATION ${package_dir} PATH_VARS CMAKE_INSTALL_INCLUDEDIR CMAKE_INSTALL_BINDIR
  dembench_tree_dir)
write_basic_package_version_file(${package}/dembenchConfigVersion.cmake
  COMPATIBILITY AnyNewerVersion)
install(EXPORT dembench NAMESPACE dembench:: FILE dembenchLibrary.cmake DESTINATION ${package_dir})
install(FILES ${package}/dembenchConfig.cmake ${package}/dembenchConfigVersion.cmake
  cmake/package/dembenchVariant.cmake cmake/package/driver.c.in cmake/package/hidden.map
  DESTINATION ${package_dir})

file(RELATIVE_PATH include_from_pc
  ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/package/dembench.pc.in ${package}/dembench.pc @ONLY)
install(FILES ${package}/dembench.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

# What the programs link is a dependency; what they load or start only if asked is not.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The dembench authors" CACHE STRING "The maintainer of the .deb")
set(CPACK_PACKAGE_DESCRIPTION
  "Verifies and times interchangeable variants of the broadphase, overlap, force\n"
  "summation and integration, and installs them as a C library.")
string(JOIN "" CPACK_PACKAGE_DESCRIPTION ${CPACK_PACKAGE_DESCRIPTION})
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gnuplot-nox | gnuplot")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "bash-completion, cmake, lammps, liggghts, likwid, valgrind, yade")
if(dembench_has_assimp)
  string(REGEX MATCH "^[0-9]+" major ${assimp_VERSION})
  string(APPEND CPACK_DEBIAN_PACKAGE_RECOMMENDS ", libassimp${major}")
endif()
if(dembench_has_elfutils)
  string(APPEND CPACK_DEBIAN_PACKAGE_RECOMMENDS ", libdw1")
endif()
if(dembench_has_mpi)
  string(APPEND CPACK_DEBIAN_PACKAGE_RECOMMENDS ", mpi-default-bin")
endif()
if(dembench_has_opencl)
  string(APPEND CPACK_DEBIAN_PACKAGE_SUGGESTS ", pocl-opencl-icd | opencl-icd")
endif()
if(dembench_has_papi)
  string(APPEND CPACK_DEBIAN_PACKAGE_SUGGESTS ", papi-tools")
endif()
include(CPack)
