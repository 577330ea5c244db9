dembench_cold_library(scenes
  builder.c display_hull.c kinds.c scene.c settled_cache.c time_step.c walls.c
  ellipsoid.c mesh.c polygon.c polyhedron.c sphere.c
  read/scene_file.c read/bodies.c read/values.c read/check.c read/deep_overlaps.c read/size.c
  read/law.c read/materials.c read/process.c
  read/mesh_file.c read/mesh_source.c read/mesh_faces.c read/mesh_text.c read/ply.c read/assimp.c
  read/ears.c read/revolve.c read/stack.c
  read/packing.c read/headings.c read/columns.c read/rows.c read/row_checks.c read/plain_table.c
  read/lammps.c read/lammps_dump.c read/lammps_data.c
  read/packing_bodies.c read/grain_types.c read/packing_box.c
  generate/generate.c generate/grains.c generate/placement.c generate/drum.c generate/layouts.c
  generate/worst_cases.c generate/mesh_grains.c generate/polyhedron_grains.c
  clump.c read/clump_file.c generate/clump_grains.c
  read/model.c fit/scan.c fit/round.c fit/hull.c fit/clump.c fit/stone.c
  picture/picture.c picture/view.c
)
file(GLOB scene_files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/configs/scenes/*.yaml
  ${PROJECT_SOURCE_DIR}/configs/scenes/community/*.yaml
  ${PROJECT_SOURCE_DIR}/configs/scenes/regimes/*.yaml
  ${PROJECT_SOURCE_DIR}/configs/scenes/stones/*.yaml)
dembench_embed(scenes builtin_scenes ${scene_files})

# Only Assimp's headers are needed here. The library is loaded when a scene names a mesh in a
# format that only it reads.
if(dembench_has_assimp)
  string(REGEX MATCH "^[0-9]+" assimp_major ${assimp_VERSION})
  target_compile_definitions(scenes PRIVATE ASSIMP_LIBRARY="libassimp.so.${assimp_major}")
  target_include_directories(scenes SYSTEM PRIVATE ${assimp_INCLUDE_DIRS})
endif()
