// The stage clock, and the critical path's arithmetic against Amdahl's law.
#include "drivers/stages/critical_path.h"
#include "support/json.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

enum { THREADS = 3, MOST_CHANGES = 8 };

typedef struct {
    stage_change changes[THREADS][MOST_CHANGES];
    int counts[THREADS];
    int inner_calls[THREADS];
    stage_clock *clocks;
} observed;

static void note_change(void *context, stage_change change) {
    observed *seen = context;
    seen->changes[change.thread][seen->counts[change.thread]++ % MOST_CHANGES] = change;
}

static void count_call(void *calls, bool waiting) {
    (void)waiting;
    ++*(int *)calls;
}

static void take_stages(const worker *self, void *context) {
    observed *seen = context;
    stage_clock *clock = &seen->clocks[self->thread];
    worker counted = *self;
    counted.on_wait = count_call;
    counted.wait_context = &seen->inner_calls[self->thread];
    worker watched = stage_clock_watch(clock, &counted);
    stage_enter(clock, INTEGRATOR); // too early to count
    stage_clock_start(clock);
    stage_enter(clock, OVERLAP);
    stage_enter(clock, OVERLAP);
    team_barrier(&watched);
    stage_enter(clock, FORCE);
    stage_clock_stop(clock);
    team_barrier(&watched); // too late
}

static void a_barrier_is_waiting_and_no_time_is_lost(void **state) {
    (void)state;
    static const int expected[] = {STAGE_WAITING, OVERLAP, STAGE_WAITING,
                                   OVERLAP,       FORCE,   CLOCK_STOPPED};
    enum { CHANGES = sizeof expected / sizeof *expected };
    for (int sleeps = 0; sleeps < 2; sleeps++) {
        observed seen = {0};
        seen.clocks = stage_clocks_create(THREADS, note_change, &seen);
        assert_true((sleeps ? team_run_sleeping : team_run)(THREADS, take_stages, &seen));
        for (int t = 0; t < THREADS; t++) {
            const stage_change *changes = seen.changes[t];
            assert_int_equal(seen.counts[t], CHANGES);
            assert_int_equal(seen.inner_calls[t], 4);
            for (int i = 0; i < CHANGES; i++) {
                assert_int_equal(changes[i].begun, expected[i]);
            }
            const double *seconds = seen.clocks[t].seconds;
            double sum = seconds[STAGE_WAITING] + seconds[OVERLAP] + seconds[FORCE];
            assert_true(fabs(sum - (changes[CHANGES - 1].time - changes[0].time)) < 1e-9);
            for (int other = 0; other < THREADS; other++) { // none leaves before all have arrived
                assert_true(changes[3].time >= seen.changes[other][2].time);
            }
        }
        free(seen.clocks);
    }
}

// Of a step of 1 s, 0.05 s of a rebuild are serial. In the overlap, one thread has a triple share.
static team_work team_of(int threads) {
    double part = 0.95 / (threads + 2);
    team_work team = {.threads = threads, .phases = 2};
    team.work[STAGE_REBUILD] = team.path[STAGE_REBUILD] = team.alone[STAGE_REBUILD] = 0.05;
    team.work[OVERLAP] = 0.95;
    team.path[OVERLAP] = 3 * part;
    team.alone[OVERLAP] = threads > 1 ? 2 * part : 0.95;
    return team;
}

static double stage_value(const json_t *of, const char *stage, const char *key) {
    return json_get_number(json_object_get(json_object_get(of, "stages"), stage), key, NAN);
}

static void serial_work_is_told_from_an_overloaded_thread(void **state) {
    (void)state;
    const team_work teams[] = {team_of(1), team_of(2), team_of(128), team_of(200), team_of(256)};
    json_t *model = critical_path_of(teams, 5);
    assert_true(fabs(json_get_number(model, "serial_share", NAN) - 0.05) < 0.001);
    assert_true(fabs(stage_value(model, "rebuild", "serial_share") - 1) < 1e-12);
    const json_t *two = json_array_get(json_object_get(model, "points"), 1);
    assert_true(fabs(json_get_number(two, "speedup", NAN) - 1 / (0.05 + 0.95 * 0.75)) < 1e-12);
    assert_true(fabs(stage_value(two, "rebuild", "serial") - 0.025) < 1e-12);
    assert_true(fabs(stage_value(two, "overlap", "imbalance") - 0.95 * 0.25) < 0.001);
    assert_true(stage_value(two, "overlap", "extra_work") == 0);
    json_decref(model);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_barrier_is_waiting_and_no_time_is_lost),
        cmocka_unit_test(serial_work_is_told_from_an_overloaded_thread),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
