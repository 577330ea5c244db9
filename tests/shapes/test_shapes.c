#include "tests/support/scratch.h"

#include "kernels/core/memory.h"
#include "kernels/core/random.h"
#include "kernels/shapes/shape.h"

#include <libqhull_r/qhull_ra.h>

static void check_faces(const shape *s, double tolerance) {
    const hull *h = s->hull;
    for (int f = 0; f < h->face_count; f++) {
        assert_within(vec3_length(hull_normal(h, f)), 1, 1e-15);
        for (int v = 0; v < h->vertex_count; v++) {
            assert_true(hull_height(h, f, hull_vertex(h, v)) <= tolerance * s->radius);
        }
        int first = h->face_start[f];
        int count = h->face_start[f + 1] - first;
        vec3 origin = hull_vertex(h, h->corner_vertex[first]);
        vec3 area = {0, 0, 0};
        for (int i = 0; i < count; i++) {
            int from = h->corner_vertex[first + i];
            int to = h->corner_vertex[first + (i + 1) % count];
            hull_edge e = h->edges[h->corner_edge[first + i]];
            assert_true((e.tail == from && e.head == to && e.left == f) ||
                        (e.tail == to && e.head == from && e.right == f));
            assert_within(hull_height(h, f, hull_vertex(h, from)), 0, tolerance * s->radius);
            area = vec3_add(area, vec3_cross(vec3_sub(hull_vertex(h, from), origin),
                                             vec3_sub(hull_vertex(h, to), origin)));
        }
        assert_true(vec3_dot(area, hull_normal(h, f)) > 0);
    }
}

// All that hull.h promises.
static shape *checked_polyhedron(const vec3 *points, int count, double tolerance) {
    const char *why = "";
    shape *s = shape_polyhedron(points, count, &why);
    assert_string_equal(why, "");
    const hull *h = s->hull;
    assert_int_equal(h->vertex_count - h->edge_count + h->face_count, 2);
    check_faces(s, tolerance);
    for (int v = 0; v < h->vertex_count; v++) {
        assert_true(h->vertex_start[v + 1] - h->vertex_start[v] >= 3);
        for (int i = h->vertex_start[v]; i < h->vertex_start[v + 1]; i++) {
            hull_edge e = h->edges[h->vertex_edge[i]];
            assert_true(e.tail == v || e.head == v);
        }
    }
    const double *arrays[] = {h->x, h->y, h->z, h->nx, h->ny, h->nz, h->offset};
    for (int a = 0; a < COUNT_OF(arrays); a++) {
        assert_int_equal((uintptr_t)arrays[a] % CACHE_LINE, 0);
        for (int i = a < 3 ? h->vertex_count : h->face_count; i % MOST_LANES; i++) {
            assert_true(arrays[a][i] == arrays[a][0]);
        }
    }
    return s;
}

// A box as n x n x n points, so that for n > 2 some lie inside it, on faces and on edges.
static shape *box(vec3 sides, int n, quat turn, vec3 centre, double tolerance) {
    vec3 points[125];
    for (int i = 0; i < n * n * n; i++) {
        int index[3] = {i % n, i / n % n, i / n / n};
        vec3 unit = {index[0] / (n - 1.0) - 0.5, index[1] / (n - 1.0) - 0.5,
                     index[2] / (n - 1.0) - 0.5};
        points[i] = vec3_add(centre, quat_rotate(turn, vec3_times(sides, unit)));
    }
    return checked_polyhedron(points, n * n * n, tolerance);
}

// The moment of inertia about an axis through the centroid, in the frame that was given.
static double moment_about(const shape *s, vec3 axis) {
    vec3 own = quat_unrotate(s->axes, axis);
    return vec3_dot(s->inertia, vec3_times(own, own));
}

static void boxes_match_their_closed_forms(void **state) {
    (void)state;
    const vec3 sides[] = {{1, 1, 1},       {1, 2, 3},    {1e-6, 1e-6, 1e-6},
                          {1000, 1000, 1}, {1, 1, 1e-6}, {1, 1e-4, 1e-4}};
    random_source source = {1};
    for (int trial = 0; trial < 100 * COUNT_OF(sides); trial++) {
        vec3 a = sides[trial % COUNT_OF(sides)];
        quat turn = trial < COUNT_OF(sides) ? QUAT_IDENTITY : random_rotation(&source);
        vec3 centre = random_vec3(&source, a.x);
        shape *s = box(a, 2 + trial / COUNT_OF(sides) % 4, turn, centre, 2e-14);
        assert_int_equal(s->hull->face_count, 6);
        assert_int_equal(s->hull->vertex_count, 8);
        double volume = a.x * a.y * a.z;
        double rounding = 1e-14 * vec3_length(a) / lesser(a.x, a.z); // of the points themselves
        assert_within(s->volume / volume, 1, rounding);
        assert_within(vec3_length(vec3_sub(s->centroid, centre)), 0, rounding * a.x);
        assert_within(s->radius / vec3_length(a), 0.5, rounding);
        assert_within(moment_about(s, quat_rotate(turn, (vec3){1, 0, 0})) /
                          (volume * (a.y * a.y + a.z * a.z) / 12),
                      1, 4 * rounding);
        shape_free(s);
    }
}

