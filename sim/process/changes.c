#include "sim/process/changes.h"

#include "kernels/core/memory.h"
#include "sim/body_store.h"
#include "sim/process/filling.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

// Between two looks for grains to remove or to add.
enum { FEWEST_STEPS = 50, MOST_STEPS = 2000 };

static const double LAST_STEP = 1e18;

long scene_step_at(const scene *s, double time) {
    return (long)ceil(lesser(time / s->dt - 1e-6, LAST_STEP));
}

long scene_next_multiple(const scene *s, double interval, long step) {
    double steps = greater(1, interval / s->dt);
    double next = round(lesser(ceil(((double)step + 0.5) / steps) * steps, LAST_STEP));
    return (long)next > step ? (long)next : step + 1;
}

// The time in which a new grain clears its place, or else in which a grain falls by its diameter.
static long steps_between_looks(const scene *s) {
    double least = INFINITY;
    for (int i = 0; i < s->shape_count; i++) {
        least = lesser(least, s->shapes[i]->radius);
    }
    double time = sqrt(4 * least / vec3_length(s->gravity));
    for (int k = 0; k < s->process.fill_count; k++) {
        const grain_fill *f = &s->process.fills[k];
        double clearing = 2 * s->shapes[f->grain.shape]->radius / vec3_length(f->grain.velocity);
        time = f->rate > 0 ? lesser(time, clearing) : time;
    }
    return (long)greater(FEWEST_STEPS, lesser(time / s->dt, MOST_STEPS));
}

static long sooner(const scene *s, long next, double time, long step) {
    long at = scene_step_at(s, time);
    return at > step && at < next ? at : next;
}

long changes_next(const scene *s, long step) {
    const process *p = &s->process;
    long next = LONG_MAX;
    bool looks = p->removal_count > 0;
    for (int k = 0; k < p->fill_count; k++) {
        const grain_fill *f = &p->fills[k];
        next = sooner(s, sooner(s, next, f->from, step), f->until, step);
        looks |= f->rate > 0;
    }
    for (int k = 0; k < p->lifetime_count; k++) {
        next = sooner(s, sooner(s, next, p->lifetimes[k].from, step), p->lifetimes[k].until, step);
    }
    if (looks) {
        long every = steps_between_looks(s);
        long look = (step / every + 1) * every;
        long probed = p->probe_every > 0 ? scene_next_multiple(s, p->probe_every, step) : look;
        look = probed < look ? probed : look;
        next = look < next ? look : next;
    }
    return next;
}

static bool has_come(const scene *s, double time, long step) {
    return step >= scene_step_at(s, time);
}

static int grains_due(const scene *s, const grain_fill *f, long step) {
    if (!has_come(s, f->from, step) || has_come(s, f->until, step)) {
        return 0;
    }
    double flowed = greater(0, f->rate * ((double)step * s->dt - f->from)) + 1e-6;
    return (f->rate > 0 ? (int)lesser(flowed, f->count) : f->count) - f->placed;
}

static bool is_to_appear(const scene *s, const lifetime *life, long step) {
    return !life->appeared && has_come(s, life->from, step) && !has_come(s, life->until, step);
}

bool changes_are_due(const scene *s, long step) {
    const process *p = &s->process;
    bool due = false;
    for (int k = 0; k < p->fill_count; k++) {
        due |= grains_due(s, &p->fills[k], step) > 0 || step == scene_step_at(s, p->fills[k].until);
    }
    for (int k = 0; k < p->lifetime_count; k++) {
        due |= is_to_appear(s, &p->lifetimes[k], step) ||
               step == scene_step_at(s, p->lifetimes[k].until);
    }
    return due;
}

bool changes_remove(const scene *s, vec3 position) {
    vec3 centre = wrapped(s, position);
    bool removes = false;
    for (int k = 0; k < s->process.removal_count; k++) {
        const removal *r = &s->process.removals[k];
        removes |= region_holds(&r->region, centre, 0) == r->inside;
    }
    return removes;
}

static bool is_to_go(const scene *s, int id, long step) {
    const grain_fill *f = process_fill_of(&s->process, s->numbers[id]);
    const lifetime *life = process_lifetime_of(&s->process, s->numbers[id]);
    return (f && has_come(s, f->until, step)) || (life && has_come(s, life->until, step)) ||
           (!s->bodies[id].fixed && changes_remove(s, s->bodies[id].position));
}

typedef struct {
    int32_t number;
    int32_t former_id; // or -1
    int32_t index;     // in the list's bodies
} label;

// The bodies after a change, in any order.
typedef struct {
    scene_body *bodies;
    label *labels;
    int count, body_capacity, label_capacity;
} body_list;

static void add(body_list *list, scene_body body, int32_t number, int32_t former_id) {
    RESERVE(list->bodies, list->body_capacity, list->count + 1);
    RESERVE(list->labels, list->label_capacity, list->count + 1);
    list->bodies[list->count] = body;
    list->labels[list->count] = (label){number, former_id, list->count};
    list->count++;
}

