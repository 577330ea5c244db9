#include "tests/kernels/overlap_trial.h"

#include "kernels/overlap/polyhedron/clip.h"

#include <stdlib.h>
#include <string.h>

static const overlap_variant *variant_of(const contestant *c) {
    return (const overlap_variant *)c->info;
}

int overlap_trial_create(void **state) {
    overlap_trial *t = *state = allocate(1, sizeof *t);
    contestant *kept = t->contestants = contestants_of("overlap");
    for (const contestant *c = t->contestants; c->info; c++) {
        if (variant_of(c)->shape == SHAPE_POLYHEDRON && !variant_of(c)->depth_only) {
            *kept = *c;
            option_list options = contestant_options(kept);
            kept->state = variant_of(kept)->create(&options, kept->threads);
            kept++;
        }
    }
    kept->info = NULL;
    return 0;
}

int overlap_trial_destroy(void **state) {
    overlap_trial *t = *state;
    for (contestant *c = t->contestants; c->info; c++) {
        variant_of(c)->destroy(c->state);
    }
    for (int thread = 0; thread < MOST_THREADS; thread++) {
        contacts_free(&t->streams[thread]);
    }
    trial_clear(t);
    free(t->bodies.poses);
    free((void *)t->bodies.shapes);
    free(t->pairs.pairs);
    free(t->pairs.previous);
    free(t->pairs.next);
    free(t->outcomes);
    free(t->contestants);
    free(t);
    return 0;
}

void trial_dismiss(overlap_trial *t, bool (*is_needless)(const contestant *)) {
    contestant *kept = t->contestants;
    for (const contestant *c = t->contestants; c->info; c++) {
        if (is_needless(c)) {
            variant_of(c)->destroy(c->state);
        } else {
            *kept++ = *c;
        }
    }
    kept->info = NULL;
}

void trial_clear(overlap_trial *t) {
    for (int i = 0; i < t->bodies.count; i++) {
        shape_free((shape *)t->bodies.shapes[i]);
    }
    t->bodies.count = t->bodies.moving = 0;
}

static int add_body(overlap_trial *t, const shape *s, vec3 position, quat turn, bool fixed) {
    body_set *bodies = &t->bodies;
    RESERVE(bodies->poses, t->pose_capacity, bodies->count + 1);
    if (bodies->count == t->shape_capacity) {
        bodies->shapes = (const shape **)enlarge((void *)bodies->shapes, &t->shape_capacity,
                                                 bodies->count + 1, sizeof(const shape *));
    }
    bodies->shapes[bodies->count] = s;
    bodies->poses[bodies->count] = (pose){vec3_add(position, quat_rotate(turn, s->centroid)),
                                          s->kind == SHAPE_PLANE ? 0 : s->radius,
                                          quat_normalised(quat_multiply(turn, s->axes))};
    bodies->moving += !fixed;
    return bodies->count++;
}

int trial_add_hull(overlap_trial *t, const vec3 *points, int count, vec3 position, quat turn,
                   bool fixed) {
    const char *why = "";
    const shape *s = shape_polyhedron(points, count, &why);
    REQUIRE(s, "%s", why);
    return add_body(t, s, position, turn, fixed);
}

int trial_add_cuboid(overlap_trial *t, vec3 sides, vec3 position, quat turn, bool fixed) {
    vec3 corners[8];
    for (int k = 0; k < 8; k++) {
        corners[k] = vec3_times(sides, (vec3){(k & 1) - 0.5, (k >> 1 & 1) - 0.5, (k >> 2) - 0.5});
    }
    return trial_add_hull(t, corners, 8, position, turn, fixed);
}

int trial_add_plane(overlap_trial *t, vec3 normal, vec3 position) {
    return add_body(t, shape_plane(normal), position, QUAT_IDENTITY, true);
}

void trial_random_points(overlap_trial *t, vec3 semi_axes, vec3 *points, int count) {
    for (int k = 0; k < count; k++) {
        points[k] =
            vec3_times(semi_axes, quat_rotate(random_rotation(&t->random), (vec3){0, 0, 1}));
    }
}

void trial_set_pairs(overlap_trial *t, const body_pair *pairs, int count, bool renumbered) {
    pair_list *list = &t->pairs;
    free(list->previous);
    free(list->next);
    list->previous = allocate((size_t)count, sizeof(int32_t));
    list->next = allocate((size_t)list->count, sizeof(int32_t));
    if (!renumbered) {
        memset(list->previous, -1, (size_t)count * sizeof(int32_t));
        memset(list->next, -1, (size_t)list->count * sizeof(int32_t));
        for (int p = 0; p < count; p++) {
            for (int old = 0; old < list->count; old++) {
                if (memcmp(&pairs[p], &list->pairs[old], sizeof(body_pair)) == 0) {
                    list->previous[p] = old;
                    list->next[old] = p;
                }
            }
        }
    }
    free(list->pairs);
    list->pairs = allocate((size_t)count, sizeof(body_pair));
    for (int p = 0; p < count; p++) {
        list->pairs[p] = pairs[p];
    }
    list->count = count;
    list->version++;
    list->renumbered = renumbered;
    free(t->outcomes);
    t->outcomes = allocate((size_t)count, sizeof(outcome));
}

