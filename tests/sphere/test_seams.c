// The force of a wall is continuous, in valleys and across the seams between meshes.
#include "tests/sphere/runs.h"

#include "drivers/verify/verify.h"

#define MESH "{shape: mesh, fixed: true, "
#define QUAD "triangles: [[0,1,2], [0,2,3]]"
#define VALLEY                                                                                     \
    MESH "vertices: [[-1,-1,0.05], [-1,1,0.05], [0,-1,0], [0,1,0], [1,-1,0.05], [1,1,0.05]], "     \
         "triangles: [[0,2,3], [0,3,1], [2,4,5], [2,5,3]]}"
// The same of two meshes, the second of which is turned into its place.
#define TWO_SLOPES                                                                                 \
    MESH "vertices: [[-1,-1,0.05], [0,-1,0], [0,1,0], [-1,1,0.05]], " QUAD "}, " MESH              \
         "vertices: [[-1,-1,0.05], [0,-1,0], [0,1,0], [-1,1,0.05]], " QUAD                         \
         ", orientation: [0, 0, 0, 1]}"
#define LEFT MESH "vertices: [[-1,-1,0], [0,-1,0], [0,1,0], [-1,1,0]], " QUAD
#define RIGHT MESH "vertices: [[0,-1,0], [1,-1,0], [1,1,0], [0,1,0]], " QUAD
#define BOX                                                                                        \
    MESH "vertices: [[0,-1,-1],[0,-1,0],[0,1,-1],[0,1,0],[1,-1,-1],[1,-1,0],[1,1,-1],[1,1,0]], "   \
         "triangles: [[0,1,3],[0,3,2],[4,6,7],[4,7,5],[0,4,5],[0,5,1],[2,3,7],[2,7,6],[0,2,6],"    \
         "[0,6,4],[1,5,7],[1,7,3]]"

static const double RADIUS = 0.01;

static scene *sphere_at(const char *keys, vec3 at, vec3 velocity, const char *walls) {
    return scene_of(formatted("dt: 1e-5\nmaterial: {%s}\nbodies: [{shape: sphere, radius: %g, "
                              "position: [%.17g, %.17g, %.17g], velocity: [%g, %g, %g]}, %s]",
                              keys, RADIUS, at.x, at.y, at.z, velocity.x, velocity.y, velocity.z,
                              walls));
}

static vec3 rebound(const char *keys, vec3 at, vec3 velocity, const char *walls, int variant) {
    simulation *sim = start(sphere_at(keys, at, velocity, walls), sphere_overlaps[variant], 1);
    advance(sim, 1000);
    vec3 after = motion_of(sim, 0).velocity;
    finish(sim);
    return after;
}

static void a_valley_keeps_the_energy(void **state) {
    (void)state;
    for (int i = 0; i < 2 * COUNT_OF(sphere_overlaps); i++) {
        vec3 after = rebound("friction: 0, restitution: 1", (vec3){-0.0019, 0, 0.0103},
                             (vec3){1, 0, -1}, i % 2 ? VALLEY : TWO_SLOPES, i / 2);
        assert_within(vec3_dot(after, after) / 2, 1, 2e-4);
        assert_true(after.z > 0.5);
    }
}

static void a_dish_of_many_triangles_keeps_the_restitution(void **state) {
    (void)state;
    enum { RAYS = 16 };
    char *dish = NULL;
    size_t size = 0;
    FILE *out = allocated(open_memstream(&dish, &size));
    fputs(MESH "vertices: [[0, 0, 0]", out);
    for (int k = 0; k < RAYS; k++) {
        double angle = 2 * M_PI * k / RAYS;
        fprintf(out, ", [%.12f, %.12f, 0.001745]", 0.1 * cos(angle), 0.1 * sin(angle));
    }
    for (int k = 0; k < RAYS; k++) {
        fprintf(out, "%s[0, %d, %d]", k ? ", " : "], triangles: [", 1 + k, 1 + (k + 1) % RAYS);
    }
    fputs("]}", out);
    fclose(out);
    for (int v = 0; v < COUNT_OF(sphere_overlaps); v++) {
        assert_within(rebound("", (vec3){0, 0, 0.0101}, (vec3){0, 0, -1}, dish, v).z, 0.5, 0.005);
    }
    free(dish);
}

static void a_floor_of_two_meshes_throws_straight_up(void **state) {
    (void)state;
    for (int v = 0; v < COUNT_OF(sphere_overlaps); v++) {
        vec3 after =
            rebound("", (vec3){0.0007, 0.3, 0.0101}, (vec3){0, 0, -1}, LEFT "}, " RIGHT "}", v);
        assert_within(after.z, 0.5, 0.005);
        assert_within(hypot(after.x, after.y), 0, 1e-12);
    }
}

