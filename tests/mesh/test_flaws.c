// T-junctions and overlapping shells, on boxes, whose volumes and overlaps are known.
#include "kernels/core/memory.h"
#include "kernels/core/random.h"
#include "kernels/shapes/mesh.h"
#include "kernels/shapes/mesh_junctions.h"
#include "tests/support/scratch.h"

enum { MOST_POINTS = 1 << 16 };

static triangle_soup empty_soup(void) {
    return (triangle_soup){.points = allocate(MOST_POINTS, sizeof(vec3)),
                           .triangles = allocate(MOST_POINTS, sizeof(int32_t[3]))};
}

// A grid of cuts by cuts rectangles, which faces along the cross product of u and v.
static void add_face(triangle_soup *soup, vec3 corner, vec3 u, vec3 v, int cuts) {
    for (int cell = 0; cell < cuts * cuts; cell++) {
        int first = soup->point_count;
        for (int k = 0; k < 4; k++) {
            div_t place = div(cell, cuts);
            vec3 p = vec3_add_scaled(corner, (double)(place.rem + (k & 1)) / cuts, u);
            soup->points[soup->point_count++] =
                vec3_add_scaled(p, (double)(place.quot + (k >> 1)) / cuts, v);
        }
        const int32_t halves[2][3] = {{first, first + 1, first + 3}, {first, first + 3, first + 2}};
        memcpy(soup->triangles + soup->triangle_count, halves, sizeof halves);
        soup->triangle_count += 2;
    }
}

static void add_cut_box(triangle_soup *soup, vec3 low, vec3 high, const int cuts[6]) {
    vec3 size = vec3_sub(high, low);
    const vec3 sides[3] = {{size.x, 0, 0}, {0, size.y, 0}, {0, 0, size.z}};
    for (int axis = 0; axis < 3; axis++) {
        vec3 u = sides[(axis + 1) % 3];
        vec3 v = sides[(axis + 2) % 3];
        add_face(soup, low, v, u, cuts[axis]);
        add_face(soup, vec3_add(low, sides[axis]), u, v, cuts[3 + axis]);
    }
}

static void add_box(triangle_soup *soup, vec3 low, vec3 high) {
    add_cut_box(soup, low, high, (const int[]){1, 1, 1, 1, 1, 1});
}

// Frees the soup.
static shape *moving_shape(triangle_soup soup, quat turn) {
    for (int i = 0; i < soup.point_count; i++) {
        soup.points[i] = quat_rotate(turn, soup.points[i]);
    }
    const char *why = NULL;
    shape *form = allocated(shape_moving_mesh(&soup, &why));
    free(soup.points);
    free(soup.triangles);
    return form;
}

static void faces_that_are_cut_up_independently_close(void **state) {
    (void)state;
    random_source source = {1};
    for (int trial = 0; trial < 20; trial++) {
        int cuts[6];
        for (int face = 0; face < 6; face++) {
            cuts[face] = 1 + (int)(random_bits(&source) % (trial == 0 ? 50 : 7));
        }
        triangle_soup soup = empty_soup();
        add_cut_box(&soup, (vec3){0, 0, 0}, (vec3){1, 2, 3}, cuts);
        shape *form = moving_shape(soup, random_rotation(&source));
        assert_true(mesh_has_mass(mesh_of(form)));
        assert_int_equal(mesh_of(form)->corner_count, 8);
        assert_within(form->volume, 6, 1e-11);
        assert_within(vec3_largest(form->inertia), 6.5, 1e-10);
        assert_within(form->inertia.x + form->inertia.y + form->inertia.z, 6.5 + 5 + 2.5, 1e-10);
        shape_free(form);
    }
}

