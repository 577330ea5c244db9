// The bodies move under the recorded loads, which do not answer to that motion.

#include "drivers/replay/stage.h"
#include "kernels/summation/summation.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const load *loads; // in the order of `bodies`
    vec3 gravity;
} frame_input;

typedef struct {
    const scene *scene;
    recipe recipe;
    archive archive;
    frame_input *frames;
    int count, capacity;
    body_store bodies;
    body_store twin; // takes the halves of each step apart, so that it can be checked between them
    motion_check *check;
} replayed;

static void restart(void *opaque) {
    replayed *stage = opaque;
    if (stage->bodies.ids) {
        body_store_free(&stage->bodies);
    }
    body_store_create(&stage->bodies, stage->scene, stage->recipe.integrator->values,
                      stage->recipe.threads);
}

static void *create(const scene *s, const recipe *r) {
    replayed *stage = allocate(1, sizeof *stage);
    stage->scene = s;
    stage->recipe = *r;
    restart(stage);
    return stage;
}

static void capture(void *opaque, const simulation *sim) {
    replayed *stage = opaque;
    body_store *bodies = &stage->bodies;
    int32_t *indices = simulation_places(sim);
    for (int i = 0; i < bodies->set.moving; i++) {
        bodies->loads[i] = simulation_bodies(sim)->loads[indices[bodies->ids[i]]];
    }
    free(indices);
    RESERVE(stage->frames, stage->capacity, stage->count + 1);
    stage->frames[stage->count++] = (frame_input){
        archive_copy(&stage->archive, bodies->loads, bodies->set.moving, sizeof(load)),
        simulation_gravity(sim, simulation_step(sim))};
}

static void load_frame(void *opaque, int frame, const worker *self) {
    replayed *stage = opaque;
    load_share(stage->bodies.loads, stage->frames[frame].loads, stage->bodies.set.moving,
               sizeof(load), self);
}

static integrator_job job_of(const replayed *stage, const body_store *bodies, int frame,
                             const worker *self) {
    return (integrator_job){bodies->set.poses,
                            bodies->set.motions,
                            bodies->inertias,
                            bodies->loads,
                            bodies->memory,
                            own_bodies(self, bodies->set.moving),
                            stage->frames[frame].gravity,
                            stage->scene->dt,
                            .start = frame == 0,
                            .end = frame > 0,
                            .begin = true,
                            .isotropic = stage->scene->kind == SHAPE_SPHERE};
}

// As in a step, one call ends a frame and begins the next.
static void run(void *opaque, int frame, const worker *self, int64_t *counts) {
    (void)counts;
    const replayed *stage = opaque;
    integrator_job job = job_of(stage, &stage->bodies, frame, self);
    stage->recipe.integrator->advance(&job);
}

static bool verify(void *opaque, int frame, verdict *v) {
    replayed *stage = opaque;
    body_store *twin = &stage->twin;
    const worker alone = {.threads = 1};
    if (frame == 0) {
        body_store_create(twin, stage->scene, stage->recipe.integrator->values, 1);
        stage->check = motion_check_create(stage->scene);
    }
    size_t moving = (size_t)twin->set.moving;
    load_share(twin->loads, stage->frames[frame].loads, twin->set.moving, sizeof(load), &alone);
    integrator_job job = job_of(stage, twin, frame, &alone);
    job.begin = false;
    stage->recipe.integrator->advance(&job);
    if (!verify_motion(stage->check, twin, job.gravity, v)) {
        return false;
    }
    job.start = job.end = false;
    job.begin = true;
    stage->recipe.integrator->advance(&job);
    return (memcmp((char *)twin->set.poses, stage->bodies.set.poses, moving * sizeof(pose)) == 0 &&
            memcmp((char *)twin->set.motions, stage->bodies.set.motions, moving * sizeof(motion)) ==
                0) ||
           fail(&v->wrong, "one call that ends a step and begins the next differs from two");
}

static void destroy(void *opaque) {
    replayed *stage = opaque;
    body_store_free(&stage->bodies);
    if (stage->check) {
        body_store_free(&stage->twin);
        motion_check_destroy(stage->check);
    }
    archive_free(&stage->archive);
    free(stage->frames);
    free(stage);
}

const stage_kind integrator_stage = {create, capture, restart, load_frame, run, verify, destroy};