void trial_bring_into_touch(overlap_trial *t, int a, int b, vec3 direction, double depth) {
    pose *poses = t->bodies.poses;
    const pair_list one = {.pairs = &(body_pair){a, b, 0}, .count = 1};
    const overlap_job job = {.bodies = &t->bodies, .pairs = &one};
    clipper *scratch = clipper_create();
    direction = vec3_scale(1 / vec3_length(direction), direction);
    double touching = 0;
    double apart = poses[a].radius + poses[b].radius;
    while (apart - touching > 0.05 * fabs(depth)) {
        double middle = (touching + apart) / 2;
        poses[b].position = vec3_add_scaled(poses[a].position, middle, direction);
        pair_frame frame = pair_frame_of(&job, 0);
        *(clip_overlap(scratch, &frame, &(overlap_moments){0}) ? &touching : &apart) = middle;
    }
    poses[b].position = vec3_add_scaled(poses[a].position, touching - depth, direction);
    clipper_destroy(scratch);
}

static void take_contacts(const contact_stream *stream, void *context) {
    outcome *outcomes = context;
    for (int i = 0; i < stream->count; i++) {
        outcomes[stream->pair[i]].reports++;
        outcomes[stream->pair[i]].contact = contacts_get(stream, i);
    }
}

static void find_on_thread(const worker *self, void *context) {
    overlap_trial *t = context;
    overlap_job job = {&t->bodies, &t->pairs, &t->streams[self->thread], t->counts[self->thread]};
    variant_of(t->running)->find_contacts(t->running->state, &job, self);
}

// On two threads the streams are drained on the way and the schedule is dynamic. Otherwise they
// grow, and it is static.
const outcome *trial_run(overlap_trial *t, const contestant *c) {
    memset(t->outcomes, 0, (size_t)t->pairs.count * sizeof(outcome));
    memset(t->counts, 0, sizeof t->counts);
    bool fused = c->threads == 2;
    for (int thread = 0; thread < c->threads; thread++) {
        contacts_free(&t->streams[thread]);
        t->streams[thread].drain = fused ? take_contacts : NULL;
        t->streams[thread].context = t->outcomes;
        t->streams[thread].with_moments = t->with_moments && variant_of(c)->gives_moments;
    }
    team_set_schedule(fused ? SCHEDULE_DYNAMIC : SCHEDULE_STATIC, fused ? 3 : 0);
    t->running = c;
    assert_true(team_run(c->threads, find_on_thread, t));
    for (int thread = 0; thread < c->threads; thread++) {
        take_contacts(&t->streams[thread], t->outcomes);
    }
    for (int p = 0; p < t->pairs.count; p++) {
        const outcome *o = &t->outcomes[p];
        bool sane = o->contact.amount > 0 && isfinite(o->contact.amount + o->contact.extent) &&
                    isfinite(vec3_length(o->contact.arm)) &&
                    fabs(vec3_length(o->contact.normal) - 1) < 1e-12;
        REQUIRE(o->reports == 0 || (o->reports == 1 && sane),
                "%s: pair %d has %d contacts, with volume %g and a normal of length %.17g",
                c->label, p, o->reports, o->contact.amount, vec3_length(o->contact.normal));
    }
    return t->outcomes;
}

const contestant *trial_contestant(const overlap_trial *t, const char *name) {
    const contestant *c = t->contestants;
    while (c->info && strcmp(c->info->name, name) != 0) {
        c++;
    }
    REQUIRE(c->info, "there is no overlap variant '%s'", name);
    return c;
}

// Returns what differs, or NULL.
static const char *disagreement(const pair_frame *frame, const contact *want, const contact *got) {
    double volume = greater(want->amount, got->amount);
    double surface = 2 * greater(want->extent, got->extent) + 6 * pow(volume, 2.0 / 3);
    double rounding = 5 * frame->tolerance;
    if (fabs(got->amount - want->amount) > 1e-9 * volume + rounding * surface) {
        return "volume";
    }
    if (want->amount == 0 || got->amount == 0) {
        return NULL;
    }
    if (vec3_length(vec3_sub(got->arm, want->arm)) >
        frame->size * (1e-9 + rounding * surface / volume) + rounding) {
        return "point";
    }
    vec3 area = vec3_scale(want->extent, want->normal);
    double area_error = 1e-7 * want->extent + 10 * rounding * frame->size;
    if (vec3_length(vec3_add_scaled(area, -got->extent, got->normal)) > area_error) {
        return "area vector";
    }
    if (frame->with_moments && !(vec3_length(vec3_sub(got->moment, want->moment)) <=
                                 (area_error + 1e-9 * surface) * frame->size)) {
        return "moment";
    }
    bool both_zero = want->extent == 0 && got->extent == 0;
    return both_zero && vec3_length(vec3_sub(got->normal, want->normal)) > 1e-7 ? "normal" : NULL;
}

static void print_contact(const char *title, const contact *c) {
    print_error("%s volume %.17g, arm (%.15g, %.15g, %.15g), normal (%.12g, %.12g, %.12g), "
                "extent %.15g\n",
                title, c->amount, c->arm.x, c->arm.y, c->arm.z, c->normal.x, c->normal.y,
                c->normal.z, c->extent);
}

void trial_check(overlap_trial *t, const outcome *expected, const char *what) {
    const overlap_job job = {.bodies = &t->bodies, .pairs = &t->pairs, .contacts = t->streams};
    for (const contestant *c = t->contestants; c->info; c++) {
        const outcome *found = trial_run(t, c);
        for (int p = 0; p < t->pairs.count; p++) {
            pair_frame frame = pair_frame_of(&job, p);
            const char *wrong = disagreement(&frame, &expected[p].contact, &found[p].contact);
            if (wrong) {
                print_contact("expected", &expected[p].contact);
                print_contact("found   ", &found[p].contact);
            }
            REQUIRE(!wrong, "%s, %s: wrong %s for bodies %d and %d", c->label, what, wrong,
                    t->pairs.pairs[p].a, t->pairs.pairs[p].b);
        }
    }
}
