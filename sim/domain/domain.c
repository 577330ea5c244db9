#include "sim/domain/private.h"

#include <stdlib.h>

const parameter domain_parameters[] = {
    [DOMAIN_BORDER] = {"border", "0.5",
                       "How far, in grain radii, a body may move before ghosts are chosen again",
                       .least = 1e-6, .most = 1e6},
    [DOMAIN_REBALANCE] = {"rebalance", "16",
                          "The bodies are divided anew, and migrate, at every so many choices of "
                          "ghosts",
                          .least = 1, .most = 1e9},
    [DOMAIN_MOST_UNDIVIDED] =
        {"most_undivided", "100000",
         "Above so many grains, `simulate` generates and settles a scene on all ranks, "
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
    d->ballot = allocate(1, sizeof(MPI_Request));
    *d->ballot = MPI_REQUEST_NULL;
    MPI_Comm_dup(comm, &d->network.comm);
    MPI_Comm_rank(comm, &d->network.rank);
    MPI_Comm_size(comm, &d->network.ranks);
    return d;
}

void domain_destroy(domain *d) {
    MPI_Waitall(1, d->ballot, MPI_STATUSES_IGNORE);
    free((void *)d->ballot);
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
    rank_tally *tally = &d->tally;
    bool border = p == &d->border;
    for (const simulation_thread *t = sim->threads; t < sim->threads + sim->recipe.threads; t++) {
        *(border ? &tally->border_contacts : &tally->contacts) += t->contacts_found;
        for (family f = 0; f < FAMILIES; f++) {
            for (int k = 0; k < MOST_COUNTS; k++) {
                tally->counts[f][k] += t->counts[f][k];
            }
        }
    }
    for (int stage = 0; stage < STAGES; stage++) {
        tally->stages[stage] += sim->threads[0].seconds[stage];
    }
    *(border ? &tally->border_pairs : &tally->pairs) += sim->threads[0].pairs_listed;
    tally->rebuilds += border ? 0 : sim->rebuilds;
    simulation_reset_tallies(sim);
}

void retire_part(domain *d, part *p) {
    collect_sums(d, p);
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
