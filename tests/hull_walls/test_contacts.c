// The contacts of a polyhedron with a mesh, against those with polyhedra and planes, and against
// the slopes of their own volumes.
#include "tests/hull_walls/meshes.h"
#include "tests/laws/runs.h"

#include "kernels/core/random.h"
#include "kernels/shapes/facets.h"

static const char *const methods[] = {"clipping", "tracked", "brute"};
enum { METHODS = 3, MOST_FOUND = 16 };

static const char stone[] =
    "  - {shape: polyhedron, position: [50, 0, 0], vertices: [[0.3, 0, 0.05], [0.1, 0.27, 0], "
    "[-0.22, 0.18, 0.04], [-0.25, -0.15, -0.03], [0.08, -0.28, 0.02], [0.1, 0.05, 0.24], "
    "[-0.12, -0.04, 0.22], [0.02, 0.1, -0.25], [0.05, -0.12, -0.21]]}\n";

// Body 0 is the grain, which the tests place. The variants keep their memory from pose to pose.
typedef struct {
    simulation *sim;
    pose *grain;
    const overlap_variant *variants[METHODS];
    void *states[METHODS];
    body_pair pairs[8];
    pair_list list;
    contact_stream stream;
    int method;
    random_source random;
} bench;

// Frees the texts, of which the last is NULL.
static bench *bench_of(char **entries) {
    char *text = formatted("bodies:\n");
    for (; *entries; entries++) {
        char *longer = formatted("%s%s", text, *entries);
        free(text);
        free(*entries);
        text = longer;
    }
    recipe r = recipe_default(SHAPE_POLYHEDRON, 1);
    bench *b = allocate(1, sizeof *b);
    *b = (bench){simulation_create(scene_of(text), &r), .stream.with_moments = true, .random = {7}};
    b->grain = b->sim->bodies.set.poses;
    b->list = (pair_list){b->pairs, b->sim->bodies.set.count - 1, .version = 1};
    for (int id = 1; id <= b->list.count; id++) {
        b->pairs[id - 1] = (body_pair){0, place_of(b->sim, id), 0};
    }
    for (int m = 0; m < METHODS; m++) {
        b->variants[m] =
            (const overlap_variant *)variant_find(OVERLAP, methods[m], SHAPE_POLYHEDRON, &error);
        b->states[m] = b->variants[m]->create(NULL, 1);
    }
    return b;
}

#define BENCH(...) bench_of((char *[]){__VA_ARGS__, NULL})

static void bench_free(bench *b) {
    for (int m = 0; m < METHODS; m++) {
        b->variants[m]->destroy(b->states[m]);
    }
    contacts_free(&b->stream);
    finish(b->sim);
    free(b);
}

static void find_in_team(const worker *self, void *context) {
    bench *b = context;
    int64_t counts[MOST_COUNTS] = {0};
    b->stream.count = 0;
    overlap_job job = {&b->sim->bodies.set, &b->list, &b->stream, counts};
    b->variants[b->method]->find_contacts(b->states[b->method], &job, self);
}

typedef struct {
    contact at[MOST_FOUND];
    int count;
} found;

// The contacts with the bodies from `first` to `last`.
static found contacts_with(bench *b, int method, int first, int last) {
    b->method = method;
    team_run(1, find_in_team, b);
    found f = {0};
    for (int i = 0; i < b->stream.count; i++) {
        if (b->stream.pair[i] + 1 >= first && b->stream.pair[i] + 1 <= last) {
            assert_true(f.count < MOST_FOUND);
            f.at[f.count++] = contacts_get(&b->stream, i);
        }
    }
    return f;
}

static double distance(vec3 p, vec3 q) {
    return vec3_length(vec3_sub(p, q));
}

static void assert_same_contacts(const found *got, const found *wanted) {
    assert_int_equal(got->count, wanted->count);
    for (const contact *w = wanted->at; w < wanted->at + wanted->count; w++) {
        const contact *c = got->at;
        for (const contact *other = c; other < got->at + got->count; other++) {
            c = distance(other->arm, w->arm) < distance(c->arm, w->arm) ? other : c;
        }
        assert_share(c->amount, w->amount, 1e-9);
        assert_share(c->extent, w->extent, 1e-9);
        assert_within(distance(c->arm, w->arm), 0, 1e-10);
        assert_within(distance(c->normal, w->normal), 0, 1e-9);
        assert_within(distance(c->moment, w->moment), 0, 1e-9 * w->extent);
    }
}

