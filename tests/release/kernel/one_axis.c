// A broadphase of your own: it sorts the boxes along one axis, and tests each against those that
// begin before it ends.
#include "kernels/broadphase/broadphase.h"

#include <stdlib.h>

// Campaigns sweep this under `options`.
static const parameter parameters[] = {
    {"axis", "x", "The axis to sort along", .choices = (const char *const[]){"x", "y", "z", NULL}},
    {0},
};

typedef struct {
    double low;
    int box;
} beginning;

typedef struct {
    int axis;
    beginning *order;
    int capacity;
} sweep;

static void *create(const option_list *options, int threads) {
    (void)threads;
    sweep *state = allocate(1, sizeof *state);
    state->axis = option_choice(options, &parameters[0]);
    return state;
}

static int compare_beginnings(const void *first, const void *second) {
    const beginning *a = first;
    const beginning *b = second;
    return (a->low > b->low) - (a->low < b->low);
}

static void sort_boxes(sweep *state, const broadphase_job *job) {
    RESERVE(state->order, state->capacity, job->count);
    for (int i = 0; i < job->count; i++) {
        state->order[i] = (beginning){job->boxes[i].low[state->axis], i};
    }
    qsort(state->order, (size_t)job->count, sizeof *state->order, compare_beginnings);
}

// Every thread calls this in each step, and has its own `found` and `counts`.
static void find_pairs(void *opaque, const broadphase_job *job, const worker *self) {
    sweep *state = opaque;
    if (self->thread == 0) {
        sort_boxes(state, job);
    }
    team_barrier(self);

    range own = team_share(self, job->count, 1);
    for (int k = own.begin; k < own.end; k++) {
        int i = state->order[k].box;
        double end = job->boxes[i].high[state->axis];
        int next = k + 1;
        for (; next < job->count && state->order[next].low <= end; next++) {
            int j = state->order[next].box;
            bool one_moves = i < job->moving || j < job->moving;
            if (one_moves && boxes_overlap(&job->boxes[i], &job->boxes[j])) {
                box_pairs_add(job->found, i, j);
            }
        }
        job->counts[0] += next - k - 1;
    }
}

static void destroy(void *opaque) {
    sweep *state = opaque;
    free(state->order);
    free(state);
}

// Named after the family and the name in CMakeLists.txt.
const broadphase_variant broadphase_one_axis = {
    .info = {.name = "one-axis",
             .description = "Sorts along one axis, and sweeps",
             .counts = {"tests"},
             .parameters = parameters},
    .create = create,
    .find_pairs = find_pairs,
    .destroy = destroy,
};
