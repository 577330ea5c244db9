// Whole steps on the CPU: every stage of every step against its reference.

#include "drivers/verify/history.h"
#include "drivers/verify/verify.h"

#include <stdlib.h>

static bool verify_pairs_of(const simulation *sim, const recipe *r, verdict *v) {
    int lists;
    box_pair_list *found = simulation_found_pairs(sim, &lists);
    const box_set *boxes = simulation_boxes(sim);
    broadphase_job job = {.boxes = boxes->boxes, .count = boxes->count, .moving = boxes->moving};
    int32_t *ids = box_ids(sim);
    bool right = verify_pairs(&job, found, lists, ids, &r->broadphase->info, v);
    free(ids);
    free(found);
    return right;
}

static bool verify_contacts_of(const simulation *sim, const recipe *r, const history_list *before,
                               verdict *v) {
    int streams;
    contact_stream *found = simulation_found_contacts(sim, &streams);
    const body_store *store = simulation_bodies(sim);
    overlap_job job = {
        .bodies = &store->set, .pairs = simulation_pairs(sim), .gap = simulation_gap(sim)};
    const force_job *force = simulation_force_job(sim);
    const int step = (int)simulation_step(sim);
    bool right = verify_contacts(&job, found, streams, store->ids, r->overlap, step, v);
    if (right && r->overlap->info.approximate) {
        contact_stream truth = reference_contacts(&job, r->overlap, step, found->with_moments, v);
        note_force_errors(force, before, &truth, store->ids, step, v);
        contacts_free(&truth);
    } else if (right) {
        right = verify_law(force, &simulation_table(sim)->pools, before, found, streams, store->ids,
                           force->law.variant->info.approximate, v);
    }
    free(found);
    return right;
}

// Gear's corrector moves the bodies after their contacts were found, so this comes before it.
static bool verify_forces(const simulation *sim, const recipe *r, const history_list *before,
                          verdict *v) {
    summation_job sums = simulation_summation_job(sim, simulation_step(sim));
    return (!simulation_rebuilt(sim) || verify_pairs_of(sim, r, v)) &&
           verify_contacts_of(sim, r, before, v) &&
           verify_loads(&sums, simulation_bodies(sim)->ids, v);
}

static bool has_forces_verified(const verdict *v, long step) {
    enum { VERIFIED_LEAD_IN = 20 };
    return step <= VERIFIED_LEAD_IN || step > v->lead_in;
}

bool verify_steps(const scene *s, const recipe *r, int frames, verdict *v, failure *error) {
    simulation *sim = simulation_create(s, r);
    motion_check *check = motion_check_create(s);
    history_list before = history_at_start(s);
    simulation_keep_contacts(sim);
    bool ran = simulation_start(sim, error);
    for (long step = 0; ran; step++) {
        bool right = !has_forces_verified(v, step) || verify_forces(sim, r, &before, v);
        if (has_forces_verified(v, step + 1)) {
            history_free(&before);
            before = simulation_history(sim, step);
            history_both_ways(&before);
        }
        simulation_end_step(sim);
        if (!right || !verify_motion(check, simulation_bodies(sim), scene_gravity(s, step), v)) {
            blame_frame(v, step);
            break;
        }
        if (step == frames) {
            break;
        }
        ran = simulation_begin_step(sim, error);
    }
    history_free(&before);
    motion_check_destroy(check);
    simulation_destroy(sim);
    return ran;
}
