// Sign masks (sign_masks.c), after a look at the face that last separated the pair.
#include "kernels/overlap/polyhedron/pair_loop.h"

static void *create(const option_list *options, int threads) {
    (void)options;
    return pair_loop_create(EXACT_SIGN_MASK, sizeof(int32_t), threads);
}

static inline bool last_face_separates(const candidate *c) {
    return face_separates(&c->frame, *(const int32_t *)candidate_record(c));
}

static inline bool overlap_and_remember(const candidate *c, overlap_moments *moments) {
    bool touches = exact_overlap(c, moments);
    *(int32_t *)candidate_record(c) = sign_masks_outline(c->scratch->sign_masks)->separating_face;
    return touches;
}

static void find_contacts(void *state, const overlap_job *job, const worker *self) {
    pair_loop_run(state, job, self, last_face_separates, overlap_and_remember);
}

const overlap_variant overlap_polyhedron_sign_mask = {
    .info = {.name = "sign-mask",
             .description = "Finds the overlap's edges from the signs of vertex-plane distances",
             .counts = FILTER_COUNTS},
    .shape = SHAPE_POLYHEDRON,
    .create = create,
    .find_contacts = find_contacts,
    .destroy = pair_loop_destroy,
    .gives_moments = true,
};