// The overlap variant's own contacts for the sphere at `at`, with every wall.
typedef struct {
    simulation *sim;
    const overlap_variant *variant;
    body_pair pairs[4];
    pair_list list;
    contact_stream found;
    int64_t counts[MOST_COUNTS];
    overlap_job job;
} seam_probe;

static void find_in_team(const worker *self, void *context) {
    seam_probe *p = context;
    void *own = p->variant->create(p->sim->recipe.options, 1);
    p->variant->find_contacts(own, &p->job, self);
    p->variant->destroy(own);
}

static void probe_open(seam_probe *p, const char *walls, int variant) {
    scene *s = sphere_at("", (vec3){0, 0, 5}, (vec3){0, 0, 0}, walls);
    *p = (seam_probe){.sim = start(s, sphere_overlaps[variant], 1)};
    p->variant = p->sim->recipe.overlap;
    p->list = (pair_list){.pairs = p->pairs, .count = s->body_count - 1, .version = 1};
    for (int i = 0; i < p->list.count; i++) {
        p->pairs[i] = (body_pair){0, i + 1, 0};
    }
    p->job = (overlap_job){&p->sim->bodies.set, &p->list, &p->found, p->counts};
}

static void probe_at(seam_probe *p, vec3 at) {
    p->sim->bodies.set.poses[0].position = at;
    p->found.count = 0;
    assert_true(team_run(1, find_in_team, p));
}

static void probe_close(seam_probe *p) {
    contacts_free(&p->found);
    finish(p->sim);
}

static void a_flat_floor_has_one_contact_however_it_is_given(void **state) {
    (void)state;
    static const char *const floors[] = {
        LEFT "}, " RIGHT "}",
        LEFT "}, " RIGHT "}, " RIGHT "}",
        // T-junctions between files, and with the errors of seven digits.
        LEFT
        "}, " MESH
        "vertices: [[2e-7,-1,0], [1,0,0], [-3e-7,0,2e-7], [0,1,0]], triangles: [[0,1,2], [2,1,3]]}",
        MESH "vertices: [[-1,0,0], [0,-1,0], [0,1,0], [0,0,1e-7], [1,0,0]], "
             "triangles: [[0,1,2], [1,3,4], [3,2,4]]}",
        BOX "}, " BOX ", scale: 0.5, position: [-0.5, -0.5, 0]}, " BOX
            ", scale: 0.5, position: [-0.5, 0.5, 0]}",
        LEFT ", spin: [0,0,1], pivot: [0,0,0]}, " RIGHT ", spin: [0,0,1], pivot: [0,0,3]}",
    };
    static const double offsets[] = {0, 1e-17, -1e-13, 1e-10, -1e-6, 1e-6, -2e-5, 7e-4, -3e-3};
    const int n = COUNT_OF(offsets);
    for (int i = 0; i < COUNT_OF(floors) * COUNT_OF(sphere_overlaps); i++) {
        seam_probe p;
        probe_open(&p, floors[i % COUNT_OF(floors)], i / COUNT_OF(floors));
        for (int k = 0; k < n * n; k++) {
            probe_at(&p, (vec3){offsets[k % n], offsets[k / n], 0.009});
            assert_int_equal(p.found.count, 1);
            assert_int_equal(p.found.weight[0], 1);
            assert_within(p.found.amount[0], 0.001, 1e-6);
            assert_within(p.found.normal[2][0], -1, 1e-9);
        }
        probe_close(&p);
    }
}

// Bumps of a sphere's size, as three meshes whose triangles take turns.
static char *rough_ground(void) {
    enum { SIDE = 8, MESHES = 3 };
    char *text = NULL;
    size_t size = 0;
    FILE *out = allocated(open_memstream(&text, &size));
    for (int m = 0; m < MESHES; m++) {
        fputs(m ? ", " MESH "vertices: [" : MESH "vertices: [", out);
        for (int v = 0; v < SIDE * SIDE; v++) {
            fprintf(out, "[%de-3, %de-3, %.9f], ", 4 * (v % SIDE), 4 * (v / SIDE),
                    4e-4 * sin(v * v));
        }
        fputs("], triangles: [", out);
        for (int t = m; t < 2 * SIDE * (SIDE - 1); t += MESHES) {
            int v = t / 2;
            if (v % SIDE < SIDE - 1) {
                fprintf(out, "[%d, %d, %d], ", v, v + SIDE + 1, t % 2 ? v + 1 : v + SIDE);
            }
        }
        fputs("]}", out);
    }
    fclose(out);
    return text;
}

