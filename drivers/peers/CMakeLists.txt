if(ccd_FOUND)
  dembench_variant(overlap libccd libccd.c SHAPE polyhedron APART LIBRARIES PkgConfig::ccd)
else()
  dembench_absent(overlap libccd SHAPE polyhedron NEEDS "libccd (libccd-dev)")
endif()

if(dembench_has_bullet)
  # The adapters are compiled once: what gains from SIMD is on their C side.
  add_library(bullet-epa STATIC bullet_epa_adapter.cpp)
  target_link_libraries(bullet-epa PRIVATE PkgConfig::bullet_double)
  add_library(bullet-broadphase STATIC bullet_broadphase_adapter.cpp bullet_broadphase.c)
  target_link_libraries(bullet-broadphase PRIVATE PkgConfig::bullet)

  dembench_variant(overlap bullet bullet.c SHAPE polyhedron APART LIBRARIES bullet-epa)
  dembench_variant(broadphase bullet-dbvt APART LIBRARIES bullet-broadphase)
  dembench_variant(broadphase bullet-axis-sweep APART LIBRARIES bullet-broadphase)
else()
  set(needs "Bullet (libbullet-dev) and a C++ compiler (g++)")
  dembench_absent(overlap bullet SHAPE polyhedron NEEDS ${needs})
  dembench_absent(broadphase bullet-dbvt NEEDS ${needs})
  dembench_absent(broadphase bullet-axis-sweep NEEDS ${needs})
endif()

add_library(lammps-model STATIC drum.c lammps_model.c lammps_input.c lammps_law.c lammps_spheres.c)

# Whole programs are looked for when their driver runs, so these two are always built.
function(dembench_program_peer name)
  add_library(main-step-${name} OBJECT ${name}.c)
  foreach(build IN LISTS DEMBENCH_BUILDS)
    set(target ${build}.step-${name})
    add_executable(${target})
    target_link_libraries(${target} PRIVATE main-step-${name} program-peer ${ARGN} dembench-${build})
    set_target_properties(${target} PROPERTIES OUTPUT_NAME step-${name}
      RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/${build})
  endforeach()
  target_link_libraries(main-step-${name} PRIVATE PkgConfig::jansson)
endfunction()

add_library(program-peer STATIC program.c)
target_link_libraries(program-peer PRIVATE PkgConfig::jansson)
dembench_program_peer(lammps lammps-model)
dembench_program_peer(yade)

# Yade's script goes into its driver, so that a build folder can be moved.
file(READ yade_step.py bytes HEX)
string(REGEX REPLACE "(..)" "0x\\1," bytes ${bytes})
file(CONFIGURE OUTPUT ${CMAKE_BINARY_DIR}/generated/yade_step.inc CONTENT "${bytes}\n")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS yade_step.py)
target_include_directories(main-step-yade PRIVATE ${CMAKE_BINARY_DIR}/generated)
