// The host's part of a step, which is to queue kernels. It looks at the device only once in a batch
// of steps, and goes back to the step in which a kernel asked for it.

#include "sim/law_settings.h"
#include "sim/opencl/private.h"
#include "sim/passing.h"

#include "kernels/model.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

// Batches double up to this many steps, and start again from one after a halt.
enum { LONGEST_BATCH = 32 };

const char *pipeline_obstacle(const scene *s) {
    if (s->kind == SHAPE_CLUMP) {
        return "the OpenCL back end takes no clumps; they run on the CPU";
    }
    if (!scene_has_usual_law(s)) {
        return "the OpenCL back end has only the laws hertz-mindlin and linear-spring";
    }
    if (scene_has_rolling(s)) {
        return "the OpenCL back end has no rolling resistance";
    }
    for (int id = 0; id < s->body_count; id++) {
        shape_kind kind = s->shapes[s->bodies[id].shape]->kind;
        if (kind != SHAPE_SPHERE && kind != SHAPE_PLANE &&
            !(kind == SHAPE_MESH && s->bodies[id].fixed)) {
            return "the OpenCL back end takes only spheres, planes and fixed meshes";
        }
        if (kind == SHAPE_MESH && (s->periodic[0] || s->periodic[1] || s->periodic[2])) {
            return "the OpenCL back end takes no mesh in a periodic box";
        }
        if (kind == SHAPE_MESH && !s->bodies[id].welded) {
            return "the OpenCL back end takes no mesh whose triangles are all slivers";
        }
    }
    double bodies = (double)s->body_count * s->tiles[0] * s->tiles[1] * s->tiles[2];
    return bodies > UINT_MAX >> IMAGE_BITS ? "the OpenCL back end takes at most 134 million bodies"
                                           : NULL;
}

static void number_bodies(pipeline *p) {
    const scene *s = p->scene;
    int *const ends[] = {&p->now.moving, &p->now.finite, &p->now.count};
    p->ids = allocate((size_t)s->body_count, sizeof *p->ids);
    for (int group = 0, count = 0; group < 3; group++) {
        for (int id = 0; id < s->body_count; id++) {
            const scene_body *body = &s->bodies[id];
            if (group == (s->shapes[body->shape]->kind == SHAPE_SPHERE ? body->fixed : 2)) {
                p->ids[count++] = id;
                p->now.has_meshes |= s->shapes[body->shape]->kind == SHAPE_MESH;
            }
        }
        *ends[group] = count;
    }
}

static double mean_radius_up_to(const pipeline *p, double most) {
    double sum = 0;
    int count = 0;
    for (int i = 0; i < p->now.moving; i++) {
        double radius = shape_numbered(p, i)->radius;
        sum += radius <= most ? radius : 0;
        count += radius <= most;
    }
    return count > 0 ? sum / count : 0;
}

// A body must not reach one that is two periods away.
static double choose_skin(const pipeline *p) {
    const scene *s = p->scene;
    double skin = p->settings.skin;
    if (isnan(skin)) {
        skin = contact_model_of(SHAPE_SPHERE)->default_skin *
               mean_radius_up_to(p, 1.001 * mean_radius_up_to(p, INFINITY));
    }
    for (int i = 0; i < p->now.finite; i++) {
        for (int k = 0; k < 3; k++) {
            double room = s->high[k] - s->low[k] - 2 * shape_numbered(p, i)->radius;
            skin = s->periodic[k] ? lesser(skin, greater(0, room / 2)) : skin;
        }
    }
    return skin;
}

// Floats are densest near 0.
static vec3 choose_origin(const pipeline *p) {
    vec3 mean = {0};
    for (int i = 0; p->device->single && i < p->now.moving; i++) {
        mean = vec3_add_scaled(mean, 1.0 / p->now.moving, body_numbered(p, i)->position);
    }
    return mean;
}

pipeline *pipeline_create(const device *d, const scene *s, pipeline_settings settings,
                          failure *error) {
    pipeline *p = allocate(1, sizeof *p);
    *p = (pipeline){.device = d, .scene = s, .settings = settings, .batch = 1};
    number_bodies(p);
    p->settings.skin = choose_skin(p);
    p->origin = choose_origin(p);
    p->now.listed = p->settings.skin > 0;
    p->now.linear = s->normal_spring > 0;
    p->now.keeps_energy = settings.keeps_energy;
    if (queue_open(p, error)) {
        upload_scene(p);
    }
    if (!queue_wait(p, error)) {
        pipeline_destroy(p);
        return NULL;
    }
    return p;
}

void pipeline_destroy(pipeline *p) {
    if (p) {
        queue_close(p);
        free(p->ids);
        free(p);
    }
}

// Ends the step before, begins this one, or both.
static void queue_integration(pipeline *p, long step, bool end, bool begin) {
    p->now.end = end;
    p->now.begin = begin;
    queue_kernel(p, KERNEL_INTEGRATE, p->now.count, step, begin ? step - 1 : step);
}

static void queue_search(pipeline *p, long step) {
    queue_kernel(p, KERNEL_HASH, p->now.padded, step, step);
    queue_sort(p);
    queue_kernel(p, KERNEL_CELL_BOUNDS, p->now.cells + 1, step, step);
    queue_kernel(p, KERNEL_REORDER, p->now.finite, step, step);
    queue_kernel(p, KERNEL_REORDER_BACK, p->now.finite, step, step);
    if (p->now.listed) {
        queue_kernel(p, KERNEL_LIST, p->now.finite, step, step);
    }
}

