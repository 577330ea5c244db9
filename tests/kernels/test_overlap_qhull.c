// Random pairs of hulls against Qhull's intersection of half-spaces.
#include "tests/kernels/overlap_trial.h"
#include "tests/kernels/qhull_oracle.h"

enum { MOST_VERTICES = 260, MOST_COUPLES = 150 };

typedef struct {
    const char *name;
    int couples;
    range vertices_a, vertices_b; // a plane has one
    double size_a, size_b;
} couple_kind;

typedef struct {
    vec3 points[MOST_VERTICES]; // as they were given
    int count;
} point_cloud;

static void add_cloud(overlap_trial *t, point_cloud *cloud, range vertices, double size) {
    cloud->count = (int)random_between(&t->random, vertices.begin, vertices.end);
    vec3 semi_axes = vec3_add((vec3){size, size, size}, random_vec3(&t->random, 0.6 * size));
    trial_random_points(t, semi_axes, cloud->points, cloud->count);
    if (cloud->count == 1) {
        trial_add_plane(t, cloud->points[0], (vec3){0, 0, 0});
    } else {
        trial_add_hull(t, cloud->points, cloud->count, (vec3){0, 0, 0}, random_rotation(&t->random),
                       false);
    }
}

// From a ten-thousandth of the smaller body to all of it; one time in four, as far apart.
static void place_couple(overlap_trial *t, int a, int b, double size) {
    pose *poses = t->bodies.poses;
    double depth = size * pow(10, random_between(&t->random, -4, 0.3));
    depth = a % 4 == 3 ? -depth : depth;
    poses[a].position = random_vec3(&t->random, size);
    if (poses[b].radius > 0) {
        trial_bring_into_touch(t, a, b, random_vec3(&t->random, 1), depth);
        return;
    }
    const hull *h = t->bodies.shapes[a]->hull;
    vec3 up = quat_rotate(poses[b].orientation, (vec3){0, 0, 1});
    double lowest = 0;
    for (int v = 0; v < h->vertex_count; v++) {
        lowest = lesser(lowest, vec3_dot(up, quat_rotate(poses[a].orientation, hull_vertex(h, v))));
    }
    vec3 aside = vec3_cross(up, random_vec3(&t->random, 3 * size));
    poses[b].position = vec3_add_scaled(vec3_add(poses[a].position, aside), lowest + depth, up);
}

// Moves the points to where the body is, relative to the centre of a.
static convex_body placed(const overlap_trial *t, int body, point_cloud *cloud, vec3 centre) {
    const shape *s = t->bodies.shapes[body];
    quat turn = quat_multiply(t->bodies.poses[body].orientation, quat_conjugate(s->axes));
    vec3 normal = vec3_scale(1 / vec3_length(cloud->points[0]), cloud->points[0]);
    for (int k = 0; k < cloud->count; k++) {
        vec3 arm = quat_rotate(turn, vec3_sub(cloud->points[k], s->centroid));
        cloud->points[k] = cloud->count == 1 ? centre : vec3_add(centre, arm);
    }
    return (convex_body){cloud->points, cloud->count, normal};
}

// Qhull needs a point of the overlap. It takes the reference's, having checked that it is one.
static outcome ask_qhull(const convex_body *a, const convex_body *b, const outcome *reference,
                         vec3 offset) {
    if (reference->reports == 0) {
        assert_true(oracle_apart(a, b));
        return (outcome){0};
    }
    oracle_overlap o = oracle_intersect(a, b, reference->contact.arm);
    bool contained = vec3_length(o.area) < 1e-10 * pow(o.volume, 2.0 / 3);
    vec3 along = !contained ? o.area : b->count == 1 ? vec3_negate(b->normal) : offset;
    return (outcome){1,
                     {o.volume, o.centroid, vec3_scale(1 / vec3_length(along), along),
                      contained ? 0 : vec3_length(o.area), oracle_moment(a, b, o.centroid)}};
}

