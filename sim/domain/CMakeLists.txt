# Not part of the builds' libraries: only the driver simulation-mpi links this, and with it MPI.
if(NOT dembench_has_mpi)
  foreach(name link-block rcb hsfc)
    dembench_absent(decomposition ${name} NEEDS "MPI (libopenmpi-dev)")
  endforeach()
  foreach(name blocking overlapped)
    dembench_absent(exchange ${name} NEEDS "MPI (libopenmpi-dev)")
  endforeach()
  return()
endif()

add_library(domain STATIC
  backend.c border.c communicator.c cycles.c domain.c exchange.c link_block.c migrate.c part.c source.c state.c
  step.c subdomain.c summary.c)
target_link_libraries(domain PUBLIC MPI::MPI_C)

if(dembench_has_zoltan)
  target_sources(domain PRIVATE zoltan.c)
  target_compile_definitions(domain PUBLIC DEMBENCH_ZOLTAN)
  target_link_libraries(domain PUBLIC dembench::zoltan)
else()
  foreach(name rcb hsfc)
    dembench_absent(decomposition ${name} NEEDS "Zoltan (libtrilinos-zoltan-dev)")
  endforeach()
endif()
