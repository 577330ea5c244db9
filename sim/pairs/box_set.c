#include "sim/pairs/box_set.h"

#include "kernels/model.h"

#include <stdlib.h>

static double mean_radius_up_to(const body_set *bodies, double most) {
    double sum = 0;
    int count = 0;
    for (int i = 0; i < bodies->moving; i++) {
        double radius = bodies->poses[i].radius;
        sum += radius <= most ? radius : 0;
        count += radius <= most;
    }
    return count > 0 ? sum / count : 0;
}

double typical_radius(const body_set *bodies) {
    return mean_radius_up_to(bodies, 1.001 * mean_radius_up_to(bodies, INFINITY));
}

// A body must not reach its own image, nor another's that is two periods away.
void box_set_create(box_set *set, const body_store *store, const scene *s, double skin,
                    double gap) {
    double largest = 0;
    for (int i = 0; i < store->finite; i++) {
        largest = greater(largest, store->set.poses[i].radius);
    }
    *set = (box_set){.homes = allocate((size_t)store->finite, sizeof(vec3)),
                     .gap = gap,
                     .moving_bounds = contact_model_of(s->kind)->bounds};
    double room = INFINITY;
    for (int k = 0; k < 3; k++) {
        if (s->periodic[k]) {
            set->period[k] = s->high[k] - s->low[k];
            room = lesser(room, greater(0, set->period[k] - 2 * largest - gap));
        }
    }
    set->most_skin = room / 2;
    set->skin = lesser(skin, set->most_skin);
    set->margin = lesser(typical_radius(&store->set), room / 5);
}

void box_set_free(box_set *set) {
    free(set->boxes);
    free(set->sources);
    free(set->homes);
}

static double reach_of(const box_set *set, const pose *p) {
    return p->radius + (set->skin + set->gap) / 2 + set->margin;
}

static void add_sources(box_set *set, const body_store *store, range bodies, const double top[3],
                        int *capacity) {
    for (int i = bodies.begin; i < bodies.end; i++) {
        const pose *p = &store->set.poses[i];
        int near = 0;
        for (int k = 0; k < 3; k++) {
            double shadow = vec3_component(p->position, k) - reach_of(set, p) + set->period[k];
            near |= (set->period[k] > 0 && shadow <= top[k]) << k;
        }
        for (int axes = 0; axes <= near; axes++) {
            if ((axes & near) == axes) {
                RESERVE(set->sources, *capacity, set->count + 1);
                set->sources[set->count++] = (box_source){i, axes};
            }
        }
    }
}

void box_set_choose(box_set *set, const body_store *store) {
    double top[3] = {-INFINITY, -INFINITY, -INFINITY};
    for (int i = 0; i < store->finite; i++) {
        const pose *p = &store->set.poses[i];
        set->homes[i] = p->position;
        for (int k = 0; k < 3; k++) {
            top[k] = greater(top[k], vec3_component(p->position, k) + reach_of(set, p));
        }
    }
    int capacity = set->capacity;
    set->count = 0;
    add_sources(set, store, (range){0, store->set.moving}, top, &capacity);
    set->moving = set->count;
    add_sources(set, store, (range){store->set.moving, store->finite}, top, &capacity);
    if (capacity != set->capacity) {
        free(set->boxes);
        set->boxes = allocate_untouched((size_t)capacity, sizeof(box));
        set->capacity = capacity;
    }
    set->chosen_skin = set->skin;
    set->continued = false;
}