// Triangle 0 has two vertices on each side, which belong to small triangles outside it. The last
// of them misses its side by more than the tolerance.
static void pieces_tile_their_triangle(void **state) {
    (void)state;
    const vec3 vertices[] = {{0, 0, 0}, {6, 0, 0}, {0, 6, 0}, {2, 0, 0}, {4, 0, 0},    {3, -1, 0},
                             {4, 2, 0}, {2, 4, 0}, {4, 4, 0}, {0, 4, 0}, {0, 2, 1e-3}, {-1, 3, 0}};
    const int32_t triangles[][3] = {{0, 1, 2}, {4, 3, 5}, {7, 6, 8}, {10, 9, 11}};
    triangle_pieces pieces = split_t_junctions(vertices, triangles, 4, 1e-6, CUT_OPEN_EDGES);
    assert_int_equal(pieces.count, 6 + 3);
    double area = 0;
    for (int i = 0; i < 6; i++) {
        const int32_t *v = pieces.at[i].vertex;
        vec3 span = vec3_cross(vec3_sub(vertices[v[1]], vertices[v[0]]),
                               vec3_sub(vertices[v[2]], vertices[v[0]]));
        assert_true(pieces.at[i].source == 0 && span.z > 0);
        area += span.z / 2;
    }
    assert_within(area, 18, 0);
    assert_memory_equal(pieces.at[8].vertex, triangles[3], sizeof triangles[3]);
    free(pieces.at);
}

static void a_second_box_may_touch_but_not_overlap(void **state) {
    (void)state;
    static const struct {
        vec3 low, high;
        double volume;  // of the solid
        double overlap; // the volume that the two share, unless one is a cavity
    } boxes[] = {
        {{2, 0, 0}, {3, 1, 1}, 2, 0},                     // apart
        {{1, 0, 0}, {2, 1, 1}, 2, 0},                     // face to face
        {{1, 0.2, 0.3}, {2, 0.7, 0.8}, 1.25, 0},          // on a part of a face
        {{1, 1, 0}, {2, 2, 1}, 2, 0},                     // edge to edge
        {{0.2, 0.2, 0.2}, {0.7, 0.7, 0.7}, 0.875, 0},     // a cavity
        {{0.5, 0, 0}, {1.5, 1, 1}, 1.5, 0.5},             // with flush faces
        {{0.999, 0, 0}, {1.999, 1, 1}, 1.999, 0.001},     // by a thin sheet
        {{0.9, 0.9, 0.9}, {1.9, 1.9, 1.9}, 1.999, 0.001}, // by a corner
        {{-1, 0.4, 0.4}, {2, 0.6, 0.6}, 1.08, 0.04},      // right through
        {{0, 0, 0}, {1, 1, 1}, 1, 1},                     // the same twice
    };
    random_source source = {2};
    for (int i = 0; i < COUNT_OF(boxes); i++) {
        for (int turned = 0; turned < 3; turned++) {
            triangle_soup soup = empty_soup();
            add_box(&soup, (vec3){0, 0, 0}, (vec3){1, 1, 1});
            add_box(&soup, boxes[i].low, boxes[i].high);
            quat turn = turned ? random_rotation(&source) : QUAT_IDENTITY;
            shape *form = moving_shape(soup, turn);
            const mesh *m = mesh_of(form);
            double share = boxes[i].overlap / boxes[i].volume;
            assert_within(m->overlap.share, share, 0.05 * share + 1e-9);
            assert_int_equal(mesh_has_mass(m), share == 0);
            if (share == 0) {
                assert_within(form->volume, boxes[i].volume, 1e-13);
            } else {
                vec3 p = quat_unrotate(turn, m->overlap.point);
                assert_true(p.x > greater(0, boxes[i].low.x) && p.x < 1 && p.y > boxes[i].low.y &&
                            p.y < lesser(1, boxes[i].high.y));
            }
            shape_free(form);
        }
    }
}

// A unit box whose lid is mirrored and halved in x is two wedges, of volumes 1/3 and 1/12. The
// smaller is inside out.
static void a_surface_may_not_pass_through_itself(void **state) {
    (void)state;
    triangle_soup soup = empty_soup();
    add_box(&soup, (vec3){-0.5, 0, 0}, (vec3){0.5, 1, 1});
    for (int i = 0; i < soup.point_count; i++) {
        soup.points[i].x *= soup.points[i].z > 0 ? -0.5 : 1;
    }
    shape *form = moving_shape(soup, QUAT_IDENTITY);
    assert_false(mesh_has_mass(mesh_of(form)));
    assert_within(mesh_of(form)->overlap.share, 0.2, 0.002);
    assert_true(mesh_of(form)->overlap.point.z > 2.0 / 3);
    shape_free(form);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(faces_that_are_cut_up_independently_close),
        cmocka_unit_test(pieces_tile_their_triangle),
        cmocka_unit_test(a_second_box_may_touch_but_not_overlap),
        cmocka_unit_test(a_surface_may_not_pass_through_itself),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