static void queue_forces(pipeline *p, long step, bool observing) {
    p->now.observing = observing;
    queue_kernel(p, KERNEL_COLLIDE, p->now.finite, step, step);
    if (p->now.count > p->now.finite) {
        queue_kernel(p, KERNEL_WALLS, p->now.finite, step, step);
    }
}

static bool explain_fault(const pipeline *p, long step, failure *error) {
    float value;
    memcpy(&value, &p->status[STATUS_VALUE], sizeof value);
    int a = p->ids[p->status[STATUS_CULPRIT]];
    int b = p->ids[p->status[STATUS_PARTNER]];
    double dt = p->scene->dt;
    if (p->status[STATUS_FAULT] == HALT_PASSED_THROUGH) {
        return passing_fail(step, a, b, error);
    }
    if (p->status[STATUS_FAULT] == HALT_TOO_STIFF) {
        return fail(error,
                    "step %ld: dt = %.3g s is too long for the contact of body %d with body %d, "
                    "which verlet can follow only below %.3g s. Shorten dt well below that, or "
                    "leave it out",
                    step, dt, a < b ? a : b, a < b ? b : a, 2 / (double)value);
    }
    return fail(error,
                "step %ld: body %d moves farther than its radius in one step, or not by a finite "
                "amount, at %.3g m/s. dt = %.3g s is probably too long, or bodies began deep "
                "inside each other",
                step, a, (double)value, dt);
}

static void grow_lists(pipeline *p, cl_uint reasons) {
    if (reasons & HALT_NEIGHBOURS_FULL) {
        double needed = greater(p->status[STATUS_NEIGHBOURS], p->now.neighbour_capacity);
        p->now.neighbour_capacity = (unsigned)lesser(1.25 * needed + 1, UINT_MAX);
        buffer_resize(p, NEIGHBOURS, p->now.neighbour_capacity * sizeof(cl_uint), 0);
        p->tally.growths++;
    }
    if (reasons & HALT_TERMS_FULL) {
        p->now.term_capacity = (unsigned)lesser(1.5 * p->status[STATUS_TERMS], UINT_MAX);
        buffer_resize(p, TERMS, rows_size(p, (long)p->now.term_capacity * TERM_ROWS), 0);
        p->tally.growths++;
    }
    if (reasons & HALT_HISTORY_FULL) {
        unsigned used = p->now.spare_capacity;
        p->now.spare_capacity += used / 2 + (p->status[STATUS_SPARES] - used + SLOTS - 1) / SLOTS;
        p->status[STATUS_SPARES] = used;
        buffer_resize(p, SPARES, history_size(p, p->now.spare_capacity), history_size(p, used));
        p->tally.growths++;
    }
}

// Waits for the steps up to *step. If one of them halted, completes it and sets *step to that one.
static bool complete(pipeline *p, long *step, long last, failure *error) {
    while (queue_wait(p, error)) {
        cl_uint reasons = p->status[STATUS_GATES] | p->status[STATUS_GATES + 1];
        if (!reasons) {
            return true;
        }
        *step -= (cl_uint)*step - p->status[STATUS_STEP];
        if (p->status[STATUS_FAULT]) {
            return explain_fault(p, *step, error);
        }
        if (reasons & HALT_NEIGHBOURS_FULL && p->now.neighbour_capacity == UINT_MAX) {
            return fail(error, "step %ld: the skin holds more than 4e9 neighbours", *step);
        }
        grow_lists(p, reasons);
        p->status[STATUS_GATES] = p->status[STATUS_GATES + 1] = 0;
        queue_write_status(p);
        if (reasons & (HALT_SKIN_USED_UP | HALT_NEIGHBOURS_FULL)) {
            queue_search(p, *step);
        }
        queue_forces(p, *step, *step == last);
        p->tally.sorts += (reasons & HALT_SKIN_USED_UP) != 0;
        p->batch = 1;
    }
    return false;
}

bool pipeline_start(pipeline *p, failure *error) {
    queue_integration(p, 0, false, false); // places the walls
    queue_search(p, 0);
    queue_forces(p, 0, true);
    bool ok = complete(p, &(long){0}, 0, error);
    p->tally = (pipeline_tally){.growths = p->tally.growths};
    return ok;
}

bool pipeline_advance(pipeline *p, long steps, failure *error) {
    const long first = p->tally.step + 1;
    const long last = p->tally.step + steps;
    long step = p->tally.step;
    while (step < last) {
        for (long queued = 0; queued < p->batch && step < last; queued++) {
            step++;
            queue_integration(p, step, step > first, true);
            if (!p->now.listed) {
                queue_search(p, step);
            }
            queue_forces(p, step, step == last);
        }
        p->batch = p->batch < LONGEST_BATCH ? 2 * p->batch : LONGEST_BATCH;
        if (!complete(p, &step, last, error)) {
            return false;
        }
    }
    p->tally.step = last;
    p->tally.sorts += p->now.listed ? 0 : steps;
    if (steps > 0) {
        queue_integration(p, last, true, false);
    }
    return complete(p, &step, last, error);
}

bool pipeline_repeat_forces(pipeline *p, failure *error) {
    queue_forces(p, p->tally.step, true);
    return queue_wait(p, error);
}

const pipeline_tally *pipeline_tally_of(const pipeline *p) {
    return &p->tally;
}

double pipeline_skin(const pipeline *p) {
    return p->settings.skin;
}

size_t pipeline_device_bytes(const pipeline *p) {
    size_t total = 0;
    for (int b = 0; b < BUFFERS; b++) {
        total += p->bytes[b];
    }
    return total;
}
