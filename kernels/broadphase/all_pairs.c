// The reference: each moving box against every box after it.
#include "kernels/broadphase/box_columns.h"

// Rows get shorter, so threads take them in turns of this many.
enum { ROWS_A_TURN = 8 };

static void *create(const option_list *options, int threads) {
    (void)options;
    (void)threads;
    return allocate(1, sizeof(box_columns));
}

static void find_pairs(void *state, const broadphase_job *job, const worker *self) {
    if (self->thread == 0) {
        box_columns_reserve(state, job->count);
    }
    team_barrier(self);
    const box_columns columns = *(const box_columns *)state;
    const int count = job->count;
    range share = team_share(self, count, MOST_LANES);
    for (int i = share.begin; i < share.end; i++) {
        box_columns_set(&columns, i, &job->boxes[i]);
    }
    team_barrier(self);

    OMP(for schedule(static, ROWS_A_TURN) nowait)
    for (int i = 0; i < job->moving; i++) {
        const box own = job->boxes[i];
        for (int j = i + 1; j < count; j += WIDE_LANES) {
            for (unsigned hits = box_columns_overlap(&columns, j, count, &own); hits;
                 hits &= hits - 1) {
                box_pairs_add(job->found, i, j + __builtin_ctz(hits));
            }
        }
        job->counts[0] += count - i - 1;
    }
}

static void destroy(void *state) {
    box_columns_free(state);
    free(state);
}

const broadphase_variant broadphase_all_pairs = {
    .info = {.name = "all-pairs",
             .description = "Tests every box against every other (the reference)",
             .counts = {"tests"}},
    .create = create,
    .find_pairs = find_pairs,
    .destroy = destroy,
};
