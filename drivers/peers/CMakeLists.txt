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

add_library(lammps-model STATIC drum.c lammps_model.c lammps_input.c)
