#include "sim/neighbours.h"

#include "sim/low_memory.h"
#include "sim/pairs/planes.h"

#include <stdlib.h>
#include <string.h>

bool skin_used_beyond(const simulation *sim, range bodies, double share) {
    const pose *poses = sim->bodies.set.poses;
    double limit = share * sim->boxes.skin / 2;
    int finite = sim->bodies.finite;
    for (int i = bodies.begin > finite ? bodies.begin : finite; i < bodies.end; i++) {
        if (plane_advance(plane_of(&poses[i]), plane_of(&sim->rebuild_poses[i]),
                          &sim->listed_extent) > limit) {
            return true;
        }
    }
    bodies.end = bodies.end < finite ? bodies.end : finite;
    bool moving = bodies.begin < sim->bodies.set.moving;
    return (moving ? sim->model->skin_exceeded : any_exceeds_skin)(poses, sim->rebuild_poses,
                                                                   bodies, limit);
}

int broken_body(const simulation *sim) {
    for (int t = 0; t < sim->workers; t++) {
        if (sim->threads[t].survey.broken >= 0) {
            return sim->threads[t].survey.broken;
        }
    }
    return -1;
}

// Counts of bodies decide this, not sums of distances, so the threads' number cannot.
static bool needs_renumbering(const simulation *sim) {
    int wanderers = 0;
    bool outgrown = false;
    for (int t = 0; t < sim->workers; t++) {
        wanderers += sim->threads[t].survey.wanderers;
        outgrown |= sim->threads[t].survey.outgrown;
    }
    return outgrown || wanderers > sim->bodies.set.moving / 4 + 64;
}

void neighbours_renumber(simulation *sim, uint32_t last_stamp) {
    body_store *store = &sim->bodies;
    history_list history = pair_table_export(&sim->table, last_stamp);
    for (int i = 0; i < history.count; i++) {
        history_record *record = history_at(&history, i);
        double a[3];
        double b[3];
        periods_beyond(sim->scene, store->set.poses[record->a].position, a);
        periods_beyond(sim->scene, store->set.poses[record->b].position, b);
        for (int k = 0; k < 3; k++) {
            record->periods[k] =
                (int8_t)(record->b < store->finite ? record->periods[k] + (int)(b[k] - a[k]) : 0);
        }
    }
    int32_t *places = allocate_untouched((size_t)store->set.count, sizeof *places);
    body_store_renumber(store, sim->scene, places);
    history_renumber(&history, places);
    pair_table_import(&sim->table, &history, last_stamp);
    box_set_choose(&sim->boxes, store);
    free(places);
    history_free(&history);
}

static void fill_boxes(simulation *sim, long step, const worker *self) {
    double dt = step > 0 ? sim->scene->dt : 0;
    sim->threads[self->thread].survey = box_set_fill(&sim->boxes, &sim->bodies, dt, self);
    team_barrier(self);
}

static void note_rebuild_poses(simulation *sim, const worker *self) {
    range own = team_share(self, sim->bodies.set.count, MOST_LANES);
    memcpy(sim->rebuild_poses + own.begin, sim->bodies.set.poses + own.begin,
           (size_t)(own.end - own.begin) * sizeof(pose));
    if (self->thread == 0) {
        box *all = &sim->listed_extent;
        *all = sim->threads[0].survey.extent;
        for (int t = 1; t < sim->workers; t++) {
            for (int k = 0; k < 3; k++) {
                all->low[k] = lesser(all->low[k], sim->threads[t].survey.extent.low[k]);
                all->high[k] = greater(all->high[k], sim->threads[t].survey.extent.high[k]);
            }
        }
        sim->rebuilds++;
    }
}

// A box has its half of the skin already, and the plane gets the other.
static void pair_with_planes(const simulation *sim, pair_inbox *inbox, const worker *self) {
    const box_set *boxes = &sim->boxes;
    range own = team_share(self, boxes->moving, 4);
    for (int b = sim->bodies.finite; b < sim->bodies.set.count; b++) {
        plane wall = plane_of(&sim->bodies.set.poses[b]);
        for (int i = own.begin; i < own.end; i++) {
            if (box_reaches_plane(&boxes->boxes[i], wall, (boxes->skin + boxes->gap) / 2) &&
                boxes->sources[i].axes == 0) {
                pair_inbox_add(inbox, (body_pair){boxes->sources[i].body, b, 0});
            }
        }
    }
}

static void find_pairs(simulation *sim, const worker *self) {
    const box_set *boxes = &sim->boxes;
    pair_inbox *inbox = &sim->table.inboxes[self->thread];
    inbox->found.count = inbox->count = 0;
    broadphase_job job = {boxes->boxes,  boxes->count,
                          boxes->moving, boxes->continued,
                          &inbox->found, sim->threads[self->thread].counts[BROADPHASE]};
    sim->recipe.broadphase->find_pairs(sim->states[BROADPHASE], &job, self);
    release_idle_memory(sim, AFTER_SEARCH, self);
    RESERVE(inbox->pairs, inbox->capacity, inbox->found.count + 1);
    int count = 0;
    for (int i = 0; i < inbox->found.count; i++) {
        count += box_set_pair(boxes, inbox->found.items[i], &inbox->pairs[count]);
    }
    if (sim->model->keep_near) {
        count = sim->model->keep_near(&sim->bodies.set, &sim->table.list, boxes->skin + boxes->gap,
                                      inbox->pairs, count);
    }
    inbox->count = count;
    pair_with_planes(sim, inbox, self);
}

void neighbours_rebuild(simulation *sim, long step, const worker *self) {
    release_idle_memory(sim, BEFORE_SEARCH, self);
    if (step > 0) {
        if (self->thread == 0) {
            sim->boxes.continued = sim->table.list.version > 0;
        }
        fill_boxes(sim, step, self);
        if (broken_body(sim) >= 0) {
            return;
        }
    }
    if (step == 0 || needs_renumbering(sim)) {
        if (self->thread == 0) {
            neighbours_renumber(sim, simulation_stamp(step - 1));
        }
        team_barrier(self);
        fill_boxes(sim, step, self);
        if (broken_body(sim) >= 0) {
            return;
        }
    }
    find_pairs(sim, self);
    release_idle_memory(sim, BEFORE_SORTING, self);
    pair_table_rebuild(&sim->table, self);
    release_idle_memory(sim, AFTER_SORTING, self);
    note_rebuild_poses(sim, self);
}
