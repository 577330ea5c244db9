dembench_cold_library(scenes
  bodies.c check.c draft.c mesh_file.c read.c scene.c time_step.c values.c
  generate.c grains.c placement.c drum.c layouts.c worst_cases.c
  picture.c view.c settled_cache.c
  mesh.c ears.c mesh_grains.c mesh_source.c mesh_text.c ply.c
  ellipsoid.c
  size.c
  polygon.c
  kinds.c likeness.c polyhedron.c polyhedron_grains.c
  sphere.c deep_overlaps.c
  read/packing.c read/headings.c read/columns.c read/rows.c read/row_checks.c read/plain_table.c
  read/lammps.c read/lammps_dump.c read/lammps_data.c
  read/packing_bodies.c read/grain_types.c read/packing_box.c
)
file(GLOB scene_files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/configs/scenes/*.yaml)
dembench_embed(scenes builtin_scenes ${scene_files})

# Only Assimp's headers are needed here. The library is loaded when a scene names a mesh.
if(dembench_has_assimp)
  string(REGEX MATCH "^[0-9]+" assimp_major ${assimp_VERSION})
  target_compile_definitions(scenes PRIVATE ASSIMP_LIBRARY="libassimp.so.${assimp_major}")
  target_include_directories(scenes SYSTEM PRIVATE ${assimp_INCLUDE_DIRS})
endif()
