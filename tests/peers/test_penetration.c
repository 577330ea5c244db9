// An overlap peer against the separating axis theorem, which gives the exact depth.

#include "kernels/core/random.h"
#include "kernels/overlap/overlap.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

extern const overlap_variant PEER;

typedef struct {
    const shape *shapes[2];
    pose poses[2];
} couple;

static bool find_contact(couple *c, contact *found) {
    body_set bodies = {.count = 2, .moving = 1, .poses = c->poses, .shapes = c->shapes};
    pair_list pairs = {.pairs = &(body_pair){0, 1, 0}, .count = 1, .version = 1};
    contact_stream stream = {0};
    int64_t counts[MOST_COUNTS] = {0};
    void *state = PEER.create(NULL, 1);
    PEER.find_contacts(state, &(overlap_job){&bodies, &pairs, &stream, counts},
                       &(worker){.threads = 1});
    PEER.destroy(state);
    bool touches = stream.count > 0;
    *found = touches ? contacts_get(&stream, 0) : (contact){0};
    contacts_free(&stream);
    return touches;
}

static double reach_of(const couple *c, int body, vec3 axis) {
    const hull *h = c->shapes[body]->hull;
    vec3 along = quat_unrotate(c->poses[body].orientation, axis);
    double reach = -INFINITY;
    for (int v = 0; v < h->vertex_count; v++) {
        reach = greater(reach, vec3_dot(along, hull_vertex(h, v)));
    }
    return reach;
}

// How far b must move along a unit axis to be clear of a.
static double depth_along(const couple *c, vec3 axis) {
    vec3 offset = vec3_sub(c->poses[1].position, c->poses[0].position);
    return reach_of(c, 0, axis) + reach_of(c, 1, vec3_negate(axis)) - vec3_dot(offset, axis);
}

static double depth_either_way(const couple *c, vec3 direction) {
    vec3 axis = vec3_scale(1 / vec3_length(direction), direction);
    return lesser(depth_along(c, axis), depth_along(c, vec3_negate(axis)));
}

static vec3 edge_direction(const couple *c, int body, int e) {
    const hull *h = c->shapes[body]->hull;
    vec3 edge = vec3_sub(hull_vertex(h, h->edges[e].head), hull_vertex(h, h->edges[e].tail));
    return quat_rotate(c->poses[body].orientation, edge);
}

// Negative if they are apart.
static double exact_depth(const couple *c) {
    double depth = INFINITY;
    for (int body = 0; body < 2; body++) {
        const hull *h = c->shapes[body]->hull;
        for (int f = 0; f < h->face_count; f++) {
            vec3 normal = quat_rotate(c->poses[body].orientation, hull_normal(h, f));
            depth = lesser(depth, depth_either_way(c, normal));
        }
    }
    for (int i = 0; i < c->shapes[0]->hull->edge_count; i++) {
        for (int j = 0; j < c->shapes[1]->hull->edge_count; j++) {
            vec3 across = vec3_cross(edge_direction(c, 0, i), edge_direction(c, 1, j));
            depth = lesser(depth, depth_either_way(c, across));
        }
    }
    return depth;
}

static shape *random_grain(random_source *random, double size) {
    vec3 points[20];
    int count = (int)random_between(random, 5, 21);
    for (int i = 0; i < count; i++) {
        points[i] = quat_rotate(random_rotation(random), (vec3){size, 0, 0});
    }
    const char *why = NULL;
    shape *grain = shape_polyhedron(points, count, &why);
    assert_non_null(grain);
    return grain;
}

static bool check_couple(couple *c, double size) {
    double exact = exact_depth(c);
    contact found;
    bool touches = find_contact(c, &found);
    if (fabs(exact) > 2e-4 * size) {
        assert_int_equal(touches, exact > 0);
    }
    if (!touches) {
        return false;
    }
    assert_true(fabs(vec3_length(found.normal) - 1) < 1e-9);
    assert_true(vec3_length(found.arm) < 3 * size);
    if (DEPTH_IS_EXACT) {
        assert_true(fabs(found.amount - exact) < 1e-6 * size);
        assert_true(fabs(depth_along(c, found.normal) - exact) < 1e-6 * size);
    } else {
        // Portal refinement finds a way out near the line of centres, not always the shortest.
        assert_true(found.amount > exact - 2e-4 * size && found.amount < 4 * size);
    }
    return true;
}

