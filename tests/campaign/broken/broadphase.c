// The reference, less one pair on one frame. For one thread.
#include "kernels/broadphase/broadphase.h"

#include <stdlib.h>

extern const broadphase_variant broadphase_all_pairs;

typedef struct {
    void *reference;
    int frame;
} forgetful;

static const parameter parameters[] = {
    {"drop_frame", "3", "The frame that loses a pair", .most = 1e9}, {0}};
static int drop_frame;

static void *create(const option_list *options, int threads) {
    forgetful *f = allocate(1, sizeof *f);
    f->reference = broadphase_all_pairs.create(options, threads);
    drop_frame = (int)option_number(options, parameters);
    return f;
}

static void find_pairs(void *state, const broadphase_job *job, const worker *self) {
    forgetful *f = state;
    broadphase_all_pairs.find_pairs(f->reference, job, self);
    job->found->count -= f->frame++ == drop_frame;
}

static void destroy(void *state) {
    broadphase_all_pairs.destroy(((forgetful *)state)->reference);
    free(state);
}

const broadphase_variant broadphase_forgetful = {
    .info = {.name = "forgetful", .description = "Broken on purpose", .parameters = parameters},
    .create = create,
    .find_pairs = find_pairs,
    .destroy = destroy,
};
