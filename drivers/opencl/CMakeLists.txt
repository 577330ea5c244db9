# Only step-opencl links OpenCL. The kernels are compiled when it runs, by the device's platform.
if(NOT dembench_has_opencl)
  dembench_absent(step opencl NEEDS "OpenCL's loader and headers (ocl-icd-opencl-dev)")
  return()
endif()

set(host device.c download.c grid.c meshes.c pipeline.c queue.c upload.c)
list(TRANSFORM host PREPEND ${PROJECT_SOURCE_DIR}/sim/opencl/)
add_library(opencl-backend STATIC ${host} ${PROJECT_SOURCE_DIR}/sim/backend_opencl.c
  commands.c measure.c session.c verify.c)
target_link_libraries(opencl-backend PUBLIC dembench::opencl PkgConfig::jansson)

# Each uses those before it.
set(kernels layout.h state.cl integrate.cl sort.cl cells.cl search.cl history.cl contact.cl
  collide.cl triangles.cl features.cl meshes.cl walls.cl)
list(TRANSFORM kernels PREPEND ${PROJECT_SOURCE_DIR}/kernels/opencl/)
dembench_embed(opencl-backend opencl_sources ${kernels})

add_library(main-step-opencl OBJECT main.c)
target_link_libraries(main-step-opencl PRIVATE opencl-backend)
foreach(build IN LISTS DEMBENCH_BUILDS)
  set(target ${build}.step-opencl)
  add_executable(${target})
  target_link_libraries(${target} PRIVATE main-step-opencl opencl-backend dembench-${build})
  set_target_properties(${target} PROPERTIES OUTPUT_NAME step-opencl
    RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/${build})
endforeach()
