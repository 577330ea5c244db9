// `simulate` and `contacts` on several ranks.

#include "drivers/mpi/job.h"

#include "drivers/progress.h"
#include "drivers/simulate.h"
#include "support/json.h"

#include <stdlib.h>
#include <string.h>

static void broadcast_items(void *items, int count, size_t size) {
    MPI_Datatype type = bytes_type(size);
    MPI_Bcast(items, count, type, 0, MPI_COMM_WORLD);
    MPI_Type_free(&type);
}

// Not through the cache: other nodes may have another, or none, and would settle to other bits.
static void broadcast_settled(const job *j) {
    scene *s = j->tile;
    idle_barrier(MPI_COMM_WORLD);
    MPI_Bcast(&s->time, 1, MPI_DOUBLE, 0, MPI_COMM_WORLD);
    int records = s->history.count;
    MPI_Bcast(&records, 1, MPI_INT, 0, MPI_COMM_WORLD);
    if (j->rank != 0) {
        history_free(&s->history);
        history_reserve(&s->history, records);
        s->history.count = records;
    }
    broadcast_items(s->bodies, s->body_count, sizeof *s->bodies);
    broadcast_items(s->history.records, records, history_record_size(s->history.layout));
    s->settle = 0;
}

bool job_settle(job *j, failure *error) {
    bool unsettled = j->tile->settle > 0;
    int tiles[3];
    memcpy(tiles, j->tile->tiles, sizeof tiles);
    j->tile->tiles[0] = j->tile->tiles[1] = j->tile->tiles[2] = 1;
    bool ok = j->rank != 0 || simulate_prepare(&j->request, j->tile, error);
    memcpy(j->tile->tiles, tiles, sizeof tiles);
    if (ok && unsettled) {
        broadcast_settled(j);
    }
    return ok;
}

json_t *job_record(const job *j) {
    json_t *record = record_of_scene(&j->request, j->tile, &j->recipe.recipe);
    json_object_update_new(record, json_pack("{s:I, s:s, s:s, s:o}", "ranks", (json_int_t)j->ranks,
                                             "decomposition", j->recipe.decomposition->info.name,
                                             "exchange", j->recipe.exchange->info.name, "mpirun",
                                             json_text(launcher_of(j))));
    const scene_share *share = &j->tile->share;
    if (share->grains > 0) {
        json_int_t elsewhere = share->grains - (share->end - share->first);
        json_object_update_new(record, json_pack("{s:I, s:I, s:n, s:n}", "bodies",
                                                 json_get_integer(record, "bodies", 0) + elsewhere,
                                                 "grains",
                                                 json_get_integer(record, "grains", 0) + elsewhere,
                                                 "scene_hash", "tile_hash"));
    }
    return record;
}

static bool advance(void *d, long steps, failure *error) {
    return domain_advance(d, steps, error);
}

// The scene as it was so many steps ago, which differs if the ranks settled it themselves.
static scene scene_before(const domain *d, long steps) {
    scene then = d->source->whole;
    then.time += (double)(d->step - steps) * then.dt;
    return then;
}

static bool add_frame(void *context, frame_series *frames, long step, failure *error) {
    domain *d = context;
    body_store bodies = domain_gather_bodies(d);
    scene settled = scene_before(d, step);
    bool ok = !frames || frames_add(frames, &settled, &bodies, step, error);
    body_store_free(&bodies);
    return ok;
}

// Takes from a scene that is too large for one rank the steps that all ranks are to settle it by.
static long take_divided_settling(job *j) {
    scene *s = j->tile;
    long grains = 0;
    for (int id = 0; id < s->body_count; id++) {
        grains += !s->bodies[id].fixed;
    }
    bool large =
        s->share.grains > 0 || (j->ranks > 1 && !is_tiled(s) && grains > most_undivided(j));
    long steps = large ? s->settle : 0;
    s->settle -= steps;
    return steps;
}

