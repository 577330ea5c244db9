#include "sim/rare_work.h"

#include <stdlib.h>

static double skin_used(const simulation *sim) {
    enum { HALVINGS = 12 };
    const body_set *bodies = &sim->bodies.set;
    double used = 0;
    for (int k = 1; k <= HALVINGS; k++) {
        double more = used + ldexp(1, -k);
        if (skin_used_beyond(&sim->neighbours, (range){0, bodies->moving}, more) ||
            skin_used_beyond(&sim->neighbours, (range){bodies->moving, bodies->count}, more)) {
            used = more;
        }
    }
    return used;
}

// A list may be made for poses a little ahead, so a young one has used less than it seems. One with
// a thick skin also expires.
static double list_spent(const simulation *sim) {
    const body_set *bodies = &sim->bodies.set;
    double speed = 0;
    for (int i = 0; i < bodies->count; i++) {
        double arm = i < sim->bodies.finite ? bodies->poses[i].radius : 0;
        speed = greater(speed, vec3_length(bodies->motions[i].velocity) +
                                   arm * vec3_length(bodies->motions[i].spin));
    }
    double age = (double)(sim->step - sim->rebuild_step);
    double way = age * speed * sim->scene->dt;
    double spent = way > 0 ? fmin(skin_used(sim), way / (sim->boxes.skin / 2)) : 0;
    long expires = sim->neighbours.expires;
    return expires > sim->step ? greater(spent, age / (double)(expires - sim->rebuild_step))
                               : spent;
}

static int descending(const void *a, const void *b) {
    double x = *(const double *)a;
    double y = *(const double *)b;
    return (x < y) - (x > y);
}

// Bodies are reordered when many have wandered and mixed, or one has outgrown the periodic images.
static double order_lost(const simulation *sim) {
    const body_set *bodies = &sim->bodies.set;
    const box_set *boxes = &sim->boxes;
    double *wandered = allocate((size_t)sim->bodies.finite + 1, sizeof *wandered);
    double lost = 0;
    for (int i = 0; i < sim->bodies.finite; i++) {
        vec3 way = vec3_sub(bodies->poses[i].position, boxes->homes[i]);
        wandered[i] = vec3_length(way) / (WANDERED * bodies->poses[i].radius);
        for (int k = 0; k < 3; k++) {
            if (boxes->period[k] > 0 && boxes->margin > 0) {
                lost = greater(lost, fabs(vec3_component(way, k)) / boxes->margin);
            }
        }
    }
    if (most_wanderers(bodies->moving) < bodies->moving) {
        qsort(wandered, (size_t)bodies->moving, sizeof *wandered, descending);
        lost = greater(lost, lesser(wandered[most_wanderers(bodies->moving)],
                                    neighbours_mixing(&sim->neighbours)));
    }
    free(wandered);
    return lost;
}

rare_cycles simulation_cycles(const simulation *sim) {
    return (rare_cycles){
        {[RARE_REBUILD] = cycles_of(sim->neighbours.rebuilds, list_spent(sim)),
         [RARE_REORDERING] = cycles_of(sim->neighbours.renumberings, order_lost(sim)),
         [RARE_GHOSTS] = NAN,
         [RARE_MIGRATION] = NAN}};
}

void simulation_hasten(simulation *sim, rare_kind kind) {
    if (kind == RARE_REBUILD || kind == RARE_REORDERING) {
        sim->rebuild_step = sim->step + 1;
    }
    sim->neighbours.must_renumber = kind == RARE_REORDERING;
}
