// Every variant for polygons against closed forms, Qhull, and the reference on moving pairs.
// Before cmocka, which has a macro named fail.
#include "drivers/verify/verify.h"
#include "kernels/core/random.h"
#include "kernels/shapes/polygon.h"
#include "tests/kernels/contestants.h"
#include "tests/kernels/qhull_oracle.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_PAIRS = 300, MOST_CORNERS = 256 };

// Pair i is bodies 2 i and 2 i + 1.
static struct {
    contestant *contestants;
    pose poses[2 * MOST_PAIRS + MOST_LANES];
    const shape *shapes[2 * MOST_PAIRS];
    int32_t ids[2 * MOST_PAIRS];
    body_pair pairs[MOST_PAIRS];
    body_set bodies;
    pair_list list;
    contact_stream streams[MOST_THREADS];
    int64_t counts[MOST_THREADS][MOST_COUNTS];
    random_source random;
} trial;

static const overlap_variant *variant_of(const contestant *c) {
    return (const overlap_variant *)c->info;
}

static int start(bool with_moments) {
    contestant *kept = trial.contestants = contestants_of("overlap");
    for (const contestant *c = trial.contestants; c->info; c++) {
        if (variant_of(c)->shape == SHAPE_POLYGON && c->threads <= 2) {
            *kept = *c;
            kept->state = variant_of(kept)->create(NULL, kept->threads);
            kept++;
        }
    }
    kept->info = NULL;
    for (int t = 0; t < MOST_THREADS; t++) {
        trial.streams[t] = (contact_stream){.with_moments = with_moments};
    }
    trial.bodies = (body_set){.poses = trial.poses, .shapes = trial.shapes};
    trial.list = (pair_list){.pairs = trial.pairs, .renumbered = true};
    return 0;
}

static int start_plain(void **state) {
    (void)state;
    return start(false);
}

static int start_with_moments(void **state) {
    (void)state;
    return start(true);
}

static void clear(void) {
    for (int i = 0; i < trial.bodies.count; i++) {
        shape_free((shape *)trial.shapes[i]);
    }
    trial.bodies.count = trial.list.count = 0;
    trial.list.version++;
}

static int finish(void **state) {
    (void)state;
    clear();
    for (contestant *c = trial.contestants; c->info; c++) {
        variant_of(c)->destroy(c->state);
    }
    for (int t = 0; t < MOST_THREADS; t++) {
        contacts_free(&trial.streams[t]);
    }
    free(trial.contestants);
    return 0;
}

static quat turned(double angle) {
    return quat_from_turn((vec3){0, 0, angle});
}

static void add(const shape *s, vec2 at, double angle) {
    int i = trial.bodies.count++;
    trial.ids[i] = i;
    trial.shapes[i] = s;
    trial.poses[i] = (pose){vec3_of(at), s->kind == SHAPE_PLANE ? 0 : s->radius,
                            quat_multiply(turned(angle), s->axes)};
    if (i % 2 == 1) {
        trial.pairs[trial.list.count++] = (body_pair){i - 1, i, 0};
    }
}

static const shape *hull_of(const vec2 *points, int count) {
    const char *why = "";
    const shape *s = shape_polygon(points, count, &why);
    REQUIRE(s, "%s", why);
    return s;
}

static const shape *rectangle(double width, double height) {
    return hull_of((vec2[]){{0, 0}, {width, height}, {width, 0}, {0, height}}, 4);
}

static double uniform(double low, double high) {
    return random_between(&trial.random, low, high);
}

static const shape *random_polygon(int corners, vec2 semi_axes) {
    vec2 points[MOST_CORNERS];
    for (int c = 0; c < corners; c++) {
        double angle = 2 * M_PI * (c + uniform(0, 0.8)) / corners;
        points[c] = (vec2){semi_axes.x * cos(angle), semi_axes.y * sin(angle)};
    }
    return hull_of(points, corners);
}

