# One program for each overlap peer, with the peer's source compiled for each instruction set.
function(penetration_test peer library depth_is_exact)
  dembench_test(peer-${peer} test_penetration.c EVERY_BUILD LIBRARIES ${library})
  target_compile_definitions(test-peer-${peer} PRIVATE
    PEER=overlap_polyhedron_${peer} DEPTH_IS_EXACT=${depth_is_exact})
  foreach(build IN LISTS threaded_builds)
    target_sources(peer-${peer}.${build} PRIVATE ${PROJECT_SOURCE_DIR}/drivers/peers/${peer}.c)
  endforeach()
endfunction()

if(dembench_has_ccd)
  penetration_test(libccd dembench::ccd false)
else()
  dembench_skipped_test("libccd (libccd-dev)" peer-libccd)
endif()
if(dembench_has_bullet)
  penetration_test(bullet bullet-epa true)
  dembench_test(peer-bullet-broadphase test_bullet_broadphase.c LIBRARIES bullet-broadphase)
else()
  dembench_skipped_test("Bullet (libbullet-dev)" peer-bullet peer-bullet-broadphase)
endif()

dembench_test(peer-lammps-model test_lammps_model.c LIBRARIES lammps-model)

dembench_test(peer-rebuild-cycles test_rebuild_cycles.c LIBRARIES rebuild-cycles)

dembench_test(peer-programs test_programs.c)
target_compile_definitions(test-peer-programs PRIVATE DRIVERS="${CMAKE_BINARY_DIR}/${best_build}")
add_dependencies(peer-programs.${best_build} ${best_build}.step-lammps ${best_build}.step-yade)

dembench_test(peer-export test_export.c)
target_compile_definitions(test-peer-export PRIVATE DRIVERS="${CMAKE_BINARY_DIR}/${best_build}")
add_dependencies(peer-export.${best_build}
  ${best_build}.simulation ${best_build}.step-lammps ${best_build}.step-liggghts)
