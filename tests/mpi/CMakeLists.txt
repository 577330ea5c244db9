if(NOT dembench_has_mpi)
  dembench_skipped_test("MPI (libopenmpi-dev)" mpi-agreement mpi-commands)
  return()
endif()

add_executable(mpi-agreement agreement.c)
target_link_libraries(mpi-agreement PRIVATE domain dembench-${best_build})

dembench_test(mpi-agreement test_agreement.c)
target_compile_definitions(test-mpi-agreement PRIVATE AGREEMENT="$<TARGET_FILE:mpi-agreement>")
add_dependencies(mpi-agreement.${best_build} mpi-agreement)

dembench_test(mpi-commands test_commands.c)
add_dependencies(mpi-commands.${best_build} dembench ${best_build}.simulation
  ${best_build}.simulation-mpi)

add_executable(mpi-without-moments without_moments.c)
target_link_libraries(mpi-without-moments PRIVATE main-simulation-mpi dembench-${best_build})
target_link_options(mpi-without-moments PRIVATE LINKER:--wrap=request_recipe)
target_compile_definitions(test-mpi-commands PRIVATE
  WITHOUT_MOMENTS="$<TARGET_FILE:mpi-without-moments>")
add_dependencies(mpi-commands.${best_build} mpi-without-moments)