static void place_grain(bench *b, vec3 position) {
    b->grain->position = position;
    b->grain->orientation = random_rotation(&b->random);
}

static void nudge(bench *b, vec3 shift, vec3 turn) {
    b->grain->position = vec3_add(b->grain->position, shift);
    b->grain->orientation = quat_multiply(quat_from_turn(turn), b->grain->orientation);
}

// By every method. Returns how many there are, or 0 if one is too thin to have nine digits.
static int compare(bench *b, int mesh_first, int mesh_last, int true_first, int true_last) {
    found wanted = contacts_with(b, 0, true_first, true_last);
    for (int i = 0; i < wanted.count; i++) {
        if (wanted.at[i].amount < 1e-5 * wanted.at[i].extent) {
            return 0;
        }
    }
    for (int m = 0; m < METHODS; m++) {
        found got = contacts_with(b, m, mesh_first, mesh_last);
        assert_same_contacts(&got, &wanted);
    }
    return wanted.count;
}

static const facet_set *facets_of(const bench *b, int id) {
    return mesh_of(b->sim->bodies.set.shapes[place_of(b->sim, id)])->wall->whole->flat;
}

// At its faces, edges and corners. The last box is so thin that corners come out behind it.
static void a_box_of_triangles_is_that_polyhedron(void **state) {
    (void)state;
    const vec3 halves[] = {{1, 0.7, 0.5}, {1, 0.7, 0.5}, {1, 0.7, 0.5}, {1, 0.7, 0.01}};
    const int cuts[][2] = {{1, 0}, {12, 0}, {2, 1}, {3, 0}}; // the third has T-junctions
    for (int k = 0; k < 4; k++) {
        parallelogram faces[6];
        box_faces(halves[k], cuts[k][0], cuts[k][1], faces);
        bench *b = BENCH(formatted("%s", stone), mesh_entry(faces, 6, ""),
                         box_entry(halves[k], "fixed: true"));
        assert_int_equal(facets_of(b, 1)->count, 6);
        int touching[4] = {0};
        for (int i = 0; i < full_or_brief(1500, 300); i++) {
            vec3 at = vec3_times(halves[k], random_vec3(&b->random, 1));
            vec3 out = random_vec3(&b->random, 0.17);
            int outside = 1 + i % 3;
            at.z = copysign(halves[k].z + 0.04, out.z) + out.z;
            at.x = outside > 1 ? copysign(halves[k].x, out.x) + out.x : at.x;
            at.y = outside > 2 ? copysign(halves[k].y, out.y) + out.y : at.y;
            place_grain(b, at);
            for (int step = 0; step < 3; step++) {
                touching[outside] += compare(b, 1, 1, 2, 2);
                nudge(b, random_vec3(&b->random, 0.002), random_vec3(&b->random, 0.005));
            }
        }
        assert_true(touching[1] > 100 && touching[2] > 100 && touching[3] > 100);
        bench_free(b);
    }
}

// Faces are flush, and edges lie on edges.
static void so_it_is_for_a_cube_that_is_in_line_with_it(void **state) {
    (void)state;
    parallelogram faces[6];
    vec3 half = {0.5, 0.5, 0.5};
    box_faces(half, 4, 0, faces);
    bench *b = BENCH(box_entry(half, "position: [9, 0, 0]"), mesh_entry(faces, 6, ""),
                     box_entry(half, "fixed: true"));
    const double shifts[] = {0, 0.25, 0.5, 0.99};
    for (int i = 0; i < 16; i++) {
        b->grain->position = (vec3){shifts[i % 4], shifts[i / 4], 0.99};
        assert_int_equal(compare(b, 1, 1, 2, 2), 1);
    }
    bench_free(b);
}

static const parallelogram floor_and_wall[] = {{{0, -2, 0}, {3, 0, 0}, {0, 4, 0}, 5},
                                               {{0, -2, 0}, {0, 0, 3}, {0, 4, 0}, 3}};

static char *two_planes(void) {
    return formatted(
        "  - {shape: plane, normal: [0, 0, 1]}\n  - {shape: plane, normal: [1, 0, 0]}\n");
}

