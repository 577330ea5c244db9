#include "sim/domain/backend.h"

#include <stdlib.h>

typedef struct {
    scene_source source;
    domain *domain;
    rank_tally tally;   // as it was last taken
    body_store fetched; // until the next step
} divided_run;

domain *mpi_domain(void *run) {
    return ((divided_run *)run)->domain;
}

const rank_tally *mpi_rank_tally(void *run) {
    return &((divided_run *)run)->tally;
}

static double greatest(double own) {
    MPI_Allreduce(MPI_IN_PLACE, &own, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    return own;
}

static void *create(const backend *self, const scene *s, run_settings settings, failure *error) {
    (void)error;
    divided_run *run = allocate(1, sizeof *run);
    source_create(&run->source, s);
    run->domain = domain_create(MPI_COMM_WORLD, &run->source, &((const mpi_backend *)self)->recipe);
    run->domain->keep_contacts = settings.keeps_contacts;
    run->domain->keeps_energy = settings.keeps_energy;
    run->domain->clocks = settings.clocks;
    return run;
}

static bool start(void *run, failure *error) {
    return domain_start(mpi_domain(run), error);
}

static bool resume(void *run, const double *memory, failure *error) {
    return domain_resume(mpi_domain(run), memory, error);
}

static void forget_bodies(divided_run *run) {
    body_store_free(&run->fetched);
    run->fetched = (body_store){0};
}

static bool advance(void *run, long steps, failure *error) {
    forget_bodies(run);
    return domain_advance(mpi_domain(run), steps, error);
}

static void watch_threads(void *run, worker_watch watch, void *context) {
    mpi_domain(run)->watch = watch;
    mpi_domain(run)->watch_context = context;
}

// A rank without bodies has no list to wait for.
static bool rebuilt(void *run) {
    const simulation *interior = mpi_domain(run)->interior.sim;
    return !interior || simulation_rebuilt(interior);
}

static bool fetch_bodies(void *opaque, fetched_bodies *bodies, failure *error) {
    (void)error;
    divided_run *run = opaque;
    forget_bodies(run);
    run->fetched = domain_gather_bodies(run->domain);
    *bodies = (fetched_bodies){&run->source.whole, &run->fetched};
    return true;
}

static bool is_finite(const domain *d, failure *error) {
    return !d->interior.sim || simulation_is_finite(d->interior.sim, error);
}

static bool summarise(void *run, summary *total, failure *error) {
    if (!is_finite(mpi_domain(run), error)) {
        return false;
    }
    *total = domain_summary(mpi_domain(run));
    return true;
}

static bool take_state(void *run, bool everywhere, run_state *state, failure *error) {
    if (!is_finite(mpi_domain(run), error)) {
        return false;
    }
    *state = domain_gather_state(mpi_domain(run), everywhere);
    return true;
}

// Of the two ranks that have a contact, the one with the lower id lists it.
static listed_contact *list_contacts(void *run, int *count, failure *error) {
    (void)error;
    domain *d = mpi_domain(run);
    const simulation *parts[] = {d->interior.sim, d->border.sim};
    listed_contact *own = NULL;
    int own_count = 0;
    int capacity = 0;
    for (int k = 0; k < 2 && parts[k]; k++) {
        int found;
        listed_contact *listed = simulation_list_contacts(parts[k], &found);
        for (int i = 0; i < found; i++) {
            if (part_index_of(&d->interior, listed[i].a) >= 0) {
                RESERVE(own, capacity, own_count + 1);
                own[own_count++] = listed[i];
            }
        }
        free(listed);
    }
    listed_contact *all = domain_gather(d, own, own_count, sizeof *own, count);
    free(own);
    return all;
}

static energy_terms energy(void *run) {
    return domain_energy(mpi_domain(run));
}

// Times and rebuilds are means over the ranks. Work is their sum, in which the two ranks of a
// border pair count half each.
static step_tally take_tally(void *opaque) {
    divided_run *run = opaque;
    const communicator *network = &run->domain->network;
    run->tally = domain_take_tally(run->domain);
    const rank_tally *own = &run->tally;
    int64_t sums[] = {2 * own->pairs + own->border_pairs, 2 * own->contacts + own->border_contacts,
                      own->rebuilds};
    MPI_Allreduce(MPI_IN_PLACE, sums, 3, MPI_INT64_T, MPI_SUM, network->comm);
    step_tally all = {.pairs = (double)sums[0] / 2,
                      .contacts = (double)sums[1] / 2,
                      .rebuilds = (double)sums[2] / network->ranks,
                      .skin = NAN};
    MPI_Allreduce((const void *)own->counts, (void *)all.counts, FAMILIES * MOST_COUNTS,
                  MPI_INT64_T, MPI_SUM, network->comm);
    stage_clocks_mean(run->domain->clocks, run->domain->recipe.recipe.threads, all.seconds);
    MPI_Allreduce(MPI_IN_PLACE, all.seconds, STAGES, MPI_DOUBLE, MPI_SUM, network->comm);
    for (int stage = 0; stage < STAGES; stage++) {
        all.seconds[stage] /= network->ranks;
    }
    return all;
}

static rare_cycles cycles(void *run) {
    return domain_cycles(mpi_domain(run));
}

static void hasten(void *run, rare_kind kind) {
    domain_hasten(mpi_domain(run), kind);
}

static void destroy(void *opaque) {
    divided_run *run = opaque;
    forget_bodies(run);
    domain_destroy(run->domain);
    source_free(&run->source);
    free(run);
}

mpi_backend mpi_backend_of(const domain_recipe *r) {
    int rank;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    return (mpi_backend){{.processes = {.only_helps = rank != 0, .greatest = greatest},
                          .create = create,
                          .start = start,
                          .advance = advance,
                          .rebuilt = rebuilt,
                          .fetch_bodies = fetch_bodies,
                          .summarise = summarise,
                          .list_contacts = list_contacts,
                          .destroy = destroy,
                          .energy = energy,
                          .take_tally = take_tally,
                          .cycles = cycles,
                          .hasten = hasten,
                          .take_state = take_state,
                          .resume = resume,
                          .watch_threads = watch_threads},
                         *r};
}