// To 1e-4 of the overlap's breadth cubed. The second call meets what the first has remembered.
static void check_moments(overlap_trial *t, const outcome *expected, const char *what) {
    t->with_moments = true;
    for (const contestant *c = t->contestants; c->info; c++) {
        for (int call = 0; call < 2; call++) {
            const outcome *found = trial_run(t, c);
            for (int p = 0; p < t->pairs.count; p++) {
                const contact *want = &expected[p].contact;
                double error = vec3_length(vec3_sub(found[p].contact.moment, want->moment));
                REQUIRE(error <= 1e-4 * (pow(want->extent, 1.5) + want->amount),
                        "%s, %s: the moment of pair %d is off by %g, of %g", c->label, what, p,
                        error, vec3_length(want->moment));
            }
        }
    }
    t->with_moments = false;
}

static void check_kind(overlap_trial *t, const couple_kind *kind) {
    static point_cloud clouds[2 * MOST_COUPLES];
    static body_pair pairs[MOST_COUPLES];
    static outcome expected[MOST_COUPLES];
    // Four are the fewest of which one is apart.
    const int n = full_or_brief(kind->couples, 4 + kind->couples / 8);
    const double size = lesser(kind->size_a, kind->size_b);
    trial_clear(t);
    for (int i = 0; i < 2 * n; i++) {
        add_cloud(t, &clouds[i], i < n ? kind->vertices_a : kind->vertices_b,
                  i < n ? kind->size_a : kind->size_b);
    }
    t->pairs.periodic = kind->vertices_b.begin > 1;
    for (int image = 1; image < IMAGE_COUNT; image++) {
        t->pairs.shifts[image].by = random_vec3(&t->random, 5 * size);
    }
    for (int p = 0; p < n; p++) {
        pairs[p] = (body_pair){p, n + p, t->pairs.periodic ? p % IMAGE_COUNT : 0};
        place_couple(t, p, n + p, size);
        vec3 *position = &t->bodies.poses[n + p].position;
        *position = vec3_sub(*position, t->pairs.shifts[pairs[p].image].by);
    }
    trial_set_pairs(t, pairs, n, true);

    const outcome *reference = trial_run(t, trial_contestant(t, "clipping"));
    int touching = 0;
    for (int p = 0; p < n; p++) {
        vec3 offset = pair_offset(&t->pairs, t->bodies.poses, pairs[p]);
        convex_body a = placed(t, p, &clouds[p], (vec3){0, 0, 0});
        convex_body b = placed(t, n + p, &clouds[n + p], offset);
        expected[p] = ask_qhull(&a, &b, &reference[p], offset);
        touching += expected[p].reports;
    }
    assert_in_range(touching, n / 2, n - 1);
    trial_check(t, expected, kind->name);
    trial_check(t, expected, kind->name);
    check_moments(t, expected, kind->name);

    // A fast method that always fell back to clipping would pass everything above.
    const contestant *brute = trial_contestant(t, "brute");
    trial_run(t, brute);
    assert_int_equal(count_named(brute, t->counts, "fallbacks"), 0);
}

static void random_couples(void **state) {
    static const couple_kind kinds[] = {
        {"few vertices", 150, {4, 9}, {4, 9}, 1, 1},
        {"grains", 150, {8, 34}, {8, 34}, 0.01, 0.01},
        {"round 64 faces", 30, {32, 37}, {32, 70}, 1, 1},
        {"many and few", 16, {120, MOST_VERTICES}, {4, 12}, 1, 1},
        {"many and many", 6, {200, MOST_VERTICES}, {100, 210}, 1, 1},
        {"small and large", 60, {4, 20}, {4, 40}, 1, 100},
        {"large and small", 60, {4, 40}, {4, 20}, 1e-4, 1e-6},
        {"planes", 60, {4, 90}, {1, 2}, 1, 1},
    };
    for (size_t k = 0; k < sizeof kinds / sizeof *kinds; k++) {
        check_kind(*state, &kinds[k]);
    }
}

static void add_given_cloud(overlap_trial *t, const point_cloud *cloud, vec3 at, quat turn) {
    trial_add_hull(t, cloud->points, cloud->count, at, turn, false);
}

// Of the only pair, whose bodies were made from these points.
static outcome ask_qhull_of(overlap_trial *t, point_cloud of_a, point_cloud of_b) {
    trial_set_pairs(t, &(body_pair){0, 1, 0}, 1, true);
    vec3 offset = pair_offset(&t->pairs, t->bodies.poses, t->pairs.pairs[0]);
    convex_body a = placed(t, 0, &of_a, (vec3){0, 0, 0});
    convex_body b = placed(t, 1, &of_b, offset);
    return ask_qhull(&a, &b, trial_run(t, trial_contestant(t, "clipping")), offset);
}