static bool holds_the_y_axis(const bench *b) {
    const hull *h = b->sim->bodies.set.shapes[0]->hull;
    bool held = false;
    for (int i = -400; i <= 400 && !held; i++) {
        vec3 way = {-b->grain->position.x, i * 1e-3, -b->grain->position.z};
        held = true;
        for (int f = 0; held && f < h->face_count; f++) {
            held = hull_height(h, f, quat_unrotate(b->grain->orientation, way)) < 1e-3;
        }
    }
    return held;
}

static void a_concave_corner_is_two_planes(void **state) {
    (void)state;
    bench *b = BENCH(formatted("%s", stone), mesh_entry(floor_and_wall, 2, ""), two_planes());
    int both = 0;
    for (int i = 0; i < full_or_brief(1000, 300); i++) {
        place_grain(b, vec3_add((vec3){0.23, 0, 0.23}, random_vec3(&b->random, 0.03)));
        both += !holds_the_y_axis(b) && compare(b, 1, 1, 2, 3) == 2;
    }
    assert_true(both > 100);
    bench_free(b);
}

// The planes count what is behind both twice, and the mesh gives half of that to each contact.
static void a_cube_that_is_pressed_into_it_keeps_two_contacts(void **state) {
    (void)state;
    bench *b = BENCH(box_entry((vec3){0.5, 0.5, 0.5}, "position: [9, 0, 0]"),
                     mesh_entry(floor_and_wall, 2, ""));
    const double depth = 1e-3;
    b->grain->position = (vec3){0.5 - depth, 0.1, 0.5 - depth};
    for (int m = 0; m < METHODS; m++) {
        found f = contacts_with(b, m, 1, 1);
        assert_int_equal(f.count, 2);
        assert_within(distance(vec3_add(f.at[0].normal, f.at[1].normal), (vec3){-1, 0, -1}), 0,
                      2 * depth);
        assert_share(f.at[0].amount, depth - depth * depth / 2, 1e-9);
        assert_share(f.at[1].amount, depth - depth * depth / 2, 1e-9);
    }
    bench_free(b);
}

// A floor with a hole stays triangles. One with a baffle on its top has edges with three facets.
// The last is two meshes.
static void seams_within_a_sheet_are_not_felt_from_either_side(void **state) {
    (void)state;
    const parallelogram holed[] = {{{-2, -2, 0}, {4, 0, 0}, {0, 3, 0}, 20},
                                   {{-2, 1, 0}, {1, 0, 0}, {0, 1, 0}, 5}};
    const parallelogram halves[] = {{{-2, -2, 0}, {2, 0, 0}, {0, 4, 0}, 2},
                                    {{0, -2, 0}, {2, 0, 0}, {0, 4, 0}, 3},
                                    {{0, -2, 0}, {0, 0, 1}, {0, 4, 0}, 1}};
    for (int k = 0; k < 5; k++) {
        double side = k % 2 || k == 4 ? -1 : 1;
        bool split = k == 2 || k == 3;
        bench *b = BENCH(formatted("%s  - {shape: plane, normal: [0, 0, %g]}\n", stone, side),
                         k < 2 ? mesh_entry(holed, 2, "") : mesh_entry(halves, split ? 1 : 3, ""),
                         split ? mesh_entry(halves + 1, 1, "") : NULL);
        int touching = 0;
        for (int i = 0; i < 200; i++) {
            place_grain(b, vec3_add((vec3){0, 0, 0.18 * side}, random_vec3(&b->random, 0.1)));
            touching += compare(b, 2, 3, 1, 1);
        }
        assert_true(touching > 100);
        bench_free(b);
    }
}

static void a_rim_is_a_right_angled_wedge(void **state) {
    (void)state;
    const parallelogram upright = {{0, -2, -1}, {0, 0, 1}, {0, 4, 0}, 7};
    bench *b =
        BENCH(box_entry((vec3){0.5, 0.5, 0.5}, "position: [9, 0, 0]"), mesh_entry(&upright, 1, ""));
    const double depth = 1e-3;
    b->grain->position = (vec3){0, 0, 0.5 - depth};
    for (int m = 0; m < METHODS; m++) {
        found f = contacts_with(b, m, 1, 1);
        assert_int_equal(f.count, 1);
        // At each end the depth falls to zero at the cube's side.
        assert_share(f.at->amount, depth * depth * (1 - 4 * depth / 3), 1e-9);
        assert_within(distance(f.at->normal, (vec3){0, 0, -1}), 0, depth);
    }
    bench_free(b);
}

