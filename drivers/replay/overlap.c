#include "drivers/replay/stage.h"

#include <stdlib.h>

typedef struct {
    const pose *poses;
    const archived_pairs *pairs;
} frame_input;

typedef struct {
    recipe recipe;
    archive archive;
    frame_input *frames;
    int count, capacity;
    void *variant;
    body_set bodies;
    contact_stream *found;
    double gap;
} replayed;

static void *create(const scene *s, const recipe *r) {
    replayed *stage = allocate(1, sizeof *stage);
    stage->recipe = *r;
    stage->bodies = (body_set){.count = s->body_count,
                               .poses = allocate_untouched((size_t)s->body_count, sizeof(pose))};
    stage->found = allocate((size_t)r->threads, sizeof *stage->found);
    for (int t = 0; t < r->threads; t++) {
        stage->found[t].with_moments = s->law->needs_moment;
    }
    return stage;
}

static void capture(void *opaque, const simulation *sim) {
    replayed *stage = opaque;
    RESERVE(stage->frames, stage->capacity, stage->count + 1);
    frame_input *frame = &stage->frames[stage->count++];
    const body_set *bodies = &simulation_bodies(sim)->set;
    frame->poses = archive_copy(&stage->archive, bodies->poses, bodies->count, sizeof(pose));
    frame->pairs = archive_pairs(&stage->archive, sim, stage->count > 1 ? frame[-1].pairs : NULL);
    stage->gap = simulation_gap(sim);
    stage->bodies.moving = bodies->moving;
}

static void restart(void *opaque) {
    replayed *stage = opaque;
    if (stage->variant) {
        stage->recipe.overlap->destroy(stage->variant);
    }
    stage->variant = stage->recipe.overlap->create(stage->recipe.options, stage->recipe.threads);
}

static void load_frame(void *opaque, int frame, const worker *self) {
    replayed *stage = opaque;
    load_share(stage->bodies.poses, stage->frames[frame].poses, stage->bodies.count, sizeof(pose),
               self);
    stage->found[self->thread].count = 0;
    if (self->thread == 0) {
        stage->bodies.shapes = stage->frames[frame].pairs->shapes;
    }
}

static void run(void *opaque, int frame, const worker *self, int64_t *counts) {
    replayed *stage = opaque;
    overlap_job job = {&stage->bodies, &stage->frames[frame].pairs->list,
                       &stage->found[self->thread], counts, stage->gap};
    stage->recipe.overlap->find_contacts(stage->variant, &job, self);
}

static bool verify(void *opaque, int frame, verdict *v) {
    const replayed *stage = opaque;
    const archived_pairs *pairs = stage->frames[frame].pairs;
    overlap_job job = {.bodies = &stage->bodies, .pairs = &pairs->list, .gap = stage->gap};
    return verify_contacts(&job, stage->found, stage->recipe.threads, pairs->ids,
                           stage->recipe.overlap, frame, v);
}

static void destroy(void *opaque) {
    replayed *stage = opaque;
    if (stage->variant) {
        stage->recipe.overlap->destroy(stage->variant);
    }
    for (int t = 0; t < stage->recipe.threads; t++) {
        contacts_free(&stage->found[t]);
    }
    archive_free(&stage->archive);
    free(stage->found);
    free(stage->bodies.poses);
    free(stage->frames);
    free(stage);
}

const stage_kind overlap_stage = {create, capture, restart, load_frame, run, verify, destroy};