static void survey_body(const box_set *set, const body_store *store, int body, double dt,
                        box_survey *survey) {
    const pose *p = &store->set.poses[body];
    vec3 velocity = store->set.motions[body].velocity;
    vec3 way = vec3_sub(p->position, set->homes[body]);
    double radius_squared = p->radius * p->radius;
    bool moves = body < store->set.moving;
    bool sound = isfinite(vec3_dot(way, way) + quat_dot(p->orientation, p->orientation)) &&
                 (!moves || dt == 0 || vec3_dot(velocity, velocity) * dt * dt <= radius_squared);
    if (!sound && survey->broken < 0) {
        survey->broken = body;
    }
    survey->wanderers += moves && vec3_dot(way, way) > WANDERED * WANDERED * radius_squared;
    double margin = set->margin - (set->skin - set->chosen_skin) / 2;
    for (int k = 0; k < 3; k++) {
        survey->outgrown |= set->period[k] > 0 && fabs(vec3_component(way, k)) > margin;
    }
}

// Shapes are read so seldom that they are in no cache, and a hull is found only through its shape.
static void fetch_ahead(const box_set *set, const body_store *store, int i) {
    enum { SHAPE_LEAD = 16, HULL_LEAD = 6 };
    if (i + SHAPE_LEAD < set->count) {
        __builtin_prefetch(&store->set.shapes[set->sources[i + SHAPE_LEAD].body]->hull);
        const hull *h = store->set.shapes[set->sources[i + HULL_LEAD].body]->hull;
        if (h) {
            hull_prefetch(h, HULL_VERTEX_BYTES);
        }
    }
}

box_survey box_set_fill(box_set *set, const body_store *store, const pose *poses, double dt,
                        const worker *self) {
    box_survey survey = {{{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}},
                         .broken = -1};
    range own = team_share(self, set->count, 4);
    const bool reads_shapes = set->moving > 0 && store->set.shapes[0]->kind != SHAPE_SPHERE;
    for (int i = own.begin; i < own.end; i++) {
        if (reads_shapes) {
            fetch_ahead(set, store, i);
        }
        box_source source = set->sources[i];
        box b = (i < set->moving ? set->moving_bounds : body_bounds)(
            &poses[source.body], store->set.shapes[source.body]);
        for (int k = 0; k < 3; k++) {
            double shift = source.axes >> k & 1 ? set->period[k] : 0;
            b.low[k] += shift - (set->skin + set->gap) / 2;
            b.high[k] += shift + (set->skin + set->gap) / 2;
            if (i < set->moving) {
                survey.extent.low[k] = lesser(survey.extent.low[k], b.low[k]);
                survey.extent.high[k] = greater(survey.extent.high[k], b.high[k]);
            }
        }
        set->boxes[i] = b;
        if (source.axes == 0) {
            survey_body(set, store, source.body, dt, &survey);
        }
    }
    return survey;
}

static bool pair_of_boxes(const box_set *set, box_pair boxes, body_pair *pair) {
    box_source a = set->sources[boxes.i < boxes.j ? boxes.i : boxes.j];
    box_source b = set->sources[boxes.i < boxes.j ? boxes.j : boxes.i];
    *pair = (body_pair){a.body, b.body, 0};
    if ((a.axes | b.axes) == 0) {
        return true;
    }
    int8_t periods[3];
    for (int k = 0; k < 3; k++) {
        periods[k] = (int8_t)((b.axes >> k & 1) - (a.axes >> k & 1));
    }
    pair->image = image_of(periods);
    return (a.axes & b.axes) == 0 && a.body != b.body;
}

int box_set_pairs(const box_set *set, const box_pair_list *boxes, body_pair *pairs) {
    const box_pair *found = boxes->items;
    if (set->period[0] == 0 && set->period[1] == 0 && set->period[2] == 0) {
        // Without shadows, a box has its body's index.
        for (int i = 0; i < boxes->count; i++) {
            bool in_order = found[i].i < found[i].j;
            pairs[i] = (body_pair){in_order ? found[i].i : found[i].j,
                                   in_order ? found[i].j : found[i].i, 0};
        }
        return boxes->count;
    }
    int count = 0;
    for (int i = 0; i < boxes->count; i++) {
        count += pair_of_boxes(set, found[i], &pairs[count]);
    }
    return count;
}
