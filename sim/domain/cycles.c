// The rare work of ranks.

#include "sim/domain/private.h"

rare_cycles domain_cycles(const domain *d) {
    const simulation *interior = d->interior.sim;
    rare_cycles all = interior ? simulation_cycles(interior) : (rare_cycles){0};
    all.of[RARE_REBUILD] += (double)d->rare_work[RARE_REBUILD];
    all.of[RARE_REORDERING] += (double)d->rare_work[RARE_REORDERING];
    if (d->network.ranks == 1) {
        all.of[RARE_GHOSTS] = all.of[RARE_MIGRATION] = NAN;
        return all;
    }
    double used = cycles_of(0, interior ? allowance_used(d) : 0);
    all.of[RARE_GHOSTS] = (double)d->rare_work[RARE_GHOSTS] + used;
    all.of[RARE_MIGRATION] =
        cycles_of(d->rare_work[RARE_MIGRATION],
                  (d->choices_since_migration + used) / greater(1, choices_between_migrations(d)));
    MPI_Allreduce(MPI_IN_PLACE, all.of, RARE_KINDS, MPI_DOUBLE, MPI_MAX, d->network.comm);
    return all;
}

void domain_hasten(domain *d, rare_kind kind) {
    if (d->interior.sim) {
        simulation_hasten(d->interior.sim, kind);
    }
    if (d->network.ranks == 1 || kind == NO_RARE_WORK) {
        return;
    }
    MPI_Waitall(1, d->vote_request, MPI_STATUSES_IGNORE);
    int vote = kind == RARE_GHOSTS || kind == RARE_MIGRATION ? CHOOSE_GHOSTS : REBUILD_PAIRS;
    d->any_vote = vote > d->any_vote ? vote : d->any_vote;
    if (vote == CHOOSE_GHOSTS) {
        d->choices_since_migration = kind == RARE_MIGRATION ? choices_between_migrations(d) : 0;
    }
}
