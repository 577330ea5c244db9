#include "tests/kernels/box_trial.h"

#include <stdlib.h>
#include <string.h>

static const broadphase_variant *variant_of(const contestant *c) {
    return (const broadphase_variant *)c->info;
}

int box_trial_create(void **state) {
    box_trial *t = *state = allocate(1, sizeof *t);
    t->contestants = contestants_of("broadphase");
    for (contestant *c = t->contestants; c->info; c++) {
        option_list options = contestant_options(c);
        c->state = variant_of(c)->create(&options, c->threads);
    }
    return 0;
}

int box_trial_destroy(void **state) {
    box_trial *t = *state;
    for (contestant *c = t->contestants; c->info; c++) {
        variant_of(c)->destroy(c->state);
    }
    for (int thread = 0; thread < MOST_THREADS; thread++) {
        free(t->found[thread].items);
    }
    free(t->expected.items);
    free(t->contestants);
    free(t->boxes);
    free(t);
    return 0;
}

void box_trial_clear(box_trial *t) {
    t->count = t->moving = 0;
    t->continued = false;
}

void box_trial_add(box_trial *t, vec3 centre, vec3 sides, bool fixed) {
    RESERVE(t->boxes, t->capacity, t->count + 1);
    vec3 low = vec3_add_scaled(centre, -0.5, sides);
    vec3 high = vec3_add_scaled(centre, 0.5, sides);
    t->boxes[t->count++] = (box){{low.x, low.y, low.z}, {high.x, high.y, high.z}};
    t->moving += !fixed;
}

void box_trial_expect_all_pairs(box_trial *t) {
    t->expected.count = 0;
    for (int i = 0; i < t->moving; i++) {
        const box a = t->boxes[i];
        for (int j = i + 1; j < t->count; j++) {
            const box *b = &t->boxes[j];
            if (a.high[0] >= b->low[0] && b->high[0] >= a.low[0] && a.high[1] >= b->low[1] &&
                b->high[1] >= a.low[1] && a.high[2] >= b->low[2] && b->high[2] >= a.low[2]) {
                box_pairs_add(&t->expected, i, j);
            }
        }
    }
}

static void find_on_thread(const worker *self, void *context) {
    box_trial *t = context;
    t->found[self->thread].count = 0;
    broadphase_job job = {.boxes = t->boxes,
                          .count = t->count,
                          .moving = t->moving,
                          .continued = t->continued,
                          .found = &t->found[self->thread],
                          .counts = t->counts[self->thread]};
    variant_of(t->running)->find_pairs(t->running->state, &job, self);
}

// Ticks each pair off in its box's run of the expected list.
static void compare(const box_trial *t, const contestant *c, const char *what) {
    const box_pair *expected = t->expected.items;
    int *run_end = allocate((size_t)t->count, sizeof(int));
    bool *seen = allocate((size_t)t->expected.count, sizeof(bool));
    for (int k = 0; k < t->expected.count; k++) {
        run_end[expected[k].i] = k + 1;
    }
    for (const box_pair_list *list = t->found; list < t->found + c->threads; list++) {
        for (int f = 0; f < list->count; f++) {
            box_pair pair = list->items[f];
            int i = pair.i < pair.j ? pair.i : pair.j;
            int j = pair.i + pair.j - i;
            int k = i >= 0 && j < t->count ? run_end[i] - 1 : -1;
            while (k >= 0 && expected[k].i == i && expected[k].j != j) {
                k--;
            }
            REQUIRE(k >= 0 && expected[k].i == i, "%s, %s: invents %d, %d", c->label, what, i, j);
            REQUIRE(!seen[k], "%s, %s: repeats %d, %d", c->label, what, i, j);
            seen[k] = true;
        }
    }
    for (int k = 0; k < t->expected.count; k++) {
        REQUIRE(seen[k], "%s, %s: misses %d, %d", c->label, what, expected[k].i, expected[k].j);
    }
    free(run_end);
    free(seen);
}

void box_trial_check_one(box_trial *t, const contestant *c, const char *what) {
    memset(t->counts, 0, sizeof t->counts);
    t->running = c;
    assert_true(team_run(c->threads, find_on_thread, t));
    compare(t, c, what);
}

void box_trial_check(box_trial *t, const char *what) {
    box_trial_expect_all_pairs(t);
    for (const contestant *c = t->contestants; c->info; c++) {
        box_trial_check_one(t, c, what);
    }
    t->continued = true;
}
