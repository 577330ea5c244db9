#include "kernels/core/random.h"
#include "tests/kernels/contestants.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_BODIES = 700, MOST_PAIRS = 6000, FIXED = 5 };

typedef struct {
    pair_list list;
    body_pair pairs[MOST_PAIRS];
    pair_load parts[MOST_PAIRS + MOST_LANES];
    uint32_t touched[MOST_PAIRS + MOST_LANES];
    load loads[MOST_BODIES + FIXED];
    load seen[MOST_BODIES]; // by each body's own thread, as soon as it returned
    summation_job job;
    const contestant *running;
    random_source random;
} trial;

static const summation_variant *variant_of(const contestant *c) {
    return (const summation_variant *)c->info;
}

static void sum_on_thread(const worker *self, void *context) {
    trial *t = context;
    int64_t counts[MOST_COUNTS] = {0};
    summation_job job = t->job;
    job.counts = counts;
    variant_of(t->running)->sum(t->running->state, &job, self);
    if (!variant_of(t->running)->completes_own_bodies) {
        team_barrier(self);
    }
    range own = own_bodies(self, job.moving);
    for (int i = own.begin; i < own.end; i++) {
        t->seen[i] = t->loads[i];
    }
}

static int compare_pairs(const void *first, const void *second) {
    const body_pair *p = first;
    const body_pair *q = second;
    return p->a != q->a ? p->a - q->a : p->b - q->b;
}

static void make_pairs(trial *t, int moving, int count, bool sorted) {
    for (int p = 0; p < count; p++) {
        int a = (int)random_between(&t->random, 0, moving);
        t->pairs[p] = (body_pair){a, (int)random_between(&t->random, a + 1, moving + FIXED), 0};
    }
    if (sorted) {
        qsort(t->pairs, (size_t)count, sizeof(body_pair), compare_pairs);
    }
    t->list = (pair_list){
        .pairs = t->pairs, .count = count, .version = t->list.version + 1, .renumbered = true};
    t->job.moving = moving;
}

// A pair that does not touch has a load that would spoil any sum that it entered.
static void make_loads(trial *t, double touching) {
    t->job.now++;
    for (int p = 0; p < t->list.count; p++) {
        if (random_between(&t->random, 0, 1) < touching) {
            t->touched[p] = t->job.now;
            t->parts[p] = (pair_load){0};
            t->parts[p].force = random_vec3(&t->random, 1);
            t->parts[p].torque_a = random_vec3(&t->random, 1);
            t->parts[p].torque_b = random_vec3(&t->random, 1);
        } else {
            memset(&t->parts[p], 0xFF, sizeof(pair_load));
        }
    }
}

// Body by body, where the variants go pair by pair.
static load load_on(const trial *t, int body) {
    load total = {0};
    for (int p = 0; p < t->list.count; p++) {
        if (t->pairs[p].a == body && t->touched[p] == t->job.now) {
            total.force = vec3_sub(total.force, t->parts[p].force);
            total.torque = vec3_add(total.torque, t->parts[p].torque_a);
        } else if (t->pairs[p].b == body && t->touched[p] == t->job.now) {
            total.force = vec3_add(total.force, t->parts[p].force);
            total.torque = vec3_add(total.torque, t->parts[p].torque_b);
        }
    }
    return total;
}

static void check(trial *t, const contestant *c, const load *expected) {
    for (int i = 0; i < MOST_BODIES + FIXED; i++) {
        t->loads[i] = (load){.force = {1e9, 0, 0}, .torque = {0, 0, 1e9}};
    }
    t->running = c;
    assert_true(team_run(c->threads, sum_on_thread, t));
    // These two add in pair order, as the expected loads were, and so must agree in every bit.
    bool in_order = strcmp(c->info->name, "gather") == 0 || strcmp(c->info->name, "serial") == 0;
    for (int i = 0; i < t->job.moving; i++) {
        double error = vec3_length(vec3_sub(t->seen[i].force, expected[i].force)) +
                       vec3_length(vec3_sub(t->seen[i].torque, expected[i].torque));
        REQUIRE(error <= (in_order ? 0 : 1e-11), "%s: body %d of %d is off by %g", c->label, i,
                t->job.moving, error);
    }
    for (int i = t->job.moving; i < t->job.moving + FIXED; i++) {
        REQUIRE(t->loads[i].force.x == 1e9, "%s wrote to the fixed body %d", c->label, i);
    }
}

static void sums_match_on_changing_lists(void **state) {
    static const struct {
        int moving, pairs;
    } sizes[] = {{1, 0},      {1, 3},    {9, 40},     {648, 3052},
                 {648, 3052}, {3, 2000}, {700, 6000}, {50, 0}};
    static const double touching[] = {0.55, 1, 0, 0.55};
    static load expected[MOST_BODIES];
    const contestant *all = *state;
    trial *t = allocate(1, sizeof *t);
    t->job = (summation_job){
        .pairs = &t->list, .pair_loads = t->parts, .touched = t->touched, .loads = t->loads};
    for (size_t s = 0; s < 2 * (sizeof sizes / sizeof *sizes); s++) {
        make_pairs(t, sizes[s / 2].moving, sizes[s / 2].pairs, s % 2 == 0);
        for (size_t step = 0; step < sizeof touching / sizeof *touching; step++) {
            make_loads(t, touching[step]);
            for (int i = 0; i < t->job.moving; i++) {
                expected[i] = load_on(t, i);
            }
            for (const contestant *c = all; c->info; c++) {
                check(t, c, expected);
            }
        }
    }
    free(t);
}

static int create_all(void **state) {
    contestant *all = *state = contestants_of("summation");
    for (contestant *c = all; c->info; c++) {
        option_list options = contestant_options(c);
        c->state = variant_of(c)->create(&options, c->threads);
    }
    return 0;
}

static int destroy_all(void **state) {
    for (contestant *c = *state; c->info; c++) {
        variant_of(c)->destroy(c->state);
    }
    free(*state);
    return 0;
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(sums_match_on_changing_lists)};
    return cmocka_run_group_tests(tests, create_all, destroy_all);
}
