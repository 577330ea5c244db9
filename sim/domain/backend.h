// The back end of all MPI ranks. Its scenes need not be tiled yet, and no rank then holds all
// tiles.
#pragma once

#include "sim/domain/domain.h"

typedef struct {
    backend base;
    domain_recipe recipe;
} mpi_backend;

mpi_backend mpi_backend_of(const domain_recipe *r);

// For the figures that only ranks have: a run's domain, and this rank's own part of what
// `take_tally` gave last.
domain *mpi_domain(void *run);
const rank_tally *mpi_rank_tally(void *run);
