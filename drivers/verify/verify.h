// Comparisons with the references, one frame at a time. Each returns false, and says in the verdict
// what differs, if the result is wrong. None may be called inside a parallel region.
#pragma once

#include "sim/simulation_view.h"

typedef struct {
    failure wrong;
    long frame;          // the first that is wrong
    int32_t culprits[2]; // the pair or the body that differs there, by its number in the scene
    int culprit_count;
    // Of one frame's pairs only every `stride`-th is checked, in turn, where all would take hours.
    int stride;
    int lead_in;      // untimed whole steps; the forces of only the first few are verified
    long extra_pairs; // that a peer reported beyond the true ones
    // Of an approximate variant, against the reference's contacts.
    long contacts, missed, invented;
    double worst_amount, worst_point, worst_normal;
    double worst_force, largest_force; // of a pair, in newtons
    // The worst error in a pair's force, over its own force and over the mean force of its step;
    // and in its torques, over its own force times the body's radius. A pair's own force is at
    // least its elastic force, which damping may cancel. Nothing else bounds it, however slight the
    // contact.
    double force_of_own, force_of_mean, torque_of_own;
} verdict;

// The pairs are in one list for each thread. `ids` gives the number of each box's body.
bool verify_pairs(const broadphase_job *job, const box_pair_list *found, int lists,
                  const int32_t *ids, const variant_info *variant, verdict *v);

// Those `ids` for the simulation's present boxes. The caller frees them.
int32_t *box_ids(const simulation *sim);

// `ids` gives the bodies' numbers in the scene, for messages.
bool verify_contacts(const overlap_job *job, const contact_stream *found, int streams,
                     const int32_t *ids, const overlap_variant *variant, int frame, verdict *v);

// The loads and the history that a force loop has left in the job, given these contacts. `before`
// is the history of the step before, as `own_job_fill` takes it.
bool verify_law(const force_job *job, const history_pools *pools, const history_list *before,
                const contact_stream *found, int streams, const int32_t *ids, bool approximate,
                verdict *v);

// The reference's contacts among the pairs that are checked on this frame. The caller frees them.
contact_stream reference_contacts(const overlap_job *job, const overlap_variant *variant, int frame,
                                  bool with_moments, verdict *v);

// Notes how far the job's loads are from those of the plain form on the `reference_contacts`.
void note_force_errors(const force_job *job, const history_list *before,
                       const contact_stream *reference, const int32_t *ids, int frame, verdict *v);

// That of the scene as it is given. The caller frees it.
history_list history_at_start(const scene *s);

bool verify_loads(const summation_job *job, const int32_t *ids, verdict *v);

// An integrator is checked against the trapezoidal rule, step by step, to within what any
// consistent scheme may differ from that.
typedef struct motion_check motion_check;

motion_check *motion_check_create(const scene *s);
void motion_check_destroy(motion_check *check);

// Call it at every whole step, from the first on.
bool verify_motion(motion_check *check, const body_store *bodies, vec3 gravity, verdict *v);

// All of these on each of so many whole steps. Returns false only if it could not run.
bool verify_steps(const scene *s, const recipe *r, int frames, verdict *v, failure *error);

// Of the periodic images of a position, the one nearest to a point.
vec3 image_nearest_to(const scene *s, vec3 position, vec3 near);

static inline void blame_body(verdict *v, int32_t id) {
    v->culprits[v->culprit_count++] = id;
}

// Puts the frame's number before the verdict's message.
static inline void blame_frame(verdict *v, long frame) {
    v->frame = frame;
    failure bare = v->wrong;
    fail(&v->wrong, "frame %ld: %.1900s", frame, bare.message);
}