static void run_thread(const worker *self, void *context) {
    const contestant *c = context;
    trial.streams[self->thread].count = 0;
    overlap_job job = {&trial.bodies, &trial.list, &trial.streams[self->thread],
                       trial.counts[self->thread]};
    variant_of(c)->find_contacts(c->state, &job, self);
}

static void run(contestant *c) {
    memset(trial.counts, 0, sizeof trial.counts);
    assert_true(team_run(c->threads, run_thread, c));
}

static contact contact_of(const contestant *c, int place) {
    for (int t = 0; t < c->threads; t++) {
        for (int i = 0; i < trial.streams[t].count; i++) {
            if (trial.streams[t].pair[i] == place) {
                return contacts_get(&trial.streams[t], i);
            }
        }
    }
    return (contact){0};
}

static bool near(vec3 a, vec3 b, double tolerance) {
    return vec3_length(vec3_sub(a, b)) <= tolerance;
}

// Twice, since the second call uses what the first has remembered.
static void expect(double area, vec2 arm, vec2 normal, double extent, int line) {
    for (contestant *c = trial.contestants; c->info; c++) {
        for (int call = 0; call < 2; call++) {
            run(c);
            contact found = contact_of(c, 0);
            double size = trial.poses[0].radius;
            REQUIRE(area == 0 ? found.amount < 1e-14
                              : fabs(found.amount / area - 1) < 1e-8 &&
                                    near(found.arm, vec3_of(arm), 1e-8 * size) &&
                                    near(found.normal, vec3_of(normal), 1e-8) &&
                                    fabs(found.extent - extent) <= 1e-8 * size,
                    "line %d, %s: area %g at %g %g, normal %g %g, extent %g", line, c->label,
                    found.amount, found.arm.x, found.arm.y, found.normal.x, found.normal.y,
                    found.extent);
        }
    }
    clear();
}

static void squares(double side, vec2 at, double offset, double angle) {
    add(rectangle(side, side), at, angle);
    add(rectangle(side, side), vec2_add_scaled(at, offset, (vec2){cos(angle), sin(angle)}), angle);
}

static void closed_forms(void **state) {
    (void)state;
    const vec2 origin = {0, 0};
    const vec2 x = {1, 0};
    clear();
    squares(1, (vec2){1e8, 1e8}, 0.5, 0);
    expect(0.5, (vec2){0.25, 0}, x, 1, __LINE__);
    squares(1e-6, origin, 0.5e-6, 0);
    expect(0.5e-12, (vec2){0.25e-6, 0}, x, 1e-6, __LINE__);
    for (int k = 0; k < 20; k++) {
        vec2 way = {cos(k), sin(k)};
        squares(1, origin, 1 - 1e-6, k);
        expect(1e-6, vec2_scale(0.5 - 0.5e-6, way), way, 1, __LINE__);
        squares(1, origin, 1, k);
        expect(0, origin, x, 0, __LINE__);
        squares(1, origin, 0, k);
        expect(1, origin, x, 0, __LINE__);
    }
    add(rectangle(1, 1), origin, 0);
    add(rectangle(1, 1), origin, M_PI / 4);
    expect(2 * (sqrt(2) - 1), origin, x, 0, __LINE__);
    add(rectangle(1, 1e-6), origin, 0);
    add(rectangle(1e-6, 1), origin, 0);
    expect(1e-12, origin, x, 0, __LINE__);
    add(rectangle(9, 9), origin, 0.3);
    add(rectangle(1, 1), (vec2){0, 2}, 1);
    expect(1, (vec2){0, 2}, (vec2){0, 1}, 0, __LINE__);
    add(rectangle(1, 1), (vec2){300, 0.49}, 0);
    add(rectangle(1000, 2), (vec2){0, -1}, 0);
    expect(0.01, (vec2){0, -0.495}, (vec2){0, -1}, 1, __LINE__);
    add(rectangle(1, 1), (vec2){300, sqrt(0.5) - 0.03}, M_PI / 4);
    add(shape_plane((vec3){0, 1, 0}), origin, 0);
    expect(9e-4, (vec2){0, 0.02 - sqrt(0.5)}, (vec2){0, -1}, 0.06, __LINE__);
    add(rectangle(1, 1), (vec2){5, -2.7}, 0.2);
    add(shape_plane((vec3){0, 1, 0}), origin, 0);
    expect(1, origin, (vec2){0, -1}, 0, __LINE__);
}

