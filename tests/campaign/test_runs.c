// `measure: run` with fake drivers. In their scene `left` falls from 100 by 50 a second for 100
// steps of 0.01 s, of which the first 50 take 1 ms each with 100 bodies, and the others 3 ms
// with 60.
#include "tests/campaign/bench.h"

#include "harness/run/probes.h"

#include <math.h>
#include <stdlib.h>

#define STUDY(keys) "most_repeats: 1\nstudies:\n- {measure: run, scene: s.yaml, " keys "}\n"
#define EXPECT(keys) "expect: [{source: Beverloo, " keys "}]"

static int enter(void **state) {
    int status = bench_enter(state);
    put("s.yaml", "lasts");
    return status;
}

#define RUN_TEST(test) cmocka_unit_test_setup_teardown(test, enter, bench_leave)

static void assert_near(const json_t *map, const char *key, double value) {
    assert_true(fabs(json_get_number(map, key, NAN) - value) <= 1e-9 * fabs(value));
}

static const json_t *first_check(const json_t *record) {
    return json_array_get(json_object_get(record, "checks"), 0);
}

static void a_run_is_timed_over_all_its_segments(void **state) {
    (void)state;
    const process_result *result =
        run(0, STUDY("snapshot_every: 30, " EXPECT("probe: left, time: 0.25, value: 88, "
                                                   "tolerance: 0.01")));
    assert_has(result->messages, "step 60 of 100");
    json_t *record = only_record("'status': 'ok', 'verified': true, 'frames': 100, 'segments': 4");
    assert_near(record, "seconds_per_simulated_second", 0.2);
    assert_near(record, "mean_bodies", 80);
    assert_has(text_of("out/results.csv"), ",40000,"); // updates a second
    assert_near(first_check(record), "measured", 87.5);
    assert_near(first_check(record), "margin", 0.88);
    assert_true(probe_at(json_object_get(record, "probes"), "left", 1) == 50);
    assert_has(text_of("out/plots/run--probe-left.gp"), "200 ms per simulated second");
    assert_has(text_of("out/plots/run--probe-left.dat"), "0.25\t88\t87.12\t88.88");
    assert_has(text_of("out/tables/run--expected.md"), "Beverloo");
}

static void a_run_that_was_stopped_goes_on_from_its_snapshot(void **state) {
    (void)state;
    setenv("FAKE_STALL_AT", "60", 1);
    run(1, STUDY("snapshot_every: 30, time_limit: 2"));
    unsetenv("FAKE_STALL_AT");
    only_record("'status': 'timeout', 'seconds_per_simulated_second': null");
    put("c.yaml", STUDY("snapshot_every: 30"));
    dembench(0, "run", "c.yaml", "--out", "out", "--retry");
    json_t *record = only_record("'status': 'ok', 'verified': false, 'frames': 100");
    assert_near(record, "seconds_per_simulated_second", 0.2);
    assert_int_equal(calls("simulate") - calls("--resume"), 1);
    assert_false(
        file_exists(printf_kept("out/runs/%s/1/even.snapshot", json_get_text(record, "case", ""))));
}

static void a_run_outside_its_values_is_wrong_whoever_ran_it(void **state) {
    (void)state;
    add_driver("tree", "step-lammps");
    run(1,
        STUDY("backend: [cpu, lammps], " EXPECT("probe: left, from: 0.2, until: 0.7, value: -52, "
                                                "within: 1.9")));
    assert_int_equal(count_records("'status': 'wrong', 'seconds_per_step': null"), 2);
    json_t *peer = only_record("'peer': true, 'mean_bodies': null");
    assert_near(first_check(peer), "measured", -50);
    assert_has(json_get_text(peer, "reason", ""), "left is -50 a second from 0.2 to 0.7 s");
    assert_has(text_of("out/plots/run--probe-left.gp"), "wrong");

    run(0,
        STUDY("backend: [cpu, lammps], " EXPECT("probe: left, from: 0.2, until: 0.7, value: -52, "
                                                "tolerance: 0.04")));
    assert_int_equal(count_records("'status': 'ok', 'verified': true"), 2);
}

static void an_empty_probe_is_wrong_unless_a_peer_cannot_give_it(void **state) {
    (void)state;
    add_driver("tree", "step-lammps");
    run(1, STUDY("backend: [cpu, lammps], " EXPECT("probe: gone, time: 1, value: 0, within: 1")));
    only_record("'backend': 'cpu', 'status': 'wrong'");
    assert_true(
        has_warning(only_record("'peer': true, 'status': 'ok', 'verified': false"), "gone"));
}

