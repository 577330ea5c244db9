// `simulate` and `contacts` on several ranks.

#include "drivers/mpi/job.h"

#include "drivers/contacts.h"
#include "drivers/progress.h"
#include "drivers/simulate.h"
#include "sim/process/census.h"
#include "sim/settle.h"
#include "support/json.h"

#include <stdlib.h>
#include <string.h>

// Not through the cache: other nodes may have another, or none, and would settle to other bits.
static void broadcast_settled(const job *j) {
    scene *s = j->tile;
    idle_barrier(MPI_COMM_WORLD);
    MPI_Bcast(&s->time, 1, MPI_DOUBLE, 0, MPI_COMM_WORLD);
    int count = s->body_count;
    MPI_Bcast(&count, 1, MPI_INT, 0, MPI_COMM_WORLD);
    size_t size = census_size(s, count);
    int32_t *census = j->rank == 0 ? census_take(s) : allocate(size, sizeof *census);
    MPI_Bcast(census, (int)size, MPI_INT32_T, 0, MPI_COMM_WORLD);
    if (j->rank != 0) {
        census_restore(s, census, count);
    }
    free(census);
    broadcast_items(MPI_COMM_WORLD, s->bodies, s->body_count, sizeof *s->bodies);
    broadcast_history(MPI_COMM_WORLD, &s->history);
    s->settle = 0;
}

bool job_settle(job *j, failure *error) {
    bool unsettled = j->tile->settle > 0;
    int tiles[3];
    memcpy(tiles, j->tile->tiles, sizeof tiles);
    j->tile->tiles[0] = j->tile->tiles[1] = j->tile->tiles[2] = 1;
    bool ok = j->rank != 0 || (check_destinations(&j->request, error) &&
                               scene_settle(j->tile, j->request.threads, show_progress, error));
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

// Takes from a scene that is too large for one rank the steps that all ranks are to settle it by.
static long take_divided_settling(job *j) {
    scene *s = j->tile;
    long grains = scene_moving_count(s);
    bool large =
        s->share.grains > 0 || (j->ranks > 1 && !is_tiled(s) && grains > most_undivided(j));
    long steps = large ? s->settle : 0;
    s->settle -= steps;
    return steps;
}

static void add_ranks(const void *context, void *run, long steps, json_t *record) {
    const job *j = context;
    report_ranks(j, run, steps, json_object(), record);
}

bool simulate_on_ranks(job *j, failure *error) {
    j->origin.settle = take_divided_settling(j);
    if (!job_settle(j, error)) {
        return false;
    }
    mpi_backend ranks = mpi_backend_of(&j->recipe);
    json_t *record = job_record(j);
    bool ok = simulate(
        &(simulate_job){&j->request, &ranks.base, j->tile, &j->origin, record, add_ranks, j},
        error);
    json_decref(record);
    return ok;
}

bool contacts_on_ranks(job *j, failure *error) {
    mpi_backend ranks = mpi_backend_of(&j->recipe);
    return print_contacts(&ranks.base, j->tile, error);
}