static bool add_grains(body_list *list, scene *s, grain_fill *f, int wanted, failure *error) {
    int found = 0;
    scene_body *grains = filling_place(s, f, list->bodies, list->count, wanted, &found);
    for (int i = 0; i < found; i++) {
        add(list, grains[i], f->first + f->placed++, -1);
    }
    free(grains);
    if (found < wanted && f->rate == 0) {
        return refuse(error,
                      "%s:%d: fill: only %d of the %d grains fit in the region at t = %g s without "
                      "overlap. Make it larger, or give a `rate`",
                      s->process.file, f->line, found, wanted, s->time);
    }
    if (found < wanted && !f->fell_behind) {
        f->fell_behind = true;
        scene_warn(s,
                   "%s:%d: fill: only %d of the %d grains that were due at t = %g s fit in the "
                   "region. The rest wait for room, so the fill is behind its `rate`",
                   s->process.file, f->line, found, wanted, s->time);
    }
    return true;
}

static int compare_labels(const void *a, const void *b) {
    return ((const label *)a)->number - ((const label *)b)->number;
}

// The order of the bodies that stay is kept, so each record keeps its first and second body.
static void renumber_history(scene *s, const int32_t *new_ids) {
    history_list kept = {.layout = s->history.layout};
    for (int i = 0; i < s->history.count; i++) {
        const history_record *one = history_at(&s->history, i);
        if (new_ids[one->a] >= 0 && new_ids[one->b] >= 0) {
            history_add(&kept, one);
        }
    }
    history_renumber(&kept, new_ids);
    history_free(&s->history);
    s->history = kept;
}

static int32_t *replace_bodies(scene *s, const body_list *list) {
    size_t count = (size_t)list->count;
    if (list->labels) {
        qsort(list->labels, count, sizeof *list->labels, compare_labels);
    }
    int32_t *new_ids = allocate((size_t)s->body_count, sizeof *new_ids);
    memset(new_ids, -1, (size_t)s->body_count * sizeof *new_ids);
    int32_t *former_ids = allocate(count, sizeof *former_ids);
    free(s->bodies);
    free(s->numbers);
    s->bodies = allocate(count, sizeof *s->bodies);
    s->numbers = allocate(count, sizeof *s->numbers);
    s->body_count = list->count;
    for (int id = 0; list->labels && id < list->count; id++) {
        label one = list->labels[id];
        s->bodies[id] = list->bodies[one.index];
        s->numbers[id] = one.number;
        former_ids[id] = one.former_id;
        if (one.former_id >= 0) {
            new_ids[one.former_id] = id;
        }
    }
    renumber_history(s, new_ids);
    free(new_ids);
    return former_ids;
}

int32_t *changes_apply(scene *s, failure *error) {
    process *p = &s->process;
    long step = lround(s->time / s->dt);
    body_list list = {0};
    for (int id = 0; id < s->body_count; id++) {
        if (!is_to_go(s, id, step)) {
            add(&list, s->bodies[id], s->numbers[id], id);
        }
    }
    for (int k = 0; k < p->lifetime_count; k++) {
        lifetime *life = &p->lifetimes[k];
        if (is_to_appear(s, life, step)) {
            life->appeared = true;
            add(&list, life->body, life->number, -1);
        }
    }
    bool ok = true;
    for (int k = 0; ok && k < p->fill_count; k++) {
        int due = grains_due(s, &p->fills[k], step);
        ok = due <= 0 || add_grains(&list, s, &p->fills[k], due, error);
    }
    int32_t *former_ids = ok ? replace_bodies(s, &list) : NULL;
    free(list.bodies);
    free(list.labels);
    return former_ids;
}

// Without a removal, a lifetime or a later grain, a scene is as if its grains had been listed.
static bool changes_later(const process *p) {
    bool later = p->removal_count + p->lifetime_count > 0;
    for (int k = 0; k < p->fill_count; k++) {
        later |= p->fills[k].placed < p->fills[k].count || !isinf(p->fills[k].until);
    }
    return later;
}

bool changes_begin(scene *s, failure *error) {
    process *p = &s->process;
    if (!process_changes_bodies(p)) {
        return true;
    }
    s->numbers = allocate((size_t)s->body_count, sizeof *s->numbers);
    int kept = 0;
    for (int id = 0, number = 0, f = 0, life = 0; id < s->body_count; id++) {
        if (f < p->fill_count && p->fills[f].first == id) {
            p->fills[f].grain = s->bodies[id];
            p->fills[f].first = number;
            number += p->fills[f++].count;
        } else if (life < p->lifetime_count && p->lifetimes[life].number == id) {
            p->lifetimes[life].body = s->bodies[id];
            p->lifetimes[life++].number = number++;
        } else {
            s->bodies[kept] = s->bodies[id];
            s->numbers[kept++] = number++;
        }
    }
    s->body_count = kept;
    int32_t *former_ids = changes_apply(s, error);
    bool ok = former_ids != NULL;
    free(former_ids);
    if (!changes_later(p)) {
        free(s->numbers);
        s->numbers = NULL;
    }
    return ok;
}
