// The pair list, which is the simulation's: made by its neighbour search, or from the user's pairs.
#include "library/private.h"

#include <stdlib.h>

void pairs_start(dembench_kernels *k) {
    const build_module *build = k->build;
    int threads = k->settings.threads;
    bool has_law = k->scene.law;
    kernels_restart(k);
    build->box_set_create(&k->boxes, &k->bodies, &k->scene, 0, k->law.gap);
    build->pair_table_create(&k->table, &k->boxes, k->bodies.set.moving, threads, false,
                             has_law ? k->law.settings.history : (history_layout){.rows = 1});
    k->table.few_loads = !has_law;
    if (has_law && build->scene_has_multi_point_pairs(&k->scene)) {
        k->table.pools = build->history_pools_create(threads, k->table.layout.rows);
    }
    k->neighbours = (neighbour_search){.scene = &k->scene,
                                       .model = build->contact_model_of(k->kind),
                                       .broadphase = k->recipe.broadphase,
                                       .broadphase_state = k->broadphase,
                                       .bodies = &k->bodies,
                                       .boxes = &k->boxes,
                                       .table = &k->table,
                                       .wrapped_by = k->wrapped_by};
    build->neighbours_prepare(&k->neighbours);
    for (int t = 0; t < threads; t++) {
        contacts_free(&k->threads[t].contacts);
        k->threads[t].contacts =
            (contact_stream){.with_moments = has_law && k->scene.law->needs_moment};
    }
    k->skin = NAN;
    k->stamp = 1; // 0 stands for never
    k->contacts_current = false;
}

void pairs_free(dembench_kernels *k) {
    k->build->neighbours_free(&k->neighbours);
    k->build->pair_table_free(&k->table);
    k->build->box_set_free(&k->boxes);
    k->table = (pair_table){0};
}

bool dembench_set_periodic(dembench_kernels *k, const dembench_box *periodic,
                           dembench_error *error) {
    dembench_box wanted = periodic ? *periodic : (dembench_box){{0}, {0}};
    if (!check_periodic(k->kind, &wanted, error)) {
        return false;
    }
    bodies_free(k);
    k->periodic = wanted;
    return true;
}

static int compare_pairs(const void *first, const void *second) {
    const body_pair *p = first;
    const body_pair *q = second;
    return p->a != q->a ? p->a - q->a : p->b - q->b;
}

static void drop_repeats(pair_inbox *inbox) {
    qsort(inbox->pairs, (size_t)inbox->count, sizeof *inbox->pairs, compare_pairs);
    int kept = 0;
    for (int n = 0; n < inbox->count; n++) {
        if (kept == 0 || compare_pairs(&inbox->pairs[kept - 1], &inbox->pairs[n]) != 0) {
            inbox->pairs[kept++] = inbox->pairs[n];
        }
    }
    inbox->count = kept;
}

// Fails if an image is more than one period away, which wrapping the bodies cures.
static bool choose_nearest_images(const dembench_kernels *k, pair_inbox *inbox) {
    const pose *poses = k->bodies.set.poses;
    for (body_pair *pair = inbox->pairs; pair < inbox->pairs + inbox->count; pair++) {
        vec3 back = vec3_sub(poses[pair->a].position, poses[pair->b].position);
        int8_t periods[3] = {0, 0, 0};
        for (int axis = 0; pair->b < k->bodies.finite && axis < 3; axis++) {
            double period = k->boxes.period[axis];
            double nearest = period > 0 ? round(vec3_component(back, axis) / period) : 0;
            if (fabs(nearest) > 1) {
                return false;
            }
            periods[axis] = (int8_t)nearest;
        }
        pair->image = image_of(periods);
    }
    return true;
}

static void sort_own_pairs(const worker *self, void *context) {
    dembench_kernels *k = context;
    k->build->pair_table_rebuild(&k->table, self);
}

bool dembench_set_pairs(dembench_kernels *k, const dembench_pair *pairs, int count,
                        dembench_error *error) {
    if (!has_bodies(k, error) || (count < 0 && !complain(error, "%d is no count", count)) ||
        (k->table.list.periodic && !check_poses(k, error))) {
        return false;
    }
    for (int t = 0; t < k->table.threads; t++) {
        k->table.inboxes[t].count = 0;
    }
    pair_inbox *inbox = k->table.inboxes;
    RESERVE(inbox->pairs, inbox->capacity, count);
    for (int n = 0; n < count; n++) {
        int a = pairs[n].a < pairs[n].b ? pairs[n].a : pairs[n].b;
        int b = pairs[n].a < pairs[n].b ? pairs[n].b : pairs[n].a;
        if (a < 0 || a >= k->bodies.set.moving || a == b || b >= k->bodies.set.count) {
            return complain(error, "pair %d: %d and %d are not a moving body and another one", n, a,
                            b);
        }
        pair_inbox_add(inbox, (body_pair){a, b, 0});
    }
    drop_repeats(inbox);
    if (k->table.list.periodic && !choose_nearest_images(k, inbox)) {
        k->build->neighbours_renumber(&k->neighbours, k->stamp);
        choose_nearest_images(k, inbox);
    }
    k->skin = NAN;
    k->contacts_current = false;
    return kernels_run(k, sort_own_pairs, k, error);
}

static bool list_holds(const dembench_kernels *k, double skin) {
    const body_set *bodies = &k->bodies.set;
    return skin == k->skin &&
           !k->build->skin_used_beyond(&k->neighbours, (range){0, bodies->moving}, 1) &&
           !k->build->skin_used_beyond(&k->neighbours, (range){bodies->moving, bodies->count}, 1);
}

// Returns whether the boxes have to be chosen afresh. In open space they do not depend on the skin,
// so the variants can go on from the last list.
static bool change_skin(dembench_kernels *k, double skin) {
    bool afresh = k->table.list.periodic || !k->boxes.sources;
    k->build->box_set_free(&k->boxes);
    k->build->box_set_create(&k->boxes, &k->bodies, &k->scene, skin, k->law.gap);
    if (!afresh) {
        k->build->box_set_choose(&k->boxes, &k->bodies);
    }
    return afresh;
}

typedef struct {
    dembench_kernels *kernels;
    bool afresh;
} rebuild;

static void rebuild_own_part(const worker *self, void *context) {
    const rebuild *r = context;
    dembench_kernels *k = r->kernels;
    rebuild_job job = {
        .afresh = r->afresh, .last_stamp = k->stamp, .counts = k->threads[self->thread].counts};
    k->build->neighbours_rebuild(&k->neighbours, &job, self);
}

int dembench_update_pairs(dembench_kernels *k, double skin, dembench_error *error) {
    if (!has_bodies(k, error) || !check_poses(k, error)) {
        return -1;
    }
    if (!(skin >= 0 && isfinite(skin))) {
        complain(error, "skin: %g is not 0 or more", skin);
        return -1;
    }
    if (list_holds(k, skin)) {
        return k->table.list.count;
    }
    rebuild r = {k, skin != k->skin && change_skin(k, skin)};
    k->skin = NAN;
    k->contacts_current = false;
    if (!kernels_run(k, rebuild_own_part, &r, error)) {
        return -1;
    }
    int broken = k->build->broken_body(&k->neighbours);
    if (broken >= 0) {
        complain(error, "body %d is too far away to be paired", broken);
        return -1;
    }
    k->skin = skin;
    return k->table.list.count;
}
