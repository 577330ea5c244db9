# Where an installation and a build folder have their parts, and how those find each other without
# an absolute path.

include(GNUInstallDirs)

set(dembench_tree_dir ${CMAKE_INSTALL_LIBDIR}/dembench)
set(dembench_data_dir ${CMAKE_INSTALL_DATADIR}/dembench)
file(RELATIVE_PATH dembench_tree_from_bin
  ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/dembench)
file(RELATIVE_PATH dembench_data_from_bin
  ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/dembench)

# A driver lies beside its build's library. Libraries from a cluster's modules keep their paths.
list(APPEND CMAKE_INSTALL_RPATH $ORIGIN)
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)

# So that the build folder's dembench knows the shipped campaigns by name, too.
file(MAKE_DIRECTORY ${CMAKE_BINARY_DIR}/share/dembench)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/configs ${CMAKE_BINARY_DIR}/share/dembench/configs SYMBOLIC)

# Writes a file, with each @variable@ in the text replaced, unless it holds that already. CMake
# 3.18's own file(CONFIGURE) drops the line ends.
function(dembench_generate path text)
  string(CONFIGURE "${text}" text @ONLY)
  set(old "")
  if(EXISTS ${path})
    file(READ ${path} old)
  endif()
  if(NOT old STREQUAL text)
    file(WRITE ${path} "${text}")
  endif()
endfunction()
