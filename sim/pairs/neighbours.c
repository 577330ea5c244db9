#include "sim/pairs/neighbours.h"

#include "sim/pairs/planes.h"

#include <stdlib.h>
#include <string.h>

void neighbours_prepare(neighbour_search *search) {
    search->rebuild_poses = allocate_untouched((size_t)search->bodies->set.count, sizeof(pose));
    search->surveys = allocate((size_t)search->table->threads, sizeof(box_survey));
    clearances_create(&search->clearances, &search->bodies->set);
}

void neighbours_free(neighbour_search *search) {
    free(search->rebuild_poses);
    free(search->surveys);
    clearances_free(&search->clearances);
}

static void choose_skin(neighbour_search *search, skin_evidence seen) {
    search->stride = seen.stride;
    search->boxes->skin = best_skin(&search->costs, seen);
}

void neighbours_foresee(neighbour_search *search, double arm) {
    const body_set *bodies = &search->bodies->set;
    double speed = 0;
    for (int i = 0; search->costs.idle_cost > 0 && i < bodies->count; i++) {
        const motion *m = &bodies->motions[i];
        double reach =
            i < bodies->moving ? lesser(arm, bodies->poses[i].radius) : bodies->poses[i].radius;
        speed = greater(speed, vec3_length(m->velocity) + reach * vec3_length(m->spin));
    }
    if (speed > 0) {
        // The bodies are listed ahead, and so use up the skin that much more slowly.
        choose_skin(search, dense_bed(&search->costs, speed * search->scene->dt / 1.4));
    }
}

// From how long the last list held. That is one body's doing, so the estimate leans on the last.
static void adapt_skin(neighbour_search *search, long step) {
    enum { LIFETIMES_TO_EXPIRY = 8, LEAST_EXPIRY = 200 };
    long age = step - search->listed_at;
    if (search->table->list.version > 0 && age > 0) {
        double skin = search->boxes->skin;
        double stride = skin / 2 / ((double)age - 0.5);
        choose_skin(search,
                    (skin_evidence){search->stride > 0 ? sqrt(stride * search->stride) : stride,
                                    search->table->list.count, skin});
    }
    search->listed_at = step;
    double steps = search->boxes->skin / 2 / search->stride;
    bool thick = search->boxes->skin > search->model->default_skin * search->costs.radius;
    search->expires =
        thick && steps < 1e9 ? step + LEAST_EXPIRY + (long)(LIFETIMES_TO_EXPIRY * steps) : 0;
}

bool skin_used_beyond(const neighbour_search *search, range bodies, double share) {
    const pose *poses = search->bodies->set.poses;
    double limit = share * search->boxes->skin / 2;
    int finite = search->bodies->finite;
    for (int i = bodies.begin > finite ? bodies.begin : finite; i < bodies.end; i++) {
        if (plane_advance(plane_of(&poses[i]), plane_of(&search->rebuild_poses[i]),
                          &search->listed_extent) > limit) {
            return true;
        }
    }
    bodies.end = bodies.end < finite ? bodies.end : finite;
    bool moving = bodies.begin < search->bodies->set.moving;
    return (moving ? search->model->skin_exceeded : any_exceeds_skin)(poses, search->rebuild_poses,
                                                                      bodies, limit);
}

bool skin_watch_used_up(skin_watch *watch, const neighbour_search *search, range bodies,
                        double stride) {
    enum { FEWEST_SPARED = 3, FINEST_LEVEL = 8 };
    watch->headroom -= stride;
    if (watch->headroom > 0) {
        return false;
    }
    watch->headroom = 0;
    for (; watch->level < FINEST_LEVEL; watch->level++) {
        double share = ldexp(1, -watch->level - 1);
        double rest = share * search->boxes->skin / 2;
        if (!(rest > FEWEST_SPARED * stride)) {
            break;
        }
        if (!skin_used_beyond(search, bodies, 1 - share)) {
            watch->headroom = rest;
            return false;
        }
    }
    return skin_used_up(search, bodies);
}

