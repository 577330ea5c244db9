# libdembench.so, and the module of each build that it loads. See build.h.

set(exports ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
add_link_options(LINKER:--version-script=${exports} LINKER:--gc-sections LINKER:--as-needed)
add_compile_definitions(DEMBENCH_VERSION="${PROJECT_VERSION}")

add_library(library SHARED
  bodies.c boxes.c build.c contacts.c kernels.c law.c pairs.c scene.c shapes.c simulation.c)
target_link_libraries(library PRIVATE kernel-core shapes m ${CMAKE_DL_LIBS})
set_target_properties(library PROPERTIES OUTPUT_NAME dembench EXPORT_NAME dembench
  LINK_DEPENDS ${exports} VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR})
target_include_directories(library INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
install(TARGETS library EXPORT dembench)
install(FILES dembench.h TYPE INCLUDE)

add_library(module OBJECT module.c)
get_property(cold_kernels GLOBAL PROPERTY dembench_cold_kernels)
foreach(build IN LISTS DEMBENCH_BUILDS)
  string(REGEX REPLACE "-serial$" "" isa ${build})
  set(target ${build}.kernels)
  add_library(${target} MODULE $<TARGET_OBJECTS:dembench-${build}>)
  target_link_libraries(${target} PRIVATE module twins-${isa} ${cold_kernels} catalogue
    sim scenes process support m ${CMAKE_DL_LIBS})
  if(build STREQUAL isa)
    target_link_libraries(${target} PRIVATE OpenMP::OpenMP_C)
  endif()
  set_target_properties(${target} PROPERTIES PREFIX "" OUTPUT_NAME kernels LINK_DEPENDS ${exports}
    LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/dembench/${build})
  add_dependencies(library ${target})
  install(TARGETS ${target} DESTINATION ${dembench_tree_dir}/${build})
endforeach()
