# A tree with the planted variant, which borrows the rest from the real one.
set(DEMBENCH_DRIVER_TREE ${CMAKE_CURRENT_BINARY_DIR}/tree)
set(DEMBENCH_BUILDS ${best_build})
dembench_variant(summation planted planted.c APART)
file(MAKE_DIRECTORY ${DEMBENCH_DRIVER_TREE}/${best_build})
foreach(file IN ITEMS manifest.json simulation libdembench-${best_build}.so)
  file(CREATE_LINK ${CMAKE_BINARY_DIR}/${best_build}/${file}
    ${DEMBENCH_DRIVER_TREE}/${best_build}/${file} SYMBOLIC)
endforeach()
