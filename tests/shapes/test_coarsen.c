// A large wall's flat faces are cut anew, and the surface stays the same.
#include "tests/support/scratch.h"

#include "kernels/core/random.h"
#include "kernels/shapes/mesh_search.h"
#include "kernels/shapes/wall.h"

enum { CELLS = 60, SIDE = CELLS + 1, MEMBERS = 2 };

// A roof with a hole. Its ridge runs along y, and the border between its members along x.
static bool has_cell(int x, int y, int member) {
    return (y >= 25) == member && !(x >= 10 && x < 17 && y >= 20 && y < 40);
}

// With the seven digits of a file, and on no axis.
static vec3 roof_point(int x, int y, double bumps) {
    vec3 p = {x, y, -0.5 * abs(x - 30) + bumps * sin(x * x + y * y * y)};
    p = quat_rotate(quat_normalised((quat){4, 1, 2, 3}), p);
    return (vec3){(float)p.x, (float)p.y, (float)p.z};
}

static shape *roof_member(int member, double bumps) {
    static vec3 points[SIDE * SIDE];
    static int32_t triangles[2 * CELLS * CELLS][3];
    triangle_soup soup = {points, triangles, SIDE * SIDE};
    for (int v = 0; v < SIDE * SIDE; v++) {
        int x = v % SIDE;
        int y = v / SIDE;
        points[v] = roof_point(x, y, bumps);
        for (int half = 0; half < 2 && x < CELLS && y < CELLS && has_cell(x, y, member); half++) {
            const int32_t corners[] = {v, v + SIDE + 1, half ? v + 1 : v + SIDE};
            memcpy(triangles[soup.triangle_count++], corners, sizeof corners);
        }
    }
    const char *why = NULL;
    return shape_mesh(&soup, &why);
}

// Returns the share of the triangles that are left.
static double check_roof(double bumps) {
    const double tolerance = 5e-5;
    shape *parts[MEMBERS] = {roof_member(0, bumps), roof_member(1, bumps)};
    const mesh *meshes[] = {mesh_of(parts[0]), mesh_of(parts[1])};
    const wall_member members[] = {{NULL, 0, parts[0]->centroid, parts[0]->axes},
                                   {NULL, 1, parts[1]->centroid, parts[1]->axes}};
    welded_wall w = wall_weld(meshes, members, MEMBERS, tolerance, 2);

    double area_lost[MEMBERS] = {0};
    int euler = 0;
    for (int t = 0; t < w.surface->triangle_count; t++) {
        const wall_facet *facet = &w.facets[t];
        area_lost[facet->member] -= vec3_length(mesh_span(w.surface, t)) / 2;
        euler++;
        for (int k = 0; k < 3; k++) {
            euler += facet->edge_weights[k] + facet->vertex_weights[k];
        }
    }
    assert_int_equal(euler, 0); // of a sheet with one hole
    for (int m = 0; m < MEMBERS; m++) {
        for (int t = 0; t < meshes[m]->triangle_count; t++) {
            area_lost[m] += vec3_length(mesh_span(meshes[m], t)) / 2;
        }
        assert_within(area_lost[m], 0, 1e-3);
    }
    random_source seed = {1};
    for (int i = 0; i < 2000; i++) {
        vec3 at = vec3_add(roof_point(i % SIDE, (int)random_between(&seed, 0, SIDE), 0),
                           (vec3){random_between(&seed, -1, 1), random_between(&seed, -1, 1), 0});
        double wanted = INFINITY;
        for (int m = 0; m < MEMBERS; m++) {
            vec3 own = quat_unrotate(members[m].axes, vec3_sub(at, members[m].origin));
            wanted = lesser(wanted, mesh_distance(meshes[m], own, 10));
        }
        assert_within(mesh_distance(w.surface, at, 10), wanted, tolerance);
    }
    double left =
        w.surface->triangle_count / (double)(meshes[0]->triangle_count + meshes[1]->triangle_count);
    wall_free(&w);
    shape_free(parts[0]);
    shape_free(parts[1]);
    return left;
}

static void flat_faces_keep_their_creases_rims_and_members(void **state) {
    (void)state;
    assert_within(check_roof(0), 0, 0.1);
}

static void slight_bumps_stay(void **state) {
    (void)state;
    assert_within(check_roof(1e-3), 1, 0.01);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(flat_faces_keep_their_creases_rims_and_members),
        cmocka_unit_test(slight_bumps_stay),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
