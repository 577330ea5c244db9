// Bullet's broadphases against a test of every pair. They may report more pairs, but never fewer.

#include "kernels/broadphase/broadphase.h"
#include "kernels/core/random.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

extern const broadphase_variant broadphase_bullet_dbvt, broadphase_bullet_axis_sweep;

enum { COUNT = 300, MOVING = 260, FRAMES = 30 };

typedef struct {
    double size, distance; // of a box; from the origin
    double drift;          // in each frame, as a fraction of the size
    bool on_grid;          // so that many ends are exactly equal
} cloud;

typedef struct {
    int right, extra;
} tally;

static void judge(const box *boxes, const box_pair_list *found, tally *total) {
    bool(*seen)[COUNT] = allocate(COUNT, sizeof *seen);
    for (int k = 0; k < found->count; k++) {
        box_pair pair = found->items[k];
        assert_in_range(pair.i, 0, COUNT - 1);
        assert_in_range(pair.j, 0, COUNT - 1);
        assert_true(pair.i != pair.j && (pair.i < MOVING || pair.j < MOVING));
        assert_false(seen[pair.i][pair.j]);
        seen[pair.i][pair.j] = seen[pair.j][pair.i] = true;
    }
    for (int i = 0; i < MOVING; i++) {
        for (int j = i + 1; j < COUNT; j++) {
            bool overlap = boxes_overlap(&boxes[i], &boxes[j]);
            assert_true(seen[i][j] || !overlap);
            total->right += overlap;
            total->extra += seen[i][j] && !overlap;
        }
    }
    free(seen);
}

static void scatter(box *boxes, double (*places)[3], const cloud *c, double reach,
                    random_source *random) {
    for (int i = 0; i < COUNT; i++) {
        for (int axis = 0; axis < 3; axis++) {
            places[i][axis] += random_between(random, -reach, reach);
            double place = c->on_grid ? round(places[i][axis]) : places[i][axis];
            boxes[i].low[axis] = c->distance + c->size * place;
            boxes[i].high[axis] = c->distance + c->size * (place + 1);
        }
    }
}

static tally follow(const broadphase_variant *variant, const option_list *options, cloud c) {
    random_source random = {3};
    double places[COUNT][3] = {{0}};
    box boxes[COUNT];
    box_pair_list found = {0};
    int64_t counts[MOST_COUNTS] = {0};
    tally total = {0};
    void *state = variant->create(options, 1);
    for (int frame = 0; frame < FRAMES; frame++) {
        scatter(boxes, places, &c, frame == 0 ? 4 : c.drift, &random);
        found.count = 0;
        bool continued = frame != 0 && frame != FRAMES / 2;
        variant->find_pairs(state,
                            &(broadphase_job){boxes, COUNT, MOVING, continued, &found, counts},
                            &(worker){.threads = 1});
        judge(boxes, &found, &total);
    }
    assert_int_equal(counts[0], 2);
    assert_true(total.right > 0);
    variant->destroy(state);
    free(found.items);
    return total;
}

// Returns the tally for slow drift.
static tally follow_every_cloud(const broadphase_variant *variant, const option_list *options) {
    follow(variant, options, (cloud){.size = 1, .drift = 0.3, .on_grid = true});
    follow(variant, options, (cloud){.size = 1, .drift = 8});
    follow(variant, options, (cloud){.size = 1e-6, .drift = 0.05});
    return follow(variant, options, (cloud){.size = 0.01, .distance = 1e6, .drift = 0.02});
}

static void the_tree_misses_nothing(void **state) {
    (void)state;
    tally total = follow_every_cloud(&broadphase_bullet_dbvt, NULL);
    assert_true(total.extra < total.right);

    const option other[] = {{"dbvt_margin", "0"},
                            {"dbvt_prediction", "0.1"},
                            {"dbvt_cleanup", "100"},
                            {"dbvt_collide", "deferred"}};
    tally tight = follow_every_cloud(&broadphase_bullet_dbvt, &(option_list){other, 4});
    assert_true(tight.extra < total.extra);
}

static void the_sweep_is_all_but_exact(void **state) {
    (void)state;
    tally total = follow_every_cloud(&broadphase_bullet_axis_sweep, NULL);
    assert_true(total.extra < total.right / 1000);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_tree_misses_nothing),
        cmocka_unit_test(the_sweep_is_all_but_exact),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
