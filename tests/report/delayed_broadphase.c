// link-cell, which then spins for DELAY_PERCENT of the time that it took: a real slowdown of a
// known size, for scripts/check-compare.

#include "kernels/broadphase/broadphase.h"
#include "support/clock.h"

#include <stdlib.h>

extern const broadphase_variant broadphase_link_cell;

typedef struct {
    void *inner;
    double delay;
} delayed;

static void *create(const option_list *options, int threads) {
    const char *percent = getenv("DELAY_PERCENT");
    delayed *state = allocate(1, sizeof *state);
    state->inner = broadphase_link_cell.create(options, threads);
    state->delay = percent ? strtod(percent, NULL) / 100 : 0;
    return state;
}

static void find_pairs(void *opaque, const broadphase_job *job, const worker *self) {
    const delayed *state = opaque;
    double start = clock_seconds();
    broadphase_link_cell.find_pairs(state->inner, job, self);
    double now = clock_seconds();
    double end = now + state->delay * (now - start);
    while (now < end) {
        now = clock_seconds();
    }
}

static void destroy(void *opaque) {
    delayed *state = opaque;
    broadphase_link_cell.destroy(state->inner);
    free(state);
}

const broadphase_variant broadphase_delayed = {
    .info = {.name = "delayed", .description = "link-cell with a delay, for tests"},
    .create = create,
    .find_pairs = find_pairs,
    .destroy = destroy,
};
