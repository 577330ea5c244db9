// Rank 0 verifies the variants on the undivided scene, as `simulation` does. Then the ranks must
// take that scene's first steps as an undivided simulation does: only the first, because rounding
// errors grow.

#include "drivers/mpi/job.h"

#include "support/json.h"

#include <stdlib.h>
#include <string.h>

enum { COMPARED_STEPS = 20, VERIFIED_FRAMES = 100 };

// Of the velocity that the steps have given a typical body.
static const double TOLERANCE = 1e-4;

static void *copy_of(const void *items, int count, size_t size) {
    void *copy = allocate((size_t)count, size);
    return count > 0 ? memcpy(copy, items, (size_t)count * size) : copy;
}

static void compare_motions(const scene *s, const body_store *wanted, const body_store *found,
                            json_t *record) {
    int32_t *indices = body_store_places(found);
    double changes = 0;
    double speeds = 0;
    double worst = 0;
    int culprit = 0;
    for (int i = 0; i < wanted->set.moving; i++) {
        int id = wanted->ids[i];
        const motion *m = &wanted->set.motions[i];
        const motion *other = &found->set.motions[indices[id]];
        changes += vec3_length(vec3_sub(m->velocity, s->bodies[id].velocity));
        speeds += vec3_length(m->velocity);
        double off = vec3_length(vec3_sub(m->velocity, other->velocity)) +
                     m->least_arm * vec3_length(vec3_sub(m->spin, other->spin));
        if (off > worst || isnan(off)) {
            worst = off;
            culprit = id;
        }
    }
    free(indices);
    if (!(worst * wanted->set.moving <= TOLERANCE * changes + 1e-12 * speeds)) {
        failure why;
        fail(&why,
             "after %d steps, the motion of body %d differs by %.3g m/s from that in the "
             "undivided simulation",
             COMPARED_STEPS, culprit, worst);
        record_status(record, "wrong", why.message);
    }
}

static bool verify_undivided(const job *j, const scene *tile, const body_store *found, int frames,
                             json_t *record, failure *error) {
    scene whole = *tile;
    whole.bodies = copy_of(tile->bodies, tile->body_count, sizeof *tile->bodies);
    whole.history = history_copy(&tile->history);
    scene_tile(&whole);
    frame_plan plan = {frames < VERIFIED_FRAMES ? frames : VERIFIED_FRAMES, false};
    subject *m = whole_step_create(&whole, &j->recipe.recipe, plan, error);
    bool ok = m && verify_subject(m, &whole, FAMILIES, record, error);
    if (m) {
        m->destroy(m);
    }
    if (ok && json_is_null(json_object_get(record, "reason"))) {
        simulation *sim = simulation_create(&whole, &j->recipe.recipe);
        ok = simulation_start(sim, error) && simulation_advance(sim, COMPARED_STEPS, error);
        if (ok && !json_get_flag(record, "approximate")) {
            compare_motions(&whole, simulation_bodies(sim), found, record);
        }
        simulation_destroy(sim);
    }
    free(whole.bodies);
    history_free(&whole.history);
    return ok;
}

bool verify_on_ranks(const job *j, int frames, json_t *record, bool *right, failure *error) {
    scene tile = *j->tile;
    if (json_get_integer(record, "grains", 0) > most_undivided(j) && is_tiled(&tile)) {
        tile.tiles[0] = tile.tiles[1] = tile.tiles[2] = 1;
        record_warn(record, "one tile of the scene was verified, since no rank is to hold it all");
    }
    scene_source source;
    source_create(&source, &tile);
    domain *d = domain_create(MPI_COMM_WORLD, &source, &j->recipe);
    if (!domain_start(d, error) || !domain_advance(d, COMPARED_STEPS, error)) {
        return false;
    }
    body_store found = domain_gather_bodies(d);
    domain_destroy(d);
    source_free(&source);
    bool ok = j->rank != 0 || verify_undivided(j, &tile, &found, frames, record, error);
    body_store_free(&found);
    *right = json_is_null(json_object_get(record, "reason"));
    if (ok) {
        idle_barrier(MPI_COMM_WORLD);
    }
    return ok && MPI_Bcast(right, 1, MPI_C_BOOL, 0, MPI_COMM_WORLD) == MPI_SUCCESS;
}
