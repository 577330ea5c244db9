// The PAPI back end against known counts, which its sde component reads from this program.
#include "tests/counters/hybrid.h"
#include "tests/counters/passes.h"

#include <sde_lib.h>
#include <stdatomic.h>
#include <unistd.h>

static _Thread_local long long widgets, gadgets, falling;

static long long read_widgets(void *unused) {
    (void)unused;
    return widgets;
}

static long long read_gadgets(void *unused) {
    (void)unused;
    return gadgets;
}

static long long read_falling(void *unused) {
    (void)unused;
    return falling;
}

static atomic_llong traffic;

static long long read_traffic(void *unused) {
    (void)unused;
    return traffic;
}

static void stage(const worker *self) {
    widgets += 400000;
    team_barrier(self);
    widgets += 600000;
    gadgets += 10LL * (self->thread + 1);
    falling -= 3;
}

static void between(const worker *self) {
    team_barrier(self);
    widgets += 777;
    gadgets += 777;
}

static void every_thread_reads_its_own_counts_of_the_stage_alone(void **state) {
    (void)state;
    for (int threads = 1; threads <= 4; threads += 3) {
        counted_work work = {.stage = stage, .between = between, .threads = threads, .steps = 5};
        json_t *report = count_work(work, "sde:::test::widgets,sde:::test::gadgets", NULL);
        const json_t *entry = at(report, "sde:::test::widgets");
        expect_near(number(entry, "value"), threads * 1e6, 0);
        expect_near(number(entry, "total"), threads * 5e6, 0);
        assert_string_equal(json_get_text(entry, "source", ""), "papi");
        for (int thread = 0; thread < threads; thread++) {
            expect_near(item(at(report, "sde:::test::gadgets"), "per_thread", (size_t)thread),
                        10 * (thread + 1), 0);
        }
        json_decref(report);
    }
}

// The others work while the first thread waits, and after it is done.
static void lopsided_stage(const worker *self) {
    for (int half = 0; half < 2; half++) {
        team_barrier(self);
        usleep(2000 * (unsigned)self->thread);
        traffic += 500;
    }
    widgets += 7;
}

// The name has the qualifier that uncore events need.
static void a_count_of_the_whole_socket_is_taken_once_and_in_full(void **state) {
    (void)state;
    counted_work work = {.stage = lopsided_stage, .threads = 3, .steps = 4};
    json_t *report = count_work(work, "sde:::test::traffic:cpu=0,sde:::test::widgets", NULL);
    const json_t *entry = at(report, "sde:::test::traffic:cpu=0");
    expect_near(number(entry, "value"), 3000, 0);
    assert_true(json_get_flag(entry, "shared") && json_is_null(at(entry, "per_thread")));
    expect_near(number(at(report, "sde:::test::widgets"), "value"), 21, 0);
    json_decref(report);
}

static void a_bad_event_costs_only_itself(void **state) {
    (void)state;
    counted_work work = {.stage = stage, .threads = 2, .steps = 3};
    json_t *report = count_work(
        work, "NO_SUCH_EVENT,sde:::test::falling,sde:::test::widgets,sde:::test::widgets", "papi");
    assert_int_equal(json_object_size(report), 3);
    expect_missing(at(report, "NO_SUCH_EVENT"), "papi: ");
    expect_missing(at(report, "sde:::test::falling"), "negative");
    expect_near(number(at(report, "sde:::test::widgets"), "value"), 2e6, 0);
    json_decref(report);
}

// Widgets, and 100 more for each reading.
static long long read_disturbed(void *unused) {
    (void)unused;
    static _Thread_local long long readings;
    return widgets + 100 * ++readings;
}

static void light_stage(const worker *self) {
    team_barrier(self);
    widgets += 150;
}

// A barrier pauses the counters, so two threads bear the cost twice in each step.
static void the_cost_of_counting_is_subtracted_unless_it_dominates(void **state) {
    (void)state;
    const char *name = "sde:::test::disturbed";
    counted_work work = {.stage = stage, .between = team_barrier, .threads = 2, .steps = 5};
    json_t *report = count_work(work, name, NULL);
    expect_near(number(at(report, name), "value"), 2e6, 0);
    expect_near(number(at(report, name), "counting_cost"), 400, 0);
    json_decref(report);

    work.stage = light_stage;
    report = count_work(work, name, NULL);
    expect_missing(at(report, name), "mostly the cost of counting (400 of 700");
    json_decref(report);

    work.threads = 1;
    report = count_work(work, name, NULL);
    expect_near(number(at(report, name), "value"), 150, 0);
    json_decref(report);
}

static void gadgets_on_the_first_thread(const worker *self) {
    gadgets += self->thread == 0;
    widgets += 5;
}

static void an_event_that_one_kind_of_core_lacks_is_null(void **state) {
    (void)state;
    add_two_kinds("cpu_core", 4, "cpu_atom", 10);
    counted_work work = {
        .stage = gadgets_on_the_first_thread, .between = team_barrier, .threads = 2, .steps = 3};
    json_t *report = count_work(work, "sde:::test::widgets", NULL);
    expect_missing(at(report, "sde:::test::widgets"), "pin the threads");
    json_decref(report);
    team_run(2, pin_in_order, NULL);
    report = count_work(work, "sde:::test::widgets,sde:::test::gadgets", NULL);
    expect_near(number(at(report, "sde:::test::widgets"), "value"), 10, 0);
    expect_missing(at(report, "sde:::test::gadgets"), "zero on thread 1");
    json_decref(report);
}

static void events_that_fit_together_share_a_pass(void **state) {
    (void)state;
    failure error;
    counter_session *session =
        counters_open("sde:::test::widgets,sde:::test::gadgets", "papi", 2, &error);
    assert_int_equal(counters_passes(session), 1);
    counters_close(session);
}

int main(void) {
    papi_handle_t library = papi_sde_init("test");
    int mode = PAPI_SDE_RO | PAPI_SDE_DELTA;
    papi_sde_register_counter_cb(library, "widgets", mode, PAPI_SDE_long_long, read_widgets, NULL);
    papi_sde_register_counter_cb(library, "gadgets", mode, PAPI_SDE_long_long, read_gadgets, NULL);
    papi_sde_register_counter_cb(library, "falling", mode, PAPI_SDE_long_long, read_falling, NULL);
    papi_sde_register_counter_cb(library, "traffic:cpu=0", mode, PAPI_SDE_long_long, read_traffic,
                                 NULL);
    papi_sde_register_counter_cb(library, "disturbed", mode, PAPI_SDE_long_long, read_disturbed,
                                 NULL);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_thread_reads_its_own_counts_of_the_stage_alone),
        cmocka_unit_test(a_count_of_the_whole_socket_is_taken_once_and_in_full),
        cmocka_unit_test(a_bad_event_costs_only_itself),
        cmocka_unit_test(the_cost_of_counting_is_subtracted_unless_it_dominates),
        HYBRID_TEST(an_event_that_one_kind_of_core_lacks_is_null),
        cmocka_unit_test(events_that_fit_together_share_a_pass),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