static const point_cloud wedge = {
    {{0, 0, 0}, {1, 0, 0}, {0.8, 0.9, 0}, {0, 0, 1}, {1, 0, 0.6}, {0.8, 0.9, 0.7}}, 6};
static const point_cloud block = {{{0, -1, 0},
                                   {2, -1, 0},
                                   {0, 0.4, 0},
                                   {2, 0.4, 0},
                                   {0, -1, 2},
                                   {2, -1, 2},
                                   {0, 0.4, 2},
                                   {2, 0.4, 2}},
                                  8};

// Both stand on one plane. The volume has a kink there, and central differences take the mean of
// its slopes, which is what leaving the shared face out does.
static void a_shared_face_wherever_the_pair_lies(void **state) {
    overlap_trial *t = *state;
    for (int k = 0; k < 24; k++) {
        const point_cloud *a = k % 2 ? &block : &wedge;
        const point_cloud *b = k % 2 ? &wedge : &block;
        quat turn = k < 2 ? QUAT_IDENTITY : random_rotation(&t->random);
        trial_clear(t);
        add_given_cloud(t, a, (vec3){0, 0, 0}, turn);
        add_given_cloud(t, b, (vec3){0, 0, 0}, turn);
        outcome expected = ask_qhull_of(t, *a, *b);
        // The wedge's section at y = 0.4 is a trapezium, and its floor up to there another.
        double width = 5.0 / 9;
        double floor = 0.4 * (1 + width) / 2;
        double section = width * (13.0 / 15 + 29.0 / 45) / 2;
        vec3 area = quat_rotate(turn, vec3_scale(k % 2 ? 1 : -1, (vec3){0, section, -floor / 2}));

        vec3 at = random_vec3(&t->random, pow(10, k / 4.0 - 1));
        trial_clear(t);
        add_given_cloud(t, a, at, turn);
        add_given_cloud(t, b, at, turn);
        trial_set_pairs(t, &(body_pair){0, 1, 0}, 1, true);
        check_moments(t, &expected, "shared face");
        for (const contestant *c = t->contestants; c->info; c++) {
            const contact *found = &trial_run(t, c)->contact;
            double error = vec3_length(vec3_add_scaled(area, -found->extent, found->normal));
            REQUIRE(error < 1e-9, "%s: S is off by %g at %g from the origin", c->label, error,
                    vec3_length(at));
        }
    }
}

// A corner in a face keeps its shape as it gets shallower, so G goes with the volume.
static void tiny_corners_keep_their_digits(void **state) {
    const point_cloud spike = {{{1, 0, 2}, {0.7, -0.1, 2.5}, {1.9, 0.1, 2.4}, {1.2, 0.6, 2.9}}, 4};
    overlap_trial *t = *state;
    for (int k = 0; k < 8; k++) {
        quat turn = random_rotation(&t->random);
        vec3 down = quat_rotate(turn, (vec3){0, 0, -1});
        trial_clear(t);
        for (int body = 0; body < 2; body++) {
            bool is_spike = body == k % 2;
            add_given_cloud(t, is_spike ? &spike : &block, vec3_scale(is_spike ? 1e-2 : 0, down),
                            turn);
        }
        outcome expected = k % 2 ? ask_qhull_of(t, block, spike) : ask_qhull_of(t, spike, block);
        assert_true(vec3_length(expected.contact.moment) > 0.1 * expected.contact.amount);
        for (int digits = 2; digits <= 9; digits++) {
            check_moments(t, &expected, "tiny corner");
            vec3 *position = &t->bodies.poses[k % 2].position;
            *position = vec3_add_scaled(*position, -0.9 * pow(10, -digits), down);
            expected.contact.amount *= 1e-3;
            expected.contact.extent *= 1e-2;
            expected.contact.moment = vec3_scale(1e-3, expected.contact.moment);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {TRIAL(random_couples),
                                       TRIAL(a_shared_face_wherever_the_pair_lies),
                                       TRIAL(tiny_corners_keep_their_digits)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
