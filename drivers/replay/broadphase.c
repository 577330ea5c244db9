#include "drivers/replay/stage.h"

#include <stdlib.h>

typedef struct {
    recipe recipe;
    archive archive;
    broadphase_job *frames; // without boxes where the skin made a search needless
    const int32_t **ids;    // of each frame's boxes; frames with the same boxes share them
    int count, capacity, id_capacity;
    void *variant;
    box *boxes;
    int box_capacity;
    box_pair_list *found;
} replayed;

static void *create(const scene *s, const recipe *r) {
    (void)s;
    replayed *stage = allocate(1, sizeof *stage);
    stage->recipe = *r;
    stage->found = allocate((size_t)r->threads, sizeof *stage->found);
    return stage;
}

static void capture(void *opaque, const simulation *sim) {
    replayed *stage = opaque;
    const box_set *set = simulation_boxes(sim);
    RESERVE(stage->frames, stage->capacity, stage->count + 1);
    RESERVE(stage->boxes, stage->box_capacity, set->count + 1);
    RESERVE(stage->ids, stage->id_capacity, stage->count + 1);
    int32_t *ids = stage->count > 0 && set->continued ? NULL : box_ids(sim);
    stage->ids[stage->count] = ids ? archive_copy(&stage->archive, ids, set->count, sizeof *ids)
                                   : stage->ids[stage->count - 1];
    free(ids);
    stage->frames[stage->count++] = (broadphase_job){
        .boxes = simulation_rebuilt(sim)
                     ? archive_copy(&stage->archive, set->boxes, set->count, sizeof(box))
                     : NULL,
        .count = set->count,
        .moving = set->moving,
        .continued = set->continued};
}

static void restart(void *opaque) {
    replayed *stage = opaque;
    if (stage->variant) {
        stage->recipe.broadphase->destroy(stage->variant);
    }
    stage->variant = stage->recipe.broadphase->create(stage->recipe.options, stage->recipe.threads);
}

static void load_frame(void *opaque, int frame, const worker *self) {
    replayed *stage = opaque;
    if (stage->frames[frame].boxes) {
        load_share(stage->boxes, stage->frames[frame].boxes, stage->frames[frame].count,
                   sizeof(box), self);
        stage->found[self->thread].count = 0;
    }
}

static void run(void *opaque, int frame, const worker *self, int64_t *counts) {
    replayed *stage = opaque;
    broadphase_job job = stage->frames[frame];
    if (job.boxes) {
        job.boxes = stage->boxes;
        job.found = &stage->found[self->thread];
        job.counts = counts;
        stage->recipe.broadphase->find_pairs(stage->variant, &job, self);
    }
}

static bool verify(void *opaque, int frame, verdict *v) {
    const replayed *stage = opaque;
    return !stage->frames[frame].boxes ||
           verify_pairs(&stage->frames[frame], stage->found, stage->recipe.threads,
                        stage->ids[frame], &stage->recipe.broadphase->info, v);
}

static void destroy(void *opaque) {
    replayed *stage = opaque;
    if (stage->variant) {
        stage->recipe.broadphase->destroy(stage->variant);
    }
    for (int t = 0; t < stage->recipe.threads; t++) {
        free(stage->found[t].items);
    }
    archive_free(&stage->archive);
    free(stage->found);
    free(stage->boxes);
    free(stage->frames);
    free((void *)stage->ids);
    free(stage);
}

const stage_kind broadphase_stage = {create, capture, restart, load_frame, run, verify, destroy};