static void mistakes_are_refused_before_anything_runs(void **state) {
    (void)state;
    static const char *const mistakes[][2] = {
        {STUDY(EXPECT("probe: lefd, time: 1, value: 1, within: 1")), "did you mean 'left'"},
        {STUDY(EXPECT("probe: left, time: 2, value: 1, within: 1")), "duration of 1 s"},
        {STUDY(EXPECT("probe: left, from: 0, value: 1, within: 1")), "'from' and 'until'"},
        {STUDY(EXPECT("probe: left, from: 1, until: 1, value: 1, within: 1")), "after 'from'"},
        {STUDY(EXPECT("probe: left, time: 1, value: 1")), "'tolerance' (relative)"},
        {STUDY(EXPECT("probe: left, time: 1, value: 1, tolerance: 5")), "is a fraction"},
        {STUDY(EXPECT("probe: left, time: 1, value: 1, within: -1")), "negative"},
        {STUDY("jobs: 2"), "not for runs"},
        {"\nstudies:\n- {measure: run, scene: drum}", "needs a scene with a 'duration'"},
        {"\nstudies:\n- {measure: step, scene: drum, expect: []}", "only for 'measure: run'"},
    };
    for (size_t i = 0; i < sizeof mistakes / sizeof *mistakes; i++) {
        const char *messages = run(2, mistakes[i][0])->messages;
        assert_has(messages, "c.yaml:3");
        assert_has(messages, mistakes[i][1]);
    }
}

static void a_damaged_table_of_probes_is_named(void **state) {
    (void)state;
    static const char *const tables[] = {"time,a\n0,1\n1\n", "time,a\n0,1\n1,2,3\n",
                                         "time,a\n0,1\n1,x\n", "time,a\n1,1\n0,2\n"};
    for (size_t i = 0; i < sizeof tables / sizeof *tables; i++) {
        put("p.csv", tables[i]);
        failure error;
        assert_null(probes_read("p.csv", &error));
        assert_has(error.message, "p.csv:3");
    }
    json_t *thinned = probes_thinned(parse_kept("{\"time\": [0, 1, 2, 3, 4, 5, 6]}"), 3);
    assert_true(json_equal(thinned, parse_kept("{\"time\": [0, 3, 6]}")));
    json_decref(thinned);
}

static void whole_steps_tell_the_cost_of_a_simulated_second(void **state) {
    (void)state;
    run(0, "most_repeats: 1\nstudies:\n- {measure: step, scene: drum}\n");
    assert_near(only_record("'status': 'ok'"), "seconds_per_simulated_second", 0.1);
}

static void original_files_are_taken_only_if_all_are_there(void **state) {
    (void)state;
    static const char campaign[] =
        STUDY("note: A silo., originals: {scene: theirs.yaml, files: [a.stl, b.txt], " EXPECT(
            "probe: left, time: 1, value: 50, within: 1") "}");
    put("theirs.yaml", "lasts");
    setenv("DEMBENCH_DATA", "data", 1);
    assert_has(run(2, campaign)->messages, "data is not a folder");
    assert_true(folder_make("data/below", &(failure){0}));
    put("data/a.stl", "");
    assert_has(run(0, campaign)->messages, "lacks b.txt");
    json_t *ours = only_record("'scene': 's.yaml', 'original_files': [], 'verified': false");
    assert_has(json_get_text(ours, "note", ""), "A silo. It uses the built-in");
    put("data/below/b.txt", "");
    run(0, campaign);
    unsetenv("DEMBENCH_DATA");
    only_record("'scene': 'theirs.yaml', 'original_files': ['a.stl', 'b.txt'], 'verified': true");
    assert_has(text_of("out/report.html"), "It uses the original a.stl and b.txt.");
}

static void steps_take_the_place_of_the_duration(void **state) {
    (void)state;
    put("s.yaml", "has no end");
    run(0, STUDY("steps: 50, snapshot_every: 30"));
    json_t *record = only_record("'status': 'ok', 'frames': 50, 'segments': 2");
    assert_near(record, "duration", 0.5);
    assert_near(record, "seconds_per_simulated_second", 0.1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        RUN_TEST(a_run_is_timed_over_all_its_segments),
        RUN_TEST(a_run_that_was_stopped_goes_on_from_its_snapshot),
        RUN_TEST(a_run_outside_its_values_is_wrong_whoever_ran_it),
        RUN_TEST(an_empty_probe_is_wrong_unless_a_peer_cannot_give_it),
        RUN_TEST(mistakes_are_refused_before_anything_runs),
        RUN_TEST(original_files_are_taken_only_if_all_are_there),
        RUN_TEST(a_damaged_table_of_probes_is_named),
        RUN_TEST(whole_steps_tell_the_cost_of_a_simulated_second),
        RUN_TEST(steps_take_the_place_of_the_duration),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
