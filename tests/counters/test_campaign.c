// Counters in campaigns, with real drivers.
#include "tests/campaign/bench.h"

#include "support/files.h"

#include <math.h>
#include <stdlib.h>

#define METER "sys/bus/event_source/devices/power/"

#define STUDY(keys)                                                                                \
    "time_per_case: 0.001\nmost_repeats: 2\nstudies:\n"                                            \
    "- {scene: pair.yaml, options: {frames: 2}, " keys "}\n"

static char *users_path; // which the bench hides from its tests

// Two irregular grains in contact, whose mass properties depend on the width of a long double.
static void use_real_drivers(void) {
    put("pair.yaml", "dt: 1.0e-6\nsettle: 1\nbodies:\n"
                     "- {shape: polyhedron, position: [0, 0, 0], vertices: &corners [[0, 0, 0], "
                     "[1.1, 0.1, 0], [0.2, 0.9, 0.1], [0.1, 0.3, 1.3], [0.9, 0.8, 0.7]]}\n"
                     "- {shape: polyhedron, position: [0.7, 0.2, 0.1], vertices: *corners}\n");
    unsetenv("DEMBENCH_TREE");
}

static const json_t *counter(const json_t *record, const char *name) {
    return json_object_get(json_object_get(record, "counters"), name);
}

static void what_cannot_be_counted_leaves_the_rest_standing(void **state) {
    (void)state;
    use_real_drivers();
    // Enough grains that a step outweighs the cost of counting it.
    run(0, "time_per_case: 0.001\nmost_repeats: 2\nstudies:\n"
           "- {scene: gas, grains: 4000, options: {frames: 2, settle: 0}, measure: step,\n"
           "   threads: 2, counter_backend: perf, counters: [l2-misses, task-clock]}\n");
    const json_t *record = only_record("'status': 'ok', 'threads': 2");
    assert_true(json_get_number(json_object_get(record, "seconds_per_step"), "median", 0) > 0);
    assert_true(json_is_null(json_object_get(counter(record, "l2-misses"), "value")));
    assert_has(json_get_text(counter(record, "l2-misses"), "reason", ""), "no generic event");
    const json_t *clock = counter(record, "task-clock");
    if (!json_get_text(clock, "source", NULL)) {
        assert_null(strstr(json_get_text(clock, "reason", ""), "cost of counting"));
        skip(); // perf events are forbidden here
    }
    assert_int_equal(json_get_integer(clock, "steps", 0), 2);
    assert_int_equal(json_array_size(json_object_get(clock, "per_thread")), 2);
    assert_true(json_get_number(clock, "imbalance", 0) >= 1);
    assert_has(text_of("out/results.csv"), "counters.task-clock");
    assert_true(json_get_number(clock, "low", NAN) <= json_get_number(clock, "value", NAN));
    assert_non_null(json_object_get(json_object_get(clock, "stages"), "integrator"));
    assert_null(json_object_get(json_object_get(clock, "stages"), "waiting"));
}

// The kernel's clock of a CPU stands in for a meter: it counts nanoseconds, so this is 50 W. The
// energy of a run then tells how long its steps took, as the run's own clock does.
static void a_run_has_the_energy_of_all_its_segments(void **state) {
    (void)state;
    use_real_drivers();
    failure why;
    assert_true(folder_make(METER "events", &why));
    put(METER "type", "1");
    put(METER "cpumask", "0");
    put(METER "events/energy-pkg", "config=0");
    put(METER "events/energy-pkg.scale", "5e-8");
    put(METER "events/energy-pkg.unit", "Joules");
    put("gas.yaml", "dt: 1.0e-5\nduration: 0.015\ngenerate: {layout: gas, seed: 1, grains: 4000, "
                    "shape: sphere, semi_axes: [0.008, 0.008, 0.008], fill: 0.2, speed: 0.5}\n");
    setenv("SYSFS_PATH", "sys", 1);
    run(0, "most_repeats: 1\nrepeats: 1\nstudies:\n"
           "- {scene: gas.yaml, measure: run, snapshot_every: 500, counters: energy}\n");
    unsetenv("SYSFS_PATH");
    const json_t *record = only_record("'status': 'ok'");
    const json_t *energy = counter(record, "energy");
    if (strstr(json_get_text(energy, "reason", ""), "forbidden")) {
        skip(); // events of a whole CPU need privileges
    }
    assert_true(json_get_integer(record, "segments", 0) > 1);
    assert_int_equal(json_get_integer(energy, "steps", 0), json_get_integer(record, "frames", 1));
    const json_t *power = json_object_get(json_object_get(record, "derived"), "watts");
    assert_in_range(lround(json_get_number(power, "value", 0)), 40, 150);
    assert_has(text_of("out/results.csv"), "joules_per_simulated_second");
}

