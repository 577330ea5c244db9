// The broadphase, and a pair list that tells the other variants where each pair went.
#include "library/private.h"
#include "sim/pairs/planes.h"

#include <stdlib.h>

typedef struct {
    const dembench_kernels *kernels;
    broadphase_job job;
} search;

static void search_own_part(const worker *self, void *context) {
    const search *s = context;
    thread_results *own = &s->kernels->threads[self->thread];
    broadphase_job job = s->job;
    job.found = &own->box_pairs;
    job.counts = own->counts;
    own->box_pairs.count = 0;
    s->kernels->recipe.broadphase->find_pairs(s->kernels->broadphase, &job, self);
}

// Leaves the pairs in `box_pairs`, and returns their number.
static int search_boxes(dembench_kernels *k, const box *boxes, int count, int moving,
                        dembench_error *error) {
    search s = {k,
                {.boxes = boxes,
                 .count = count,
                 .moving = moving,
                 .continued = count == k->searched_boxes && moving == k->searched_moving}};
    if (!kernels_run(k, search_own_part, &s, error)) {
        return -1;
    }
    k->searched_boxes = count;
    k->searched_moving = moving;
    int total = 0;
    for (int t = 0; t < k->settings.threads; t++) {
        const box_pair_list *found = &k->threads[t].box_pairs;
        RESERVE(k->box_pairs, k->box_pair_capacity, total + found->count);
        for (int n = 0; n < found->count; n++) {
            box_pair p = found->items[n];
            k->box_pairs[total++] =
                p.i < p.j ? (dembench_pair){p.i, p.j} : (dembench_pair){p.j, p.i};
        }
    }
    return total;
}

static bool check_boxes(const dembench_box *boxes, int count, int moving, dembench_error *error) {
    if (moving < 0 || moving > count) {
        return complain(error, "%d of %d boxes cannot be the moving ones", moving, count);
    }
    for (int i = 0; i < count; i++) {
        for (int axis = 0; axis < 3; axis++) {
            double length = boxes[i].high[axis] - boxes[i].low[axis];
            if (!(length >= 0 && isfinite(length))) {
                return complain(error, "box %d is not finite, or ends before it begins", i);
            }
        }
    }
    return true;
}

int dembench_find_box_pairs(dembench_kernels *k, const dembench_box *boxes, int count, int moving,
                            const dembench_pair **pairs, dembench_error *error) {
    if (!check_boxes(boxes, count, moving, error)) {
        return -1;
    }
    // The variants may read beyond the last box, so they need a padded copy.
    RESERVE(k->given_boxes, k->given_box_capacity, count);
    for (int i = 0; i < count; i++) {
        memcpy(&k->given_boxes[i], &boxes[i], sizeof(box));
    }
    int found = search_boxes(k, k->given_boxes, count, moving, error);
    *pairs = k->box_pairs;
    return found;
}

static int compare_pairs(const void *first, const void *second) {
    const body_pair *p = first;
    const body_pair *q = second;
    return p->a != q->a ? p->a - q->a : p->b - q->b;
}

// Makes the first `count` of the incoming pairs the list.
static void adopt_incoming(dembench_kernels *k, int count) {
    pair_store *store = &k->pairs;
    pair_list *list = &store->list;
    body_pair *sorted = store->incoming;
    qsort(sorted, (size_t)count, sizeof *sorted, compare_pairs);
    RESERVE(list->previous, store->previous_capacity, count);
    RESERVE(list->next, store->next_capacity, list->count);
    memset(list->next, -1, (size_t)list->count * sizeof *list->next);
    int kept = 0;
    for (int n = 0, old = 0; n < count; n++) {
        if (kept > 0 && compare_pairs(&sorted[kept - 1], &sorted[n]) == 0) {
            continue;
        }
        while (old < list->count && compare_pairs(&list->pairs[old], &sorted[n]) < 0) {
            old++;
        }
        bool known = old < list->count && compare_pairs(&list->pairs[old], &sorted[n]) == 0;
        if (known) {
            list->next[old] = kept;
        }
        list->previous[kept] = known ? old : -1;
        sorted[kept++] = sorted[n];
    }
    RESERVE(list->pairs, store->capacity, kept);
    memcpy(list->pairs, sorted, (size_t)kept * sizeof *sorted);
    list->count = kept;
    list->version++;
    k->contacts_current = false;
}

