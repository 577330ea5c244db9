#include "sim/domain/private.h"

#include <stdlib.h>

const parameter domain_parameters[] = {
    [DOMAIN_BORDER] =
        {"border", "0.5",
         "How far, in grain radii, a body may move before the ghost lists are rebuilt",
         .least = 1e-6, .most = 1e6},
    [DOMAIN_REBALANCE] = {"rebalance", "16",
                          "Rebalance the ranks after this many rebuilds of the ghost lists",
                          .least = 1, .most = 1e9},
    [DOMAIN_MOST_UNDIVIDED] =
        {"most_undivided", "100000",
         "Above this many grains, `simulate` generates and settles a scene on all ranks, "
         "and `measure` verifies one tile",
         .most = 1e9},
    [DOMAIN_LATENCY] = {"latency", "2e-6",
                        "Seconds a message takes in the report's model of a cluster", .most = 1},
    [DOMAIN_BANDWIDTH] = {"bandwidth", "1.25e10", "Bytes a second that leave a node in that model",
                          .least = 1, .most = 1e15},
    {0},
};

const variant_info *const decompositions[] = {&decomposition_link_block.info,
#ifdef DEMBENCH_ZOLTAN
                                              &decomposition_rcb.info, &decomposition_hsfc.info,
#endif
                                              NULL};

domain *domain_create(MPI_Comm comm, const scene_source *source, const domain_recipe *r) {
    domain *d = allocate(1, sizeof *d);
    *d = (domain){.source = source, .recipe = *r, .state_type = bytes_type(sizeof(body_state))};
    d->vote_request = allocate(1, sizeof(MPI_Request));
    *d->vote_request = MPI_REQUEST_NULL;
    MPI_Comm_dup(comm, &d->network.comm);
    MPI_Comm_rank(comm, &d->network.rank);
    MPI_Comm_size(comm, &d->network.ranks);
    return d;
}

void domain_destroy(domain *d) {
    MPI_Waitall(1, d->vote_request, MPI_STATUSES_IGNORE);
    free((void *)d->vote_request);
    part_free(&d->interior);
    part_free(&d->border);
    halo_free(&d->halo);
    MPI_Type_free(&d->state_type);
    MPI_Comm_free(&d->network.comm);
    free(d);
}

static void collect_sums(domain *d, const part *p) {
    simulation *sim = p->sim;
    if (!sim) {
        return;
    }
    step_tally own = simulation_take_tally(sim);
    rank_tally *tally = &d->tally;
    bool border = p == &d->border;
    *(border ? &tally->border_contacts : &tally->contacts) += (int64_t)own.contacts;
    *(border ? &tally->border_pairs : &tally->pairs) += (int64_t)own.pairs;
    tally->rebuilds += border ? 0 : (int64_t)own.rebuilds;
    for (family f = 0; f < FAMILIES; f++) {
        for (int k = 0; k < MOST_COUNTS; k++) {
            tally->counts[f][k] += own.counts[f][k];
        }
    }
}

void retire_part(domain *d, part *p) {
    collect_sums(d, p);
    if (p == &d->interior && p->sim) {
        d->rare_work[RARE_REBUILD] += p->sim->neighbours.rebuilds;
        d->rare_work[RARE_REORDERING] += p->sim->neighbours.renumberings;
    }
    for (int t = 0; p->sim && t < p->sim->recipe.threads; t++) {
        d->retired_work += p->sim->threads[t].energy.work;
    }
    part_free(p);
}

rank_tally domain_take_tally(domain *d) {
    collect_sums(d, &d->interior);
    collect_sums(d, &d->border);
    rank_tally taken = d->tally;
    taken.messages = d->network.messages;
    taken.bytes = d->network.bytes;
    d->tally = (rank_tally){0};
    d->network.messages = d->network.bytes = 0;
    return taken;
}