int broken_body(const neighbour_search *search) {
    for (int t = 0; t < search->table->threads; t++) {
        if (search->surveys[t].broken >= 0) {
            return search->surveys[t].broken;
        }
    }
    return -1;
}

// Counts of bodies decide this, not sums of distances, so the threads' number cannot.
static bool needs_renumbering(const neighbour_search *search) {
    int wanderers = 0;
    bool outgrown = false;
    for (int t = 0; t < search->table->threads; t++) {
        wanderers += search->surveys[t].wanderers;
        outgrown |= search->surveys[t].outgrown;
    }
    // A bed that moves as one keeps its order.
    bool mixed = neighbours_mixing(search) > 1;
    return outgrown ||
           (!search->wrapped_by && mixed && wanderers > most_wanderers(search->bodies->set.moving));
}

static void wrap_in_order(neighbour_search *search) {
    for (int i = 0; i < search->bodies->finite; i++) {
        vec3 *position = &search->bodies->set.poses[i].position;
        vec3 within = wrapped(search->scene, *position);
        search->wrapped_by[i] = vec3_add(search->wrapped_by[i], vec3_sub(*position, within));
        *position = within;
    }
}

void neighbours_renumber(neighbour_search *search, uint32_t last_stamp) {
    body_store *store = search->bodies;
    history_list history = pair_table_export(search->table, last_stamp);
    for (int i = 0; i < history.count; i++) {
        history_record *record = history_at(&history, i);
        double a[3];
        double b[3];
        periods_beyond(search->scene, store->set.poses[record->a].position, a);
        periods_beyond(search->scene, store->set.poses[record->b].position, b);
        for (int k = 0; k < 3; k++) {
            record->periods[k] =
                (int8_t)(record->b < store->finite ? record->periods[k] + (int)(b[k] - a[k]) : 0);
        }
    }
    if (search->wrapped_by) {
        wrap_in_order(search);
    } else {
        int32_t *places = allocate_untouched((size_t)store->set.count, sizeof *places);
        body_store_renumber(store, search->scene, places);
        history_renumber(&history, places);
        clearances_renumber(&search->clearances, store->set.moving, places);
        free(places);
    }
    pair_table_import(search->table, &history, last_stamp);
    box_set_choose(search->boxes, store);
    search->sorted_anew = true;
    history_free(&history);
}

static void enter_phase(const neighbour_search *search, rebuild_phase phase, const worker *self) {
    if (search->on_phase) {
        search->on_phase(search->context, phase, self);
    }
}

// A body that is listed ahead of where it is can cross the skin from its back to its front, so the
// list lasts longer. It keeps a share of its room for being thrown back.
static void choose_rebuild_poses(neighbour_search *search, const worker *self) {
    const double most_lead = 0.6 * search->boxes->skin / 2;
    const body_set *bodies = &search->bodies->set;
    range own = team_share(self, bodies->count, 4);
    memcpy(search->rebuild_poses + own.begin, bodies->poses + own.begin,
           (size_t)(own.end - own.begin) * sizeof(pose));
    if (!(search->stride > 0) || search->table->list.periodic) {
        return;
    }
    const double half_life = search->boxes->skin / 4 / search->stride * search->scene->dt;
    for (int i = own.begin; i < own.end && i < bodies->moving; i++) {
        vec3 velocity = bodies->motions[i].velocity;
        double time = lesser(most_lead / vec3_length(velocity), half_life);
        search->rebuild_poses[i].position =
            vec3_add_scaled(bodies->poses[i].position, time, velocity);
    }
}

static void fill_boxes(neighbour_search *search, double dt, const worker *self) {
    choose_rebuild_poses(search, self);
    team_barrier(self);
    search->surveys[self->thread] =
        box_set_fill(search->boxes, search->bodies, search->rebuild_poses, dt, self);
    team_barrier(self);
}

