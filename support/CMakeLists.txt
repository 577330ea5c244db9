# The harness links this too.
dembench_cold_library(support
  counter_entry.c
  counter_names.c
  counter_ratio.c
  cgroup.c
  data_folder.c
  document.c
  error.c
  node.c
  table.c text.c
  files.c
  flags.c
  json.c
  open_files.c
  pattern.c
  process.c
  sampling_events.c
  scratch.c
  shared_library.c
  sort.c
  streams.c
  string_list.c
)
target_link_libraries(support PUBLIC PkgConfig::yaml PkgConfig::jansson m ${CMAKE_DL_LIBS})

# A prefix such as conda's has GNU libiconv beside the libraries above, and its iconv.h then hides
# the C library's.
dembench_forget("^dembench_iconv$")
find_library(dembench_iconv iconv HINTS ${yaml_PREFIX} ${jansson_PREFIX} PATH_SUFFIXES lib lib64)
if(dembench_iconv)
  target_link_libraries(support PUBLIC ${dembench_iconv})
endif()

# Apart from the rest, which libdembench links, and which must not need hwloc.
dembench_cold_library(topology topology.c)
target_link_libraries(topology PUBLIC PkgConfig::hwloc)