static bool has_bodies(const dembench_kernels *k, dembench_error *error) {
    return k->bodies.poses || complain(error, "no bodies have been set");
}

bool dembench_set_pairs(dembench_kernels *k, const dembench_pair *pairs, int count,
                        dembench_error *error) {
    if (!has_bodies(k, error) || (count < 0 && !complain(error, "%d is no count", count))) {
        return false;
    }
    RESERVE(k->pairs.incoming, k->pairs.incoming_capacity, count);
    for (int n = 0; n < count; n++) {
        int a = pairs[n].a < pairs[n].b ? pairs[n].a : pairs[n].b;
        int b = pairs[n].a < pairs[n].b ? pairs[n].b : pairs[n].a;
        if (a < 0 || a >= k->bodies.moving || a == b || b >= k->bodies.count) {
            return complain(error, "pair %d: %d and %d are not a moving body and another one", n, a,
                            b);
        }
        k->pairs.incoming[n] = (body_pair){a, b, 0};
    }
    adopt_incoming(k, count);
    k->pairs.skin = NAN;
    return true;
}

static bool list_holds(const dembench_kernels *k, double skin) {
    const pose *poses = k->bodies.poses;
    const pose *rebuild_poses = k->pairs.rebuild_poses;
    const contact_model *model = k->build->contact_model_of(k->kind);
    size_t plane_bytes = (size_t)(k->bodies.count - k->finite) * sizeof(pose);
    return skin == k->pairs.skin &&
           memcmp(poses + k->finite, rebuild_poses + k->finite, plane_bytes) == 0 &&
           !model->skin_exceeded(poses, rebuild_poses, (range){0, k->bodies.moving}, skin / 2) &&
           !k->build->any_exceeds_skin(poses, rebuild_poses, (range){k->bodies.moving, k->finite},
                                       skin / 2);
}

static void fill_boxes(dembench_kernels *k, double skin) {
    for (int i = 0; i < k->finite; i++) {
        const shape *form = k->bodies.shapes[i];
        box *b = &k->pairs.boxes[i];
        *b = k->build->contact_model_of(form->kind)->bounds(&k->bodies.poses[i], form);
        for (int axis = 0; axis < 3; axis++) {
            b->low[axis] -= skin / 2;
            b->high[axis] += skin / 2;
        }
    }
}

// From the pairs of boxes to the incoming pairs of bodies, with those of planes.
static int collect_incoming(dembench_kernels *k, int count, double skin) {
    pair_store *store = &k->pairs;
    RESERVE(store->incoming, store->incoming_capacity, count);
    for (int n = 0; n < count; n++) {
        store->incoming[n] = (body_pair){k->box_pairs[n].a, k->box_pairs[n].b, 0};
    }
    const contact_model *model = k->build->contact_model_of(k->kind);
    if (model->keep_near) {
        count = model->keep_near(&k->bodies, &store->list, skin, store->incoming, count);
    }
    for (int b = k->finite; b < k->bodies.count; b++) {
        plane wall = plane_of(&k->bodies.poses[b]);
        for (int a = 0; a < k->bodies.moving; a++) {
            if (box_reaches_plane(&store->boxes[a], wall, 0)) {
                RESERVE(store->incoming, store->incoming_capacity, count + 1);
                store->incoming[count++] = (body_pair){a, b, 0};
            }
        }
    }
    return count;
}

int dembench_update_pairs(dembench_kernels *k, double skin, dembench_error *error) {
    if (!has_bodies(k, error) || !check_poses(k, error)) {
        return -1;
    }
    if (!(skin >= 0 && isfinite(skin))) {
        complain(error, "skin: %g is not 0 or more", skin);
        return -1;
    }
    if (!list_holds(k, skin)) {
        fill_boxes(k, skin);
        int found = search_boxes(k, k->pairs.boxes, k->finite, k->bodies.moving, error);
        if (found < 0) {
            return -1;
        }
        adopt_incoming(k, collect_incoming(k, found, skin));
        memcpy(k->pairs.rebuild_poses, k->bodies.poses, (size_t)k->bodies.count * sizeof(pose));
        k->pairs.skin = skin;
    }
    return k->pairs.list.count;
}