static void check_random_grains(double size, double distance) {
    enum { TRIALS = 200 };
    random_source random = {7};
    int touching = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        shape *a = random_grain(&random, size);
        shape *b = random_grain(&random, size);
        vec3 here = {distance, -distance, distance};
        vec3 there = vec3_add(here, random_vec3(&random, 1.3 * size));
        couple c = {{a, b}, {{here, a->radius, QUAT_IDENTITY}, {there, b->radius, QUAT_IDENTITY}}};
        c.poses[0].orientation = random_rotation(&random);
        c.poses[1].orientation = random_rotation(&random);
        touching += check_couple(&c, size);
        shape_free(a);
        shape_free(b);
    }
    assert_in_range(touching, TRIALS / 5, TRIALS * 4 / 5);
}

static void grains_of_any_size_anywhere(void **state) {
    (void)state;
    check_random_grains(1, 0);
    check_random_grains(1e-6, 0);
    check_random_grains(0.01, 1e4);
}

// As in a bed. With one first guess alone, Bullet's GJK misses a few of these.
static void no_shallow_contact_is_missed(void **state) {
    (void)state;
    random_source random = {11};
    for (int grains = 0; grains < 40; grains++) {
        shape *a = random_grain(&random, 1);
        shape *b = random_grain(&random, 1);
        couple c = {{a, b}, {{.radius = a->radius}, {.radius = b->radius}}};
        c.poses[0].orientation = QUAT_IDENTITY;
        for (int trial = 0; trial < 2000; trial++) {
            // A point just inside a corner of b lies on one just inside an edge of a.
            hull_edge edge = a->hull->edges[trial % a->hull->edge_count];
            vec3 tail = hull_vertex(a->hull, edge.tail);
            vec3 along = vec3_sub(hull_vertex(a->hull, edge.head), tail);
            vec3 in_a = vec3_add_scaled(tail, random_between(&random, 0, 1), along);
            c.poses[1].orientation = random_rotation(&random);
            vec3 corner = hull_vertex(b->hull, trial % b->hull->vertex_count);
            vec3 in_b = quat_rotate(c.poses[1].orientation, corner);
            c.poses[1].position = vec3_scale(0.99, vec3_sub(in_a, in_b));
            contact found;
            assert_true(find_contact(&c, &found));
        }
        shape_free(a);
        shape_free(b);
    }
}

static shape *unit_cube(void) {
    vec3 corners[8];
    for (int i = 0; i < 8; i++) {
        corners[i] = (vec3){i & 1 ? 0.5 : -0.5, i & 2 ? 0.5 : -0.5, i & 4 ? 0.5 : -0.5};
    }
    const char *why = NULL;
    return shape_polyhedron(corners, 8, &why);
}

// A margin, such as Bullet's usual 0.04, would make the second pair touch.
static void cubes_face_to_face(void **state) {
    (void)state;
    shape *cube = unit_cube();
    couple c = {
        {cube, cube},
        {{{0, 0, 0}, cube->radius, cube->axes}, {{0.99, 0.1, 0.2}, cube->radius, cube->axes}}};
    contact found;
    assert_true(find_contact(&c, &found));
    assert_true(fabs(found.amount - 0.01) < 1e-6);
    assert_true(found.normal.x > 1 - 1e-6);
    assert_true(fabs(found.arm.x - 0.495) < 0.01);

    c.poses[1].position.x = 1.001;
    assert_false(find_contact(&c, &found));

    c.poses[1].position = (vec3){0, 0, 0};
    assert_true(find_contact(&c, &found));
    assert_true(fabs(vec3_length(found.normal) - 1) < 1e-9);
    shape_free(cube);
}

static void cube_on_a_plane(void **state) {
    (void)state;
    shape *cube = unit_cube();
    shape *plane = shape_plane((vec3){0, 1, 0});
    couple c = {{cube, plane},
                {{{3, 0.4, 5}, cube->radius, cube->axes}, {{0, 0, 0}, 0, plane->axes}}};
    contact found;
    assert_true(find_contact(&c, &found));
    assert_true(fabs(found.amount - 0.1) < 1e-12);
    assert_true(fabs(found.normal.y + 1) < 1e-12);

    c.poses[0].position.y = 0.6;
    assert_false(find_contact(&c, &found));
    shape_free(cube);
    shape_free(plane);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(grains_of_any_size_anywhere),
        cmocka_unit_test(no_shallow_contact_is_missed),
        cmocka_unit_test(cubes_face_to_face),
        cmocka_unit_test(cube_on_a_plane),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
