dembench_cold_library(drivers
  check.c footprint.c hand_over.c launcher.c
  choose.c contacts.c driver.c measure.c pinning.c probe.c progress.c record.c request.c simulate.c
  cpu_steps.c origin.c whole_step.c window.c
  replay/archive.c replay/broadphase.c replay/integrator.c replay/law.c
  replay/overlap.c replay/replay.c
  replay/summation.c
  stages/critical_path.c stages/evidence.c stages/memory_use.c stages/phases.c
  stages/stage_times.c stages/timeline.c
  verify/excerpt.c verify/fault.c verify/history.c verify/law.c
  verify/contacts.c verify/loads.c verify/motion.c verify/pairs.c verify/steps.c)
target_link_libraries(drivers PUBLIC PkgConfig::jansson PkgConfig::hwloc)

add_library(main-simulation OBJECT simulation_main.c)
foreach(build IN LISTS DEMBENCH_BUILDS)
  add_executable(${build}.simulation)
  target_link_libraries(${build}.simulation PRIVATE main-simulation dembench-${build})
  set_target_properties(${build}.simulation PROPERTIES OUTPUT_NAME simulation
    RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/${build})
endforeach()

add_subdirectory(counters)
add_subdirectory(export)
add_subdirectory(mpi)
add_subdirectory(profile)
add_subdirectory(program)

add_subdirectory(opencl)
add_subdirectory(peers)