static void sum_surveys(neighbour_search *search) {
    box *all = &search->listed_extent;
    *all = search->surveys[0].extent;
    int scattered = 0;
    for (const box_survey *s = search->surveys; s < search->surveys + search->table->threads; s++) {
        scattered += s->scattered;
        for (int k = 0; k < 3; k++) {
            all->low[k] = lesser(all->low[k], s->extent.low[k]);
            all->high[k] = greater(all->high[k], s->extent.high[k]);
        }
    }
    search->scattered = scattered / (search->table->list.count + 1.0);
    if (search->sorted_anew || search->scattered < search->least_scattered) {
        search->least_scattered = search->scattered;
    }
    search->sorted_anew = false;
}

static int count_scattered(const body_pair *pairs, int count, int moving) {
    const int far = moving < 4096 ? moving / 8 : 512;
    int scattered = 0;
    for (int i = 0; i < count; i++) {
        scattered += (pairs[i].b - pairs[i].a > far) & (pairs[i].b < moving);
    }
    return scattered;
}

// A box has its half of the skin already, and the plane gets the other.
static void pair_with_planes(const neighbour_search *search, pair_inbox *inbox,
                             const worker *self) {
    const box_set *boxes = search->boxes;
    range own = team_share(self, boxes->moving, 4);
    for (int b = search->bodies->finite; b < search->bodies->set.count; b++) {
        plane wall = plane_of(&search->bodies->set.poses[b]);
        for (int i = own.begin; i < own.end; i++) {
            if (box_reaches_plane(&boxes->boxes[i], wall, (boxes->skin + boxes->gap) / 2) &&
                boxes->sources[i].axes == 0) {
                pair_inbox_add(inbox, (body_pair){boxes->sources[i].body, b, 0});
            }
        }
    }
}

static void find_pairs(neighbour_search *search, int64_t *counts, const worker *self) {
    const box_set *boxes = search->boxes;
    pair_inbox *inbox = &search->table->inboxes[self->thread];
    inbox->found.count = inbox->count = 0;
    broadphase_job job = {boxes->boxes,     boxes->count,  boxes->moving,
                          boxes->continued, &inbox->found, counts};
    search->broadphase->find_pairs(search->broadphase_state, &job, self);
    enter_phase(search, AFTER_SEARCH, self);
    RESERVE(inbox->pairs, inbox->capacity, inbox->found.count + 1);
    int count = box_set_pairs(boxes, &inbox->found, inbox->pairs);
    body_set as_listed = search->bodies->set;
    as_listed.poses = search->rebuild_poses;
    count = keep_near_walls(&search->clearances, &as_listed, &search->table->list,
                            boxes->skin + boxes->gap, inbox->pairs, count);
    if (search->model->keep_near) {
        count = search->model->keep_near(&as_listed, &search->table->list, boxes->skin + boxes->gap,
                                         inbox->pairs, count);
    }
    inbox->count = count;
    search->surveys[self->thread].scattered =
        count_scattered(inbox->pairs, count, as_listed.moving);
    pair_with_planes(search, inbox, self);
}

void neighbours_rebuild(neighbour_search *search, const rebuild_job *job, const worker *self) {
    enter_phase(search, BEFORE_SEARCH, self);
    if (search->costs.idle_cost > 0) {
        if (self->thread == 0) {
            adapt_skin(search, job->step);
        }
        team_barrier(self);
    }
    if (!job->afresh) {
        if (self->thread == 0) {
            search->boxes->continued = search->table->list.version > 0;
        }
        fill_boxes(search, job->dt, self);
        if (broken_body(search) >= 0) {
            return;
        }
    }
    if (job->afresh || search->must_renumber || needs_renumbering(search)) {
        if (self->thread == 0) {
            neighbours_renumber(search, job->last_stamp);
            search->renumberings += !job->afresh;
        }
        team_barrier(self);
        fill_boxes(search, job->dt, self);
        if (broken_body(search) >= 0) {
            return;
        }
    }
    find_pairs(search, job->counts, self);
    enter_phase(search, BEFORE_SORTING, self);
    pair_table_rebuild(search->table, self);
    enter_phase(search, AFTER_SORTING, self);
    if (self->thread == 0) {
        sum_surveys(search);
        search->rebuilds += !job->afresh;
        search->must_renumber = false;
    }
}
