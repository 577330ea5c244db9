#include "drivers/replay/stage.h"

#include <stdlib.h>

typedef struct {
    const archived_pairs *pairs;
    const pair_load *pair_loads;
    const uint32_t *touched;
    uint32_t now;
} frame_input;

typedef struct {
    recipe recipe;
    archive archive;
    frame_input *frames;
    int count, capacity;
    void *variant;
    pair_load *pair_loads;
    uint32_t *touched;
    int load_capacity, touched_capacity;
    load *loads;
    int moving;
} replayed;

static void *create(const scene *s, const recipe *r) {
    replayed *stage = allocate(1, sizeof *stage);
    stage->recipe = *r;
    stage->loads = allocate_untouched((size_t)s->body_count, sizeof(load));
    return stage;
}

static void capture(void *opaque, const simulation *sim) {
    replayed *stage = opaque;
    summation_job job = simulation_summation_job(sim, simulation_step(sim));
    int pairs = job.pairs->count;
    RESERVE(stage->frames, stage->capacity, stage->count + 1);
    RESERVE(stage->pair_loads, stage->load_capacity, pairs + 1);
    RESERVE(stage->touched, stage->touched_capacity, pairs + 1);
    frame_input *frame = &stage->frames[stage->count++];
    *frame = (frame_input){
        archive_pairs(&stage->archive, sim, stage->count > 1 ? frame[-1].pairs : NULL),
        archive_copy(&stage->archive, job.pair_loads, pairs, sizeof(pair_load)),
        archive_copy(&stage->archive, job.touched, pairs, sizeof(uint32_t)), job.now};
    stage->moving = job.moving;
}

static void restart(void *opaque) {
    replayed *stage = opaque;
    if (stage->variant) {
        stage->recipe.summation->destroy(stage->variant);
    }
    stage->variant = stage->recipe.summation->create(stage->recipe.options, stage->recipe.threads);
}

static void load_frame(void *opaque, int frame, const worker *self) {
    replayed *stage = opaque;
    const frame_input *input = &stage->frames[frame];
    load_share(stage->pair_loads, input->pair_loads, input->pairs->list.count, sizeof(pair_load),
               self);
    load_share(stage->touched, input->touched, input->pairs->list.count, sizeof(uint32_t), self);
    // So that a body which the variant leaves out cannot pass with an old load.
    range own = own_bodies(self, stage->moving);
    for (int i = own.begin; i < own.end; i++) {
        stage->loads[i] = (load){.force = {NAN, NAN, NAN}, .torque = {NAN, NAN, NAN}};
    }
}

static summation_job job_of(const replayed *stage, int frame, int64_t *counts) {
    const frame_input *input = &stage->frames[frame];
    return (summation_job){&input->pairs->list, stage->pair_loads, stage->touched, input->now,
                           stage->moving,       stage->loads,      counts,         .begun = false};
}

static void run(void *opaque, int frame, const worker *self, int64_t *counts) {
    const replayed *stage = opaque;
    summation_job job = job_of(stage, frame, counts);
    stage->recipe.summation->sum(stage->variant, &job, self);
}

static bool verify(void *opaque, int frame, verdict *v) {
    const replayed *stage = opaque;
    summation_job job = job_of(stage, frame, NULL);
    return verify_loads(&job, stage->frames[frame].pairs->ids, v);
}

static void destroy(void *opaque) {
    replayed *stage = opaque;
    if (stage->variant) {
        stage->recipe.summation->destroy(stage->variant);
    }
    archive_free(&stage->archive);
    free(stage->pair_loads);
    free(stage->touched);
    free(stage->loads);
    free(stage->frames);
    free(stage);
}

const stage_kind summation_stage = {create, capture, restart, load_frame, run, verify, destroy};