static void the_force_does_no_work_round_a_loop_on_rough_ground(void **state) {
    (void)state;
    enum { POINTS = 20000 };
    const double loop = 0.011;
    char *ground = rough_ground();
    seam_probe p;
    probe_open(&p, ground, 2);
    double work = 0;
    double unsigned_work = 0;
    vec3 last = {0, 0, 0};
    for (int k = 0; k < POINTS; k++) {
        double angle = 2 * M_PI * k / POINTS;
        probe_at(&p, (vec3){0.014 + loop * cos(angle), 0.014 + loop * sin(angle), 0.009});
        vec3 force = {0, 0, 0};
        for (int i = 0; i < p.found.count; i++) {
            contact c = contacts_get(&p.found, i);
            force = vec3_add_scaled(force, -c.weight * pow(c.amount / 0.001, 1.5), c.normal);
        }
        assert_true(k == 0 || vec3_length(vec3_sub(force, last)) < 0.02);
        last = force;
        double along = force.y * cos(angle) - force.x * sin(angle);
        work += along;
        unsigned_work += fabs(along);
    }
    assert_within(work / unsigned_work, 0, 1e-5);
    probe_close(&p);
    free(ground);
}

static void each_mesh_gets_the_contacts_that_lie_on_it(void **state) {
    (void)state;
    seam_probe p;
    probe_open(&p, TWO_SLOPES, 0);
    for (int side = -1; side <= 1; side++) {
        probe_at(&p, (vec3){side * 2e-4, 0.3, 0.009});
        assert_int_equal(p.found.count, 3);
        for (int i = 0; i < 3; i++) {
            // The edge is nearer to the foot on the slope that the sphere is farther from.
            bool right = p.found.weight[i] > 0 ? p.found.normal[0][i] > 0 : side < 0;
            assert_int_equal(p.found.pair[i], right);
        }
    }
    probe_close(&p);
}

static void meshes_that_move_apart_are_not_welded(void **state) {
    (void)state;
    static const char *const floors[] = {LEFT "}, " RIGHT ", velocity: [0, 1, 0]}",
                                         LEFT ", spin: [0,0,1], pivot: [0,0,0]}, " RIGHT
                                              ", spin: [0,0,1], pivot: [1,0,0]}"};
    for (int i = 0; i < COUNT_OF(floors); i++) {
        seam_probe p;
        probe_open(&p, floors[i], 0);
        probe_at(&p, (vec3){0.0007, 0.3, 0.009});
        assert_int_equal(p.found.count, 2);
        probe_close(&p);
    }
}

static void contacts_reach_across_the_gap(void **state) {
    (void)state;
    for (int v = 0; v < COUNT_OF(sphere_overlaps); v++) {
        seam_probe p;
        probe_open(&p, LEFT "}, " RIGHT "}", v);
        p.job.gap = 0.005;
        probe_at(&p, (vec3){0.0007, 0.3, 0.0149});
        assert_int_equal(p.found.count, 1);
        assert_within(p.found.amount[0], -0.0049, 1e-15);
        probe_at(&p, (vec3){0.0007, 0.3, 0.0151});
        assert_int_equal(p.found.count, 0);
        probe_close(&p);
    }
}

static bool is_verified(const seam_probe *p) {
    verdict v = {.stride = 1};
    return verify_contacts(&p->job, &p->found, 1, p->sim->bodies.ids, p->variant, 0, &v);
}

static void verification_weighs_contacts_but_not_those_that_cancel(void **state) {
    (void)state;
    seam_probe p;
    probe_open(&p, VALLEY, 2);
    probe_at(&p, (vec3){1e-4, 0.3, 0.009});
    assert_true(is_verified(&p));
    for (int i = 0; i < p.found.count; i++) {
        p.found.weight[i] *= -1;
        assert_false(is_verified(&p));
        p.found.weight[i] *= -1;
    }
    contact twins[] = {contacts_get(&p.found, 2), contacts_get(&p.found, 2)};
    twins[0].weight = 1;
    twins[1].arm.x += 1e-12;
    assert_int_equal(twins[1].weight, -1);
    contacts_add_several(&p.found, 0, twins, 2);
    assert_true(is_verified(&p));
    p.found.count = 4;
    assert_false(is_verified(&p));
    p.found.count = 2;
    assert_false(is_verified(&p));
    probe_close(&p);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_valley_keeps_the_energy),
        cmocka_unit_test(a_dish_of_many_triangles_keeps_the_restitution),
        cmocka_unit_test(a_floor_of_two_meshes_throws_straight_up),
        cmocka_unit_test(a_flat_floor_has_one_contact_however_it_is_given),
        cmocka_unit_test(the_force_does_no_work_round_a_loop_on_rough_ground),
        cmocka_unit_test(each_mesh_gets_the_contacts_that_lie_on_it),
        cmocka_unit_test(meshes_that_move_apart_are_not_welded),
        cmocka_unit_test(contacts_reach_across_the_gap),
        cmocka_unit_test(verification_weighs_contacts_but_not_those_that_cancel),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
