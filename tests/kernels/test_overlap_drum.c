// One frame of a dense drum against contacts that were computed elsewhere.
#include "tests/kernels/overlap_trial.h"

#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define DRUM_FOLDER SOURCE_DIR "/../shared/drum"

enum { BODIES = 682, WALLS = 34, CONTACTS = 1728, MOST_VERTICES = 128 };

// The file lists the walls first, and the kernels want them last.
static int body_of(int id) {
    return (id + BODIES - WALLS) % BODIES;
}

static double number_at(const json_t *array, size_t k) {
    return json_number_value(json_array_get(array, k));
}

// Zero if the array is missing.
static vec3 vec3_of(const json_t *array) {
    return (vec3){number_at(array, 0), number_at(array, 1), number_at(array, 2)};
}

static void read_bodies(overlap_trial *t) {
    json_t *file = json_load_file(DRUM_FOLDER "/dense.json", 0, NULL);
    const json_t *bodies = json_object_get(file, "bodies");
    assert_int_equal(json_array_size(bodies), BODIES);
    for (size_t i = 0; i < BODIES; i++) {
        const json_t *body = json_array_get(bodies, (i + WALLS) % BODIES);
        const json_t *vertices = json_object_get(body, "vertices");
        const json_t *q = json_object_get(body, "orientation");
        vec3 points[MOST_VERTICES];
        assert_in_range(json_array_size(vertices), 4, MOST_VERTICES);
        for (size_t v = 0; v < json_array_size(vertices); v++) {
            points[v] = vec3_of(json_array_get(vertices, v));
        }
        quat turn = {q ? number_at(q, 0) : 1, number_at(q, 1), number_at(q, 2), number_at(q, 3)};
        trial_add_hull(t, points, (int)json_array_size(vertices),
                       vec3_of(json_object_get(body, "position")), quat_normalised(turn),
                       json_is_true(json_object_get(body, "fixed")));
    }
    assert_int_equal(t->bodies.moving, BODIES - WALLS);
    json_decref(file);
}

static box box_round(const overlap_trial *t, int body) {
    const hull *h = t->bodies.shapes[body]->hull;
    const pose *p = &t->bodies.poses[body];
    box b = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
    for (int k = 0; k < 3 * h->vertex_count; k++) {
        vec3 at = vec3_add(p->position, quat_rotate(p->orientation, hull_vertex(h, k / 3)));
        b.low[k % 3] = lesser(b.low[k % 3], vec3_component(at, k % 3));
        b.high[k % 3] = greater(b.high[k % 3], vec3_component(at, k % 3));
    }
    return b;
}

static void list_pairs(overlap_trial *t) {
    static box boxes[BODIES];
    body_pair *pairs = NULL;
    int count = 0;
    int capacity = 0;
    for (int i = 0; i < BODIES; i++) {
        boxes[i] = box_round(t, i);
    }
    for (int a = 0; a < t->bodies.moving; a++) {
        for (int b = a + 1; b < BODIES; b++) {
            if (boxes_overlap(&boxes[a], &boxes[b])) {
                RESERVE(pairs, capacity, count + 1);
                pairs[count++] = (body_pair){a, b, 0};
            }
        }
    }
    trial_set_pairs(t, pairs, count, true);
    free(pairs);
}

static outcome *read_contacts(const overlap_trial *t) {
    outcome *expected = allocate((size_t)t->pairs.count, sizeof(outcome));
    FILE *file = fopen(DRUM_FOLDER "/contacts.csv", "r");
    char line[512];
    REQUIRE(file && fgets(line, sizeof line, file), "cannot read contacts.csv");
    int rows = 0;
    for (; fgets(line, sizeof line, file); rows++) {
        double cell[9];
        char *rest = line;
        for (int k = 0; k < 9; k++) {
            cell[k] = strtod(rest + (k > 0), &rest);
        }
        int a = body_of((int)cell[0]);
        int b = body_of((int)cell[1]);
        body_pair pair = {a < b ? a : b, a < b ? b : a, 0};
        int p = 0;
        while (memcmp(&t->pairs.pairs[p], &pair, sizeof pair) != 0) {
            p++;
            REQUIRE(p < t->pairs.count, "the boxes of %d and %d are apart", a, b);
        }
        vec3 arm = vec3_sub((vec3){cell[3], cell[4], cell[5]}, t->bodies.poses[pair.a].position);
        vec3 normal = vec3_scale(a < b ? 1 : -1, (vec3){cell[6], cell[7], cell[8]});
        expected[p] = (outcome){1, {.amount = cell[2], .arm = arm, .normal = normal}};
    }
    fclose(file);
    assert_int_equal(rows, CONTACTS);
    return expected;
}

static void compare(const overlap_trial *t, const contestant *c, const outcome *expected) {
    for (int p = 0; p < t->pairs.count; p++) {
        const contact *want = &expected[p].contact;
        const contact *got = &t->outcomes[p].contact;
        double point = vec3_length(vec3_sub(got->arm, want->arm));
        double normal = vec3_length(vec3_sub(got->normal, want->normal));
        REQUIRE(fabs(got->amount - want->amount) <= 1e-9 * want->amount && point <= 1e-9 &&
                    normal <= 1e-6,
                "%s: bodies %d and %d have volume %.17g for %.17g; point off by %g, normal by %g",
                c->label, t->pairs.pairs[p].a, t->pairs.pairs[p].b, got->amount, want->amount,
                point, normal);
    }
}

static void every_variant_reproduces_the_contacts(void **state) {
    overlap_trial *t = *state;
    read_bodies(t);
    list_pairs(t);
    assert_int_equal(t->pairs.count, 3052);
    outcome *expected = read_contacts(t);
    for (const contestant *c = t->contestants; c->info; c++) {
        for (int warm = 0; warm < 2; warm++) {
            trial_run(t, c);
            compare(t, c, expected);
        }
    }
    free(expected);

    // Each filter is stronger than the one before, and the last finds every pair that is apart.
    const char *filters[] = {"bounding-sphere", "projection", "separating-plane",
                             "closest-feature"};
    int64_t rejected = -1;
    for (int k = 0; k < 4; k++) {
        const contestant *c = trial_contestant(t, filters[k]);
        trial_run(t, c);
        assert_true(count_named(c, t->counts, "rejected") > rejected);
        assert_int_equal(count_named(c, t->counts, "fallbacks"), 0);
        rejected = count_named(c, t->counts, "rejected");
    }
    assert_int_equal(rejected, t->pairs.count - CONTACTS);
}

int main(void) {
    if (access(DRUM_FOLDER "/dense.json", R_OK) != 0) {
        puts("Skipped: it needs the public data in ../shared");
        return 77;
    }
    const struct CMUnitTest tests[] = {TRIAL(every_variant_reproduces_the_contacts)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