static void given_axes_are_kept_where_they_are_principal(void **state) {
    (void)state;
    random_source source = {2};
    shape *aligned = box((vec3){3, 1, 2}, 2, QUAT_IDENTITY, (vec3){1e8, 0, -500}, 0);
    shape *isotropic = box((vec3){1, 1, 1}, 2, random_rotation(&source), (vec3){0, 0, 0}, 1e-15);
    assert_true(aligned->axes.w == 1 && isotropic->axes.w == 1);
    assert_true(aligned->volume == 6 && aligned->centroid.x == 1e8);
    shape_free(aligned);
    shape_free(isotropic);
}

static void a_tetrahedron_matches_its_closed_form(void **state) {
    (void)state;
    const vec3 points[] = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {0, 0, 1}};
    shape *unit = checked_polyhedron(points, COUNT_OF(points), 1e-15);
    shape *s = shape_scaled(unit, 2);
    check_faces(s, 1e-15);
    assert_within(s->volume, 8 / 6.0, 1e-15);
    assert_within(s->centroid.y, 0.5, 1e-15);
    assert_within(s->radius, sqrt(11) / 2, 1e-15);
    // The unit one has 1/80 on the diagonal of its tensor, and 1/480 off it.
    assert_within(moment_about(s, (vec3){1, 0, 0}), 32 / 80.0, 1e-15);
    assert_within(moment_about(s, (vec3){sqrt(0.5), sqrt(0.5), 0}), 32 * 7 / 480.0, 1e-15);
    shape_free(unit);
    shape_free(s);
}

static double qhull_volume(vec3 *points, int count, int *vertices) {
    qhT state;
    char command[] = "qhull FA Pp";
    qh_zero(&state, stderr);
    assert_int_equal(qh_new_qhull(&state, 3, count, &points->x, False, command, NULL, stderr), 0);
    double volume = state.totvol;
    *vertices = state.num_vertices;
    qh_freeqhull(&state, !qh_ALL);
    qh_memfreeshort(&state, &count, &count);
    return volume;
}

static void random_hulls_match_qhull(void **state) {
    (void)state;
    random_source source = {3};
    vec3 points[600];
    for (int trial = 0; trial < 300; trial++) {
        int count = 4 + 2 * trial * (trial % 10 == 0) + trial % 13;
        for (int i = 0; i < count; i++) {
            vec3 p = random_vec3(&source, 1);
            points[i] =
                vec3_times((vec3){1, 2, 0.5}, vec3_scale(trial % 4 ? 1 : 1 / vec3_length(p), p));
        }
        shape *s = checked_polyhedron(points, count, 2e-15);
        int vertices = 0;
        assert_within(s->volume / qhull_volume(points, count, &vertices), 1, 1e-12);
        assert_int_equal(s->hull->vertex_count, vertices);
        // The body's frame leads back to the points that were given.
        vec3 back = vec3_add(s->centroid, quat_rotate(s->axes, hull_vertex(s->hull, 0)));
        double nearest = INFINITY;
        for (int i = 0; i < count; i++) {
            nearest = lesser(nearest, vec3_length(vec3_sub(back, points[i])));
        }
        assert_within(nearest, 0, 1e-14);
        shape_free(s);
    }
}

// From noise that is rounding, where faces merge, to noise that is shape, where they must not.
static void nearly_flat_faces_stay_convex(void **state) {
    (void)state;
    random_source source = {4};
    vec3 points[64];
    for (int trial = 0; trial < 1200; trial++) {
        double noise = pow(10, -17 + trial / 100.0);
        quat turn = random_rotation(&source);
        for (int i = 0; i < 64; i++) {
            vec3 p = {i & 3, i >> 2 & 3, i >> 4};
            points[i] = vec3_add(quat_rotate(turn, p), random_vec3(&source, noise));
        }
        shape *s = checked_polyhedron(points, 64, 1e-12);
        assert_within(s->volume, 27, 1e-12 + 100 * noise);
        shape_free(s);
    }
}

static void flat_points_are_refused(void **state) {
    (void)state;
    const vec3 cases[][4] = {
        {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {1, 1, 0}},
        {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {0.1, 0.2, 0.7}},
        {{0, 0, 0}, {1, 1, 1}, {2, 2, 2}, {3, 3, 3}},
        {{1, 1, 1}, {1, 1, 1}, {1, 1, 1}, {1, 1, 1}},
        {{0, 0, 0}, {1, 0, 0}, {0, NAN, 0}, {0, 0, 1}},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        const char *why = "";
        assert_null(shape_polyhedron(cases[i], 4, &why));
        assert_contains(why, i < 4 ? "no volume" : "finite");
    }
}

static void planes_face_along_their_normal(void **state) {
    (void)state;
    const vec3 normals[] = {{0, 0, 2}, {0, 0, -1}, {1e-9, 0, -1}, {-3, 0, 0}, {1, 2, -3}};
    for (int i = 0; i < COUNT_OF(normals); i++) {
        shape *s = shape_plane(normals[i]);
        vec3 n = quat_rotate(s->axes, hull_normal(s->hull, 0));
        assert_within(vec3_length(vec3_add_scaled(n, -1 / vec3_length(normals[i]), normals[i])), 0,
                      1e-15);
        shape_free(s);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(boxes_match_their_closed_forms),
        cmocka_unit_test(given_axes_are_kept_where_they_are_principal),
        cmocka_unit_test(a_tetrahedron_matches_its_closed_form),
        cmocka_unit_test(random_hulls_match_qhull),
        cmocka_unit_test(nearly_flat_faces_stay_convex),
        cmocka_unit_test(flat_points_are_refused),
        cmocka_unit_test(planes_face_along_their_normal),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
