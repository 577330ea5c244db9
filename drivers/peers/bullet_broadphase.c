// Bullet's two broadphases. Each keeps its pairs from step to step, and uses one thread.

#include "drivers/peers/bullet_broadphase_adapter.h"
#include "kernels/broadphase/broadphase.h"

#include <stdlib.h>

enum { MARGIN, PREDICTION, CLEANUP, DEFERRED };

static const parameter tree_parameters[] = {
    [MARGIN] = {"dbvt_margin", "0.05",
                "Room round each leaf, as a fraction of a box's mean width. It acts as a skin",
                NULL, 0, 10},
    [PREDICTION] = {"dbvt_prediction", "0",
                    "More room ahead of a moving leaf, as a fraction of its half width", NULL, 0,
                    10},
    [CLEANUP] = {"dbvt_cleanup", "1",
                 "The percentage of pairs that each step checks for having come apart", NULL, 0,
                 100},
    [DEFERRED] = {"dbvt_collide", "immediate",
                  "Search the tree for each changed leaf, or against itself once a step",
                  (const char *const[]){"immediate", "deferred", NULL}, 0, 0},
    {0},
};

enum { REBUILDS };

typedef struct {
    bool is_tree;
    bullet_tree_settings settings;
    bullet_broadphase *bullet;
} state;

static void *create_tree(const option_list *options, int threads) {
    (void)threads;
    state *s = allocate(1, sizeof *s);
    s->is_tree = true;
    s->settings = (bullet_tree_settings){
        .margin = option_number(options, &tree_parameters[MARGIN]),
        .prediction = option_number(options, &tree_parameters[PREDICTION]),
        .cleanup = (int)option_number(options, &tree_parameters[CLEANUP]),
        .deferred = option_choice(options, &tree_parameters[DEFERRED]) == 1,
    };
    return s;
}

static void *create_sweep(const option_list *options, int threads) {
    (void)options;
    (void)threads;
    return allocate(1, sizeof(state));
}

static void find_pairs(void *opaque, const broadphase_job *job, const worker *self) {
    if (self->thread != 0 || job->count == 0) {
        return;
    }
    state *s = opaque;
    bullet_boxes boxes = {(const double *)job->boxes, job->count, job->moving};
    if (job->continued && s->bullet) {
        bullet_broadphase_move(s->bullet, boxes.ends);
    } else {
        bullet_broadphase_destroy(s->bullet);
        s->bullet =
            s->is_tree ? bullet_tree_create(boxes, s->settings) : bullet_sweep_create(boxes);
        job->counts[REBUILDS]++;
    }
    box_pair_list *found = job->found;
    found->count = bullet_broadphase_pair_count(s->bullet);
    RESERVE(found->items, found->capacity, found->count);
    bullet_broadphase_copy_pairs(s->bullet, (int32_t *)found->items);
}

static void destroy(void *opaque) {
    state *s = opaque;
    bullet_broadphase_destroy(s->bullet);
    free(s);
}

const broadphase_variant broadphase_bullet_dbvt = {
    .info = {.name = "bullet-dbvt",
             .description = "Bullet's dynamic tree of enlarged boxes, with a cache of pairs",
             .peer = true,
             .counts = {[REBUILDS] = "peer_rebuilds"},
             .parameters = tree_parameters},
    .create = create_tree,
    .find_pairs = find_pairs,
    .destroy = destroy,
};

const broadphase_variant broadphase_bullet_axis_sweep = {
    .info = {.name = "bullet-axis-sweep",
             .description = "Bullet's incremental sweep and prune on 32-bit coordinates",
             .peer = true,
             .counts = {[REBUILDS] = "peer_rebuilds"}},
    .create = create_sweep,
    .find_pairs = find_pairs,
    .destroy = destroy,
};