// Of every corner count, slender or round, with b up to ten times larger or smaller, or a plane.
static void add_random_pairs(int count) {
    static const int corners[] = {3, 3, 4, 4, 5, 8, 9, 17, 64, MOST_CORNERS};
    clear();
    for (int i = 0; i < count; i++) {
        double size = pow(10, uniform(-1, 1));
        double way = uniform(0, 2 * M_PI);
        vec2 at = vec2_scale(uniform(0.2, 1) * (i % 7 ? 1 + size : 1), (vec2){cos(way), sin(way)});
        add(random_polygon(corners[i % 10], (vec2){1, i % 3 ? 1 : 0.1}), (vec2){0, 0},
            uniform(0, 7));
        add(i % 7 ? random_polygon(corners[i / 10 % 10], (vec2){size, i % 4 ? size : size / 20})
                  : shape_plane((vec3){1, 0, 0}),
            at, uniform(0, 7));
    }
}

static convex_body prism_of(int body, double half_height, vec3 *points) {
    const pose *p = &trial.poses[body];
    const polygon *form = polygon_of(trial.shapes[body]);
    if (!form) {
        points[0] = p->position;
        return (convex_body){points, 1, quat_rotate(p->orientation, (vec3){0, 0, 1})};
    }
    for (int c = 0; c < 2 * form->count; c++) {
        vec3 corner = vec3_of(polygon_corner(form, c / 2));
        points[c] = vec3_add(p->position, quat_rotate(p->orientation, corner));
        points[c].z = c % 2 ? half_height : -half_height;
    }
    return (convex_body){.points = points, .count = 2 * form->count};
}

// A prism of height 1 within a taller one has the polygons' overlap as its own.
static void the_reference_agrees_with_qhull(void **state) {
    (void)state;
    contestant *c = trial.contestants;
    while (strcmp(c->info->name, "clipping") != 0) {
        c++;
    }
    add_random_pairs(80);
    run(c);
    for (int i = 0; i < trial.list.count; i++) {
        vec3 points[2][2 * MOST_CORNERS];
        convex_body a = prism_of(2 * i, 0.5, points[0]);
        convex_body b = prism_of(2 * i + 1, 1, points[1]);
        contact found = contact_of(c, i);
        if (found.amount == 0) {
            REQUIRE(oracle_apart(&a, &b), "pair %d was missed", i);
            continue;
        }
        oracle_overlap truth = oracle_intersect(&a, &b, found.arm);
        REQUIRE(fabs(found.amount / truth.volume - 1) < 1e-8 &&
                    near(found.arm, truth.centroid, 1e-8) &&
                    near(vec3_scale(found.extent, found.normal), truth.area, 1e-8),
                "pair %d: area %.12g, and Qhull's %.12g", i, found.amount, truth.volume);
    }
    assert_in_range(trial.streams[0].count, 20, 70);
}

static void expect_moment(int place, vec3 moment, double tolerance) {
    for (contestant *c = trial.contestants; c->info; c++) {
        for (int call = 0; call < 2; call++) {
            run(c);
            vec3 found = contact_of(c, place).moment;
            REQUIRE(near(found, moment, tolerance), "%s: pair %d has the moment %g, not %g",
                    c->label, place, found.z, moment.z);
        }
    }
}

static vec3 qhull_moment(int place, vec3 arm) {
    vec3 points[2][2 * MOST_CORNERS];
    convex_body a = prism_of(2 * place, 0.5, points[0]);
    convex_body b = prism_of(2 * place + 1, 1, points[1]);
    return oracle_moment(&a, &b, vec3_add(trial.poses[2 * place].position, arm));
}