static void a_case_is_measured_again_only_if_its_counters_change(void **state) {
    (void)state;
    use_real_drivers();
    run(0, STUDY("measure: overlap, counters: page-faults"));
    run(0, STUDY("measure: overlap, counters: page-faults"));
    assert_int_equal(count_records("'status': 'ok'"), 1);
    run(0, STUDY("measure: overlap, counters: page-faults, counter_backend: perf"));
    assert_int_equal(count_records("'status': 'ok'"), 2);
}

static void mistakes_are_refused_with_their_line(void **state) {
    (void)state;
    use_real_drivers();
    assert_has(run(2, STUDY("measure: step, counters: [cycles, l1_misses]"))->messages,
               "c.yaml:4: counters: there is no counter 'l1_misses'; did you mean 'l1-misses'?");
    assert_has(run(2, STUDY("measure: step, counters: [cpu/event=1,umask=2/]"))->messages,
               "with its quotes");
    assert_has(run(2, STUDY("measure: step, counter_backend: vtune"))->messages,
               "c.yaml:4: counter_backend: there is no counter back end 'vtune'");
}

// Settling under valgrind would take hours. The cache would then hold a second state.
static void simulation_starts_from_the_settled_state_of_the_timed_run(void **state) {
    (void)state;
    use_real_drivers();
    setenv("PATH", users_path, 1);
    setenv("DEMBENCH_CACHE", "cache", 1);
    run(0, STUDY("measure: step, counter_backend: valgrind, counters: instructions, "
                 "rerun_for_stages: true"));
    const json_t *entry = counter(only_record("'status': 'ok'"), "instructions");
    if (!json_get_text(entry, "source", NULL)) {
        print_message("%s\n", json_get_text(entry, "reason", ""));
        skip(); // valgrind is absent, or cannot run these builds
    }
    assert_true(json_get_flag(entry, "simulated"));
    assert_true(json_get_number(entry, "per_body", 0) > 10);
    double in_stages = 0; // which have the stage clock's instructions too
    const char *stage;
    const json_t *part;
    json_object_foreach(json_object_get(entry, "stages"), stage, part) {
        assert_true(json_get_number(part, "value", NAN) < json_get_number(entry, "value", NAN));
        in_stages += json_get_number(part, "value", NAN);
    }
    assert_in_range(lround(100 * in_stages / json_get_number(entry, "value", NAN)), 95, 130);
    const char *list[] = {"sh", "-c", "ls cache/*.settled | wc -l", NULL};
    assert_string_equal(run_program(0, list)->output, "1\n");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        BENCH_TEST(what_cannot_be_counted_leaves_the_rest_standing),
        BENCH_TEST(a_run_has_the_energy_of_all_its_segments),
        BENCH_TEST(a_case_is_measured_again_only_if_its_counters_change),
        BENCH_TEST(mistakes_are_refused_with_their_line),
        BENCH_TEST(simulation_starts_from_the_settled_state_of_the_timed_run),
    };
    users_path = formatted("%s", getenv("PATH"));
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    free(users_path);
    return failed;
}