static double potential_after(bench *b, int method, vec3 shift, vec3 turn, int *count) {
    const pose before = *b->grain;
    nudge(b, shift, turn);
    found f = contacts_with(b, method, 1, 1);
    *b->grain = before;
    double sum = 0;
    for (int i = 0; i < f.count; i++) {
        sum += f.at[i].amount * f.at[i].amount / 2;
    }
    *count = f.count;
    return sum;
}

// A sheet with a shallow and a sharp valley, a ridge, and rims, from both sides.
static void area_and_moment_are_the_slopes_of_the_volume(void **state) {
    (void)state;
    const vec3 wide = {0, 0.8, 0};
    const parallelogram folded[] = {{{-0.8, -0.4, 0.08}, {0.4, 0, -0.08}, wide, 2},
                                    {{-0.4, -0.4, 0}, {0.4, 0, 0}, wide, 3},
                                    {{0, -0.4, 0}, {0.3, 0, 0.4}, wide, 1},
                                    {{0.3, -0.4, 0.4}, {0.4, 0, -0.1}, wide, 2}};
    bench *b = BENCH(formatted("%s", stone), mesh_entry(folded, 4, ""));
    const double h = 1e-7;
    int several = 0;
    for (int i = 0; i < full_or_brief(3000, 800); i++) {
        place_grain(b, vec3_times((vec3){1, 0.6, 0.6}, random_vec3(&b->random, 1)));
        found f = contacts_with(b, 0, 1, 1);
        vec3 shift = random_vec3(&b->random, h);
        vec3 turn = random_vec3(&b->random, h);
        double wanted = 0;
        double scale = 0;
        for (const contact *c = f.at; c < f.at + f.count; c++) {
            vec3 moved = vec3_add(shift, vec3_cross(turn, c->arm));
            wanted +=
                c->amount * (c->extent * vec3_dot(c->normal, moved) + vec3_dot(c->moment, turn));
            scale += c->amount * c->extent * h;
        }
        int counts[2];
        double rise = potential_after(b, 1, shift, turn, counts) -
                      potential_after(b, 1, vec3_negate(shift), vec3_negate(turn), counts + 1);
        assert_within(rise / 2, wanted, 1e-5 * scale + 1e-30);
        compare(b, 1, 1, 1, 1);
        several += f.count > 1;
    }
    assert_true(several > 30);
    bench_free(b);
}

// It is one contact, then two that grow and shrink, and then one again.
static void nothing_jumps_on_the_way_through_a_valley(void **state) {
    (void)state;
    const parallelogram valley[] = {{{0, -2, 0}, {-2, 0, 0.2}, {0, 4, 0}, 2},
                                    {{0, -2, 0}, {2, 0, 0.2}, {0, 4, 0}, 2}};
    bench *b =
        BENCH(box_entry((vec3){0.5, 0.5, 0.5}, "position: [9, 0, 0]"), mesh_entry(valley, 2, ""));
    enum { STEPS = 2000 };
    double last = 0;
    int count = 0;
    for (int i = 0; i <= STEPS; i++) {
        double x = 1.4 * i / STEPS - 0.7;
        b->grain->position = (vec3){x, 0, 0.49 + 0.1 * fabs(x)};
        double now = potential_after(b, 1, (vec3){0}, (vec3){0}, &count);
        assert_true(i == 0 || fabs(now - last) < 0.01 * last);
        assert_true(i != STEPS / 2 || count == 2);
        last = now;
    }
    assert_int_equal(count, 1);
    bench_free(b);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_box_of_triangles_is_that_polyhedron),
        cmocka_unit_test(so_it_is_for_a_cube_that_is_in_line_with_it),
        cmocka_unit_test(a_concave_corner_is_two_planes),
        cmocka_unit_test(a_cube_that_is_pressed_into_it_keeps_two_contacts),
        cmocka_unit_test(seams_within_a_sheet_are_not_felt_from_either_side),
        cmocka_unit_test(a_rim_is_a_right_angled_wedge),
        cmocka_unit_test(area_and_moment_are_the_slopes_of_the_volume),
        cmocka_unit_test(nothing_jumps_on_the_way_through_a_valley),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