static void moments_agree_with_qhull(void **state) {
    (void)state;
    add_random_pairs(60);
    int turning = 0;
    for (int i = 0; i < trial.list.count; i++) {
        run(trial.contestants);
        contact found = contact_of(trial.contestants, i);
        if (found.amount > 0) {
            vec3 truth = qhull_moment(i, found.arm);
            expect_moment(i, truth, 1e-5 * found.amount);
            turning += fabs(truth.z) > 0.01 * found.amount;
        }
    }
    assert_true(turning > 10);
}

// The overlap is a right triangle with the legs d and 2 d. Its centroid is d / (2 sqrt(5)) from the
// middle of the chord, measured along that, so G is d^2 / 2.
static void tiny_overlaps_keep_the_digits_of_their_moments(void **state) {
    (void)state;
    for (int digits = 1; digits <= 9; digits++) {
        double d = pow(10, -digits);
        const shape *slope = hull_of((vec2[]){{d + 1, -2}, {d - 1, 2}, {-3, -3}}, 3);
        clear();
        add(rectangle(1, 1), (vec2){0.5, 0.5}, 0);
        add(slope, vec2_of(slope->centroid), 0);
        expect_moment(0, (vec3){0, 0, d * d / 2}, 1e-5 * d * d);
    }
}

// The pair shares the edge x = 1, and b's edge y = 0.5 cuts a for a length of 0.75.
static void a_shared_edge_wherever_the_pair_lies(void **state) {
    (void)state;
    const vec2 outlines[2][4] = {{{0, 0}, {1, 0}, {1, 0.5}, {0.5, 1}},
                                 {{0, -0.5}, {1, -0.5}, {1, 0.5}, {0, 0.5}}};
    const vec2 area = {-0.25, -0.75};
    for (int k = 0; k < 48; k++) {
        double angle = k < 2 ? 0 : uniform(0, 7);
        vec2 turn = {cos(angle), sin(angle)};
        vec2 at = vec2_scale(k < 2 ? 1 : pow(10, uniform(-4, 2)), (vec2){320, 192});
        clear();
        for (int body = 0; body < 2; body++) {
            const shape *s = hull_of(outlines[(body + k) % 2], 4);
            add(s, vec2_add(at, vec2_rotate(turn, vec2_of(s->centroid))), angle);
        }
        vec2 arm = vec2_sub((vec2){47.0 / 84, 5.0 / 21}, vec2_of(trial.shapes[0]->centroid));
        if (trial.streams[0].with_moments) {
            // Half of a's way from (0.25, 0.5) to (1, 0), less half of b's from (1, 0.5) to there.
            expect_moment(0, (vec3){0, 0, (k % 2 ? 1 : -1) * 31.0 / 672}, 1e-9);
        }
        vec2 normal = vec2_scale((k % 2 ? -1 : 1) / vec2_length(area), area);
        expect(7.0 / 16, vec2_rotate(turn, arm), vec2_rotate(turn, normal), vec2_length(area),
               __LINE__);
    }
}

static void swapped_pairs_have_the_opposite_normal(void **state) {
    (void)state;
    static contact before[MOST_PAIRS];
    add_random_pairs(MOST_PAIRS);
    for (contestant *c = trial.contestants; c->info; c++) {
        trial.list.version++;
        run(c);
        for (int i = 0; i < MOST_PAIRS; i++) {
            before[i] = contact_of(c, i);
            // A plane is always the second.
            trial.pairs[i] = i % 7 ? (body_pair){2 * i + 1, 2 * i, 0} : trial.pairs[i];
        }
        trial.list.version++;
        run(c);
        for (int i = 0; i < MOST_PAIRS; i++) {
            contact after = contact_of(c, i);
            vec3 point = vec3_add(trial.poses[trial.pairs[i].a].position, after.arm);
            REQUIRE(fabs(after.amount - before[i].amount) <= 1e-9 * after.amount &&
                        (after.amount == 0 ||
                         (near(point, before[i].arm, 1e-8) &&
                          near(vec3_scale(i % 7 ? -1 : 1, after.normal), before[i].normal, 1e-8))),
                    "%s: pair %d changes when it is swapped", c->label, i);
            trial.pairs[i] = (body_pair){2 * i, 2 * i + 1, 0};
        }
    }
}