static bool settle_divided(domain *d, long steps, failure *error) {
    enum { STEPS_BETWEEN_REPORTS = 100 };
    while (d->step < steps) {
        long left = steps - d->step;
        if (!domain_advance(d, left < STEPS_BETWEEN_REPORTS ? left : STEPS_BETWEEN_REPORTS,
                            error)) {
            return false;
        }
        if (d->network.rank == 0) {
            show_progress("settling", d->step, steps);
        }
    }
    return true;
}

static energy_terms energy_of(void *d) {
    return domain_energy(d);
}

static bool report_simulation(const job *j, domain *d, const energy_ledger *energy, double seconds,
                              failure *error) {
    scene settled = scene_before(d, j->request.steps);
    settled.bodies = j->tile->bodies; // which have all the walls
    settled.body_count = j->tile->body_count;
    rank_tally tally = domain_take_tally(d);
    json_t *record = job_record(j);
    report_ranks(j, d, &tally, j->request.steps, json_object(), record);
    summary total = domain_summary(d);
    body_store bodies = {.set = {.count = d->source->whole.body_count,
                                 .moving = d->source->whole.body_count - d->source->wall_count}};
    if (j->request.out) {
        bodies = domain_gather_bodies(d);
    }
    bool ok = j->rank != 0 || simulate_report(&j->request, &settled, &bodies, total, energy,
                                              seconds, json_incref(record), error);
    json_decref(record);
    body_store_free(&bodies);
    return ok;
}

// After a failure nothing is destroyed, which would wait for the other ranks.
bool simulate_on_ranks(job *j, failure *error) {
    long settle = take_divided_settling(j);
    if (!job_settle(j, error)) {
        return false;
    }
    scene_source source;
    source_create(&source, j->tile);
    domain *d = domain_create(MPI_COMM_WORLD, &source, &j->recipe);
    d->keeps_energy = true;
    if (!domain_start(d, error) || !settle_divided(d, settle, error)) {
        return false;
    }
    domain_take_tally(d);
    MPI_Barrier(MPI_COMM_WORLD);
    double seconds = 0;
    energy_ledger ledger = {0};
    running_simulation run = {.context = d,
                              .advance = advance,
                              .add_frame = add_frame,
                              .energy = energy_of,
                              .ledger = &ledger,
                              .only_helps = j->rank != 0};
    if (!simulate_steps(&j->request, &run, &seconds, error) ||
        (d->interior.sim && !simulation_is_finite(d->interior.sim, error)) ||
        !report_simulation(j, d, &ledger, seconds, error)) {
        return false;
    }
    domain_destroy(d);
    source_free(&source);
    return true;
}

// Of the two ranks that have a contact, the one with the lower id lists it.
static listed_contact *own_contacts(const domain *d, int *count) {
    const simulation *parts[] = {d->interior.sim, d->border.sim};
    listed_contact *own = NULL;
    int capacity = 0;
    *count = 0;
    for (int k = 0; k < 2 && parts[k]; k++) {
        size_t found;
        listed_contact *listed = list_contacts(parts[k], &found);
        for (size_t i = 0; i < found; i++) {
            if (part_place(&d->interior, listed[i].a) >= 0) {
                RESERVE(own, capacity, *count + 1);
                own[(*count)++] = listed[i];
            }
        }
        free(listed);
    }
    return own;
}

bool contacts_on_ranks(job *j, failure *error) {
    scene_source source;
    source_create(&source, j->tile);
    domain *d = domain_create(MPI_COMM_WORLD, &source, &j->recipe);
    d->keep_contacts = true;
    if (!domain_start(d, error)) {
        return false;
    }
    int count;
    listed_contact *own = own_contacts(d, &count);
    listed_contact *all = domain_gather(d, own, count, sizeof *own, &count);
    domain_destroy(d);
    source_free(&source);
    bool ok =
        print_listed_contacts(all, (size_t)count, contact_model_of(j->tile->kind)->amount, error);
    free(all);
    free(own);
    return ok;
}
