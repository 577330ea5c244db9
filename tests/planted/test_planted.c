// Planted causes of slowness, from the driver to the report. What is judged comes from CPU clocks
// and counts of pages, which a busy machine hardly changes.
#include "tests/campaign/bench.h"

#include "harness/diagnosis/diagnosis.h"

#include <math.h>
#include <sched.h>
#include <stdlib.h>

// A sanitizer's own work and memory would be part of every diagnosis.
#ifndef SANITIZED
#define SANITIZED 0
#endif

#define DRIVER PLANTED_TREE "/" BEST_BUILD "/summation-planted"

static void write_scene(void) {
    put("pair.yaml", "dt: 1.0e-6\nbodies:\n- {shape: sphere, radius: 0.01, position: [0, 0, 0]}\n"
                     "- {shape: sphere, radius: 0.01, position: [0.0199, 0, 0]}\n");
}

static json_t *run_planted(const char *keys, const char *options) {
    write_scene();
    unsetenv("DEMBENCH_TREE");
    run(0, printf_kept("drivers: '" PLANTED_TREE "'\ntime_per_case: 0.001\nrepeats: 2\n"
                       "most_repeats: 2\npin: false\nstudies:\n- {name: it, measure: step, scene: "
                       "pair.yaml, summation: planted, builds: " BEST_BUILD
                       ", %s, options: {frames: 4, %s}}\n",
                       keys, options));
    return only_record("'status': 'ok'");
}

static void expect_bound(const json_t *record, const char *bound) {
    json_t *found = diagnose(record);
    const char *text = printf_kept("%s", json_get_text(found, "text", ""));
    json_decref(found);
    assert_has(text, SANITIZED ? "stage is" : "The longest stage is summation");
    assert_has(text, SANITIZED ? "stage is" : printf_kept("It is bound by %s.", bound));
    assert_has(text_of("out/tables/it--diagnosis.csv"), text);
}

static double sum_of(json_t *stages) {
    double sum = 0;
    const char *name;
    json_t *seconds;
    json_object_foreach(stages, name, seconds) {
        sum += json_number_value(seconds);
    }
    return sum;
}

static void a_hot_function_is_arithmetic(void **state) {
    (void)state;
    expect_bound(run_planted("model_threads: 2", "fault: hot, share: 0.95"), "arithmetic");
}

static void a_serial_section_is_serial_work(void **state) {
    (void)state;
    json_t *record = run_planted("threads: 2, model_threads: 16", "fault: serial");
    expect_bound(record, "serial work");
    double step = json_get_number(json_object_get(record, "seconds_per_step"), "median", NAN);
    assert_true(fabs(sum_of(json_object_get(record, "stages")) / step - 1) <= 0.03);
    assert_has(text_of("out/plots/it--stages.gp"), "waiting");
    assert_has(text_of("out/plots/it--speedup-bound.gp"), ", model");
}

static void an_overloaded_thread_is_imbalance(void **state) {
    (void)state;
    expect_bound(run_planted("threads: 2, model_threads: 32", "fault: overloaded"), "imbalance");
}

static void a_walk_beyond_the_caches_is_memory(void **state) {
    (void)state;
    if (SANITIZED || !file_exists("/proc/self/clear_refs")) {
        skip();
    }
    json_t *record = run_planted("model_threads: 2", "fault: walk, megabytes: 128, rounds: 8000");
    // So many random hops reach 1 - exp(-hops / pages) of the 32,768 pages.
    double bytes = json_get_number(json_object_get(record, "memory_use"), "step_bytes", NAN);
    assert_true(fabs(bytes / (134217728 * (1 - exp(-8000.0 / 32768))) - 1) < 0.25);
    expect_bound(record, "memory");
}

#define planted(status, ...)                                                                       \
    run_program(status, (const char *[]){DRIVER, "measure", "pair.yaml", "--pin-from=none",        \
                                         "--set=frames=4", __VA_ARGS__, NULL})

static void the_model_follows_amdahls_law(void **state) {
    (void)state;
    write_scene();
    json_t *answer = parse_kept(planted(0, "--set=fault=serial", "--set=share=0.05",
                                        "--set=rounds=6000000", "--diagnose=64")
                                    ->output);
    assert_int_equal(json_array_size(json_object_get(answer, "samples")), 0);
    const json_t *model = json_object_get(answer, "critical_path");
    const json_t *last = json_array_get(json_object_get(model, "points"), 6);
    assert_int_equal(json_get_integer(last, "threads", 0), 64);
    // Wider than scripts/check-diagnosis asks, since a neighbour can slow a core down.
    double ratio = json_get_number(last, "speedup", NAN) * (0.05 + 0.95 / 64);
    assert_true(SANITIZED || (ratio > 0.6 && ratio < 1.67));
}

static void each_threads_stages_fill_the_pass(void **state) {
    (void)state;
    write_scene();
    json_t *answer =
        parse_kept(planted(0, "--set=fault=serial", "--threads=3", "--seconds=0")->output);
    const json_t *pass = json_object_get(answer, "stage_pass");
    const json_t *threads = json_object_get(pass, "per_thread");
    assert_int_equal(json_array_size(threads), 3);
    double mean = 0;
    for (size_t t = 0; t < 3; t++) {
        assert_true(json_get_number(json_array_get(threads, t), "waiting", 0) > 0);
        mean += sum_of(json_array_get(threads, t)) / 3;
    }
    assert_true(fabs(sum_of(json_object_get(answer, "stages")) / mean - 1) < 1e-9);
    assert_true(sum_of(json_array_get(threads, 0)) <= json_get_number(pass, "seconds", NAN));
}

// Four threads that are pinned to one CPU can have no more than a quarter of it each.
static void a_process_that_lacks_cpus_is_warned_of(void **state) {
    (void)state;
    write_scene();
    cpu_set_t all;
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET((size_t)sched_getcpu(), &one);
    if (sched_getaffinity(0, sizeof all, &all) != 0 ||
        sched_setaffinity(0, sizeof one, &one) != 0) {
        skip();
    }
    json_t *answer =
        parse_kept(planted(0, "--threads=4", "--set=fault=overloaded", "--seconds=0.1")->output);
    sched_setaffinity(0, sizeof all, &all);
    assert_true(json_get_number(answer, "cpu_share", NAN) < 0.6);
    assert_true(has_warning(answer, "had a CPU for less than 80%"));
}

static void bad_requests_are_refused(void **state) {
    (void)state;
    write_scene();
    assert_has(planted(2, "--diagnose=257")->messages, "--diagnose");
    assert_has(run(2, "studies: [{measure: step, scene: gas, model_threads: 1}]")->messages,
               "model_threads");
    assert_has(run(2, "studies: [{measure: step, scene: gas, diagnose: false, model_threads: 8}]")
                   ->messages,
               "has no effect");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        BENCH_TEST(a_hot_function_is_arithmetic),
        BENCH_TEST(a_serial_section_is_serial_work),
        BENCH_TEST(an_overloaded_thread_is_imbalance),
        BENCH_TEST(a_walk_beyond_the_caches_is_memory),
        BENCH_TEST(the_model_follows_amdahls_law),
        BENCH_TEST(each_threads_stages_fill_the_pass),
        BENCH_TEST(a_process_that_lacks_cpus_is_warned_of),
        BENCH_TEST(bad_requests_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
