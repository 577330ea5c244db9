dembench_cold_library(profile perf_control.c profile.c sampler.c symbols.c)
target_link_libraries(profile PUBLIC PkgConfig::jansson)

# Only elfutils' headers are needed now: the library is loaded when a profile asks for it.
if(dembench_has_elfutils)
  find_library(dembench_libdw dw HINTS ${elfutils_LIBRARY_DIRS})
  get_filename_component(libdw_path ${dembench_libdw} REALPATH)
  dembench_forget("^dembench_libdw$")
  target_include_directories(profile SYSTEM PRIVATE ${elfutils_INCLUDE_DIRS})
  target_compile_definitions(profile PRIVATE LIBDW_PATH="${libdw_path}")
endif()