static void move_bodies(double step, uint64_t seed) {
    random_source drift = {seed};
    for (int i = 0; i < trial.bodies.count; i++) {
        pose *p = &trial.poses[i];
        vec3 by = random_vec3(&drift, step);
        p->position = vec3_add(p->position, (vec3){by.x, by.y, 0});
        p->orientation = quat_normalised(quat_multiply(turned(by.z), p->orientation));
    }
}

// The bodies drift through each other, and now and then jump.
static void variants_follow_moving_pairs(void **state) {
    (void)state;
    add_random_pairs(MOST_PAIRS);
    int64_t crossing = 0;
    int64_t fallbacks = 0;
    for (int frame = 0; frame < 60; frame++) {
        move_bodies(frame % 20 == 19 ? 1 : 0.02, (uint64_t)(frame + 1) / 10);
        for (contestant *c = trial.contestants; c->info; c++) {
            run(c);
            verdict v = {.stride = 1};
            overlap_job job = {.bodies = &trial.bodies, .pairs = &trial.list};
            REQUIRE(verify_contacts(&job, trial.streams, c->threads, trial.ids, variant_of(c),
                                    frame, &v),
                    "%s, frame %d: %s", c->label, frame, v.wrong.message);
            if (c->threads == 1 && strcmp(c->info->name, "closest-feature") == 0) {
                crossing += trial.streams[0].count;
                fallbacks += count_named(c, trial.counts, "fallbacks");
            }
        }
    }
    // Both of its ways were tried many times.
    assert_in_range(fallbacks, 500, crossing - 500);
}

static void a_wrong_moment_is_found_out(void **state) {
    (void)state;
    contestant *c = trial.contestants;
    clear();
    squares(1, (vec2){0, 0}, 0.9, 0);
    run(c);
    contact_stream *stream = &trial.streams[trial.streams[0].count == 0];
    stream->moment[2][0] += 1e-6;
    verdict v = {.stride = 1};
    overlap_job job = {.bodies = &trial.bodies, .pairs = &trial.list};
    assert_false(verify_contacts(&job, stream, 1, trial.ids, variant_of(c), 0, &v));
    assert_non_null(strstr(v.wrong.message, "has the wrong moment"));
}

static void a_hull_keeps_only_true_corners(void **state) {
    (void)state;
    const vec2 points[] = {{3, 1}, {5, 2}, {3, 1}, {4, 1}, {3, 2}, {4, 1.5}, {5, 1}, {3, 1.1}};
    const shape *s = hull_of(points, 8);
    assert_int_equal(polygon_of(s)->count, 4);
    assert_true(near(s->centroid, (vec3){4, 1.5, 0}, 1e-15));
    assert_true(fabs(s->volume - 2) < 1e-15 && fabs(s->inertia.z - 2 * (4 + 1) / 12.0) < 1e-15);
    shape_free((shape *)s);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(closed_forms),
        cmocka_unit_test(the_reference_agrees_with_qhull),
        cmocka_unit_test(swapped_pairs_have_the_opposite_normal),
        cmocka_unit_test(variants_follow_moving_pairs),
        cmocka_unit_test(a_shared_edge_wherever_the_pair_lies),
        cmocka_unit_test(a_hull_keeps_only_true_corners),
    };
    const struct CMUnitTest of_moments[] = {
        cmocka_unit_test(moments_agree_with_qhull),
        cmocka_unit_test(tiny_overlaps_keep_the_digits_of_their_moments),
        cmocka_unit_test(a_shared_edge_wherever_the_pair_lies),
        cmocka_unit_test(variants_follow_moving_pairs),
        cmocka_unit_test(a_wrong_moment_is_found_out),
    };
    int failed = cmocka_run_group_tests(tests, start_plain, finish);
    return failed + cmocka_run_group_tests(of_moments, start_with_moments, finish);
}
