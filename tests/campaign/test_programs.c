// A campaign's `programs`, with shell scripts in the place of a user's code.
#include "tests/campaign/bench.h"

#include <math.h>
#include <stdlib.h>
#include <sys/stat.h>

#define TIMED "seconds: 'took ([^ ]+) s'"

static void put_script(const char *path, const char *text) {
    put(path, printf_kept("#!/bin/sh\nPATH=/usr/bin:/bin\n%s\n", text));
    assert_int_equal(chmod(path, 0755), 0);
}

// Runs one study of the program `mine`, on a scene of two spheres.
static const process_result *run_mine(int status, const char *program, const char *study) {
    unsetenv("DEMBENCH_TREE");
    put("two.yaml", "dt: 1.0e-6\nbodies:\n- {shape: sphere, radius: 1, position: [0, 0, 0]}\n"
                    "- {shape: sphere, radius: 1, position: [1.999, 0, 0]}\n");
    return run(status, printf_kept("time_per_case: 0.001\nmost_repeats: 3\n"
                                   "programs:\n  mine: {%s}\n"
                                   "studies:\n- {measure: step, scene: two.yaml, %s}\n",
                                   program, study));
}

static double median_of(const json_t *record) {
    return json_get_number(json_object_get(record, "seconds_per_step"), "median", NAN);
}

static void a_sweep_gives_the_printed_time_over_the_steps(void **state) {
    (void)state;
    put_script("dem", "echo took 99 s; echo \"took $((6 / $1)) s\" >&2; echo done");
    run_mine(0, "command: [./dem, '{threads}'], steps: 1000, " TIMED,
             "backend: [cpu, mine], threads: [1, 2], options: {skin: [0.01, 0.02]}");
    assert_int_equal(count_records("'backend': 'mine'"), 2);
    assert_int_equal(count_records("'backend': 'cpu', 'threads': 2, 'verified': true"), 2);
    json_t *two = only_record("'backend': 'mine', 'threads': 2, 'verified': false, 'frames': 1000");
    assert_true(median_of(two) == 0.003);
    assert_true(median_of(only_record("'backend': 'mine', 'threads': 1")) == 0.006);
    assert_true(json_get_number(json_object_get(two, "seconds_per_step"), "low", 0) > 0);
    assert_true(has_warning(two, "not verified"));
    assert_true(has_warning(two, "Several lines"));
    assert_true(has_warning(two, "longer time than it ran"));
    assert_has(text_of("out/report.html"), "(not verified)");
}

static void values_arrive_as_arguments_untouched(void **state) {
    (void)state;
    put_script("dem", "printf '[%s]' \"$@\" $OMP_NUM_THREADS > seen; echo took 8 s");
    run_mine(0,
             "command: [./dem, 'x={tag}!', '', '{threads}x{ranks}', '{grains}', '{steps}', "
             "'{{tag}}', '{\"a\":{ranks}}', --seconds, '{shape}', '{scene}'], " TIMED,
             "backend: mine, threads: 2, ranks: 3, "
             "options: {tag: 'a b; $(touch hit) * {threads}', steps: 4}");
    assert_has(text_of("seen"), "[x=a b; $(touch hit) * {threads}!][][2x3][2][4][{tag}][{\"a\":3}]"
                                "[--seconds][sphere][/");
    assert_has(text_of("seen"), "/two.yaml][2]");
    assert_false(file_exists("hit"));
    assert_true(median_of(only_record("'ranks': 3")) == 2);
}

static void the_whole_process_is_timed_on_its_own_cpu(void **state) {
    (void)state;
    put_script("dem", "grep Cpus_allowed_list /proc/self/status > cpus; sleep 0.05; sleep 400 &");
    run_mine(0, "command: ./dem, steps: 10", "backend: mine, ranks: [1, 2], time_limit: 300");
    json_t *record = only_record("'status': 'ok', 'ranks': 1");
    assert_int_equal(count_records(""), 1);
    assert_true(median_of(record) >= 0.005);
    long cpu = (long)json_integer_value(json_array_get(json_object_get(record, "placement"), 0));
    assert_string_equal(text_of("cpus"), printf_kept("Cpus_allowed_list:\t%ld\n", cpu));
}

static void each_mishap_gives_a_record_with_its_reason(void **state) {
    (void)state;
    static const char *const mishaps[][2] = {{"crash", "dem was ended by signal 11"},
                                             {"exit", "dem exited with status 3: took 1 s\nbad"},
                                             {"mute", "it printed nothing"},
                                             {"other", "50000\nhello"},
                                             {"nan", "matches 'nan'"},
                                             {"zero", "not a time above 0"}};
    put_script("dem",
               "ulimit -c 0; case $1 in crash) kill -SEGV $$;;\n"
               "exit) echo took 1 s; echo bad >&2; exit 3;; other) seq 50000; echo hello;;\n"
               "nan) echo took nan s;; zero) echo took 0 s;; fine) printf 'took 1 s';; esac");
    run_mine(1, "command: [./dem, '{how}'], " TIMED,
             "backend: mine, options: {how: [crash, exit, mute, other, nan, zero, fine]}");
    for (size_t i = 0; i < sizeof mishaps / sizeof *mishaps; i++) {
        json_t *record = only_record(printf_kept(
            "'status': 'failed', 'verified': false, 'options': {'how': '%s'}", mishaps[i][0]));
        const char *reason = json_get_text(record, "reason", "");
        assert_has(reason, mishaps[i][1]);
    }
    assert_true(median_of(only_record("'status': 'ok'")) == 1);
}

static void a_hang_is_stopped_even_if_it_ignores_the_request(void **state) {
    (void)state;
    put_script("dem", "trap '' TERM; echo $$ > pid; exec sleep 400");
    run_mine(1, "command: [./dem]", "backend: mine, time_limit: 1");
    assert_has(json_get_text(only_record("'status': 'timeout'"), "reason", ""), "time limit");
    long pid = strtol(text_of("pid"), NULL, 10);
    assert_true(pid > 0);
    char *folder = formatted("/proc/%ld", pid);
    char *status = file_first_line(folder, "stat");
    assert_true(!*status || strstr(status, ") Z"));
    free(status);
    free(folder);
}

static void it_resumes_only_with_the_same_program(void **state) {
    (void)state;
    const char *program = "command: [./dem], inputs: [deck], " TIMED;
    put("deck", "1");
    run_mine(0, program, "backend: mine");
    assert_has(json_get_text(only_record("'status': 'skipped'"), "reason", ""), "./dem");
    put_script("dem", "echo ran >> log; echo took 1 s");
    run_mine(0, program, "backend: mine");
    run_mine(0, program, "backend: mine");
    assert_int_equal(calls("ran"), 3);
    assert_has(run_mine(2, printf_kept("%s, steps: 2", program), "backend: mine")->messages,
               "'program mine' has changed");
    put("deck", "2");
    assert_has(run_mine(2, program, "backend: mine")->messages, "deck' has changed");
    put("deck", "1");
    put_script("dem", "echo took 2 s");
    assert_has(run_mine(2, program, "backend: mine")->messages, "./dem' has changed");
}

static void counters_cover_the_programs_children(void **state) {
    (void)state;
    put_script("dem", "i=0; while [ $i -lt $1 ]; do /bin/true; i=$((i + 1)); done");
    run_mine(0, "command: [./dem, '{children}'], steps: 10",
             "backend: mine, counters: [page-faults, flops], options: {children: [0, 50]}");
    json_t *none = json_object_get(only_record("'options': {'children': 0}"), "counters");
    json_t *many = json_object_get(only_record("'options': {'children': 50}"), "counters");
    assert_has(json_get_text(json_object_get(many, "flops"), "reason", ""), "no generic event");
    const json_t *faults = json_object_get(many, "page-faults");
    const char *obstacle = json_get_text(faults, "reason", "");
    if (strstr(obstacle, "perf_event") || strstr(obstacle, "no perf events")) {
        skip();
    }
    assert_true(json_get_flag(faults, "whole_process"));
    double total = json_get_number(faults, "total", 0);
    assert_true(json_get_number(faults, "value", 0) == total / 10);
    // No process starts without touching ten pages.
    assert_true(total > json_get_number(json_object_get(none, "page-faults"), "total", NAN) + 500);
}

static void mistakes_are_refused_with_their_place(void **state) {
    (void)state;
    static const char *const mistakes[][3] = {
        {"steps: 5", "", "c.yaml:4: mine: 'command' is missing"},
        {"command: []", "", "c.yaml:4: command: must begin with the program"},
        {"command: [./dem, {threads}]", "", "put quotes round"},
        {"command: [./dem, '{thread}']", "", "c.yaml:4: command: {thread} is not"},
        {"command: [./dem], seconds: '(['", "", "c.yaml:4: seconds: '([' is not a POSIX"},
        {"command: [./dem], seconds: took", "", "needs parentheses"},
        {"command: [./dem], steps: 0", "", "c.yaml:4: steps:"},
        {"command: [./dem], step: 1", "", "did you mean 'steps'"},
        {"command: [./dem], inputs: [deck]", "", "c.yaml:4: inputs: there is no file"},
        {"command: [./dem]}\n  cpu: {command: [./dem]", "", "c.yaml:5: cpu:"},
        {"command: [./dem]", ", options: {tag: 1}", "nothing in this study takes"},
        {"command: [./dem, '{steps}']", ", options: {steps: 0.5}", "c.yaml:6: steps: '0.5'"},
    };
    put_script("dem", "echo ran >> log");
    for (size_t i = 0; i < sizeof mistakes / sizeof *mistakes; i++) {
        const char *study = printf_kept("backend: mine%s", mistakes[i][1]);
        assert_has(run_mine(2, mistakes[i][0], study)->messages, mistakes[i][2]);
    }
    assert_int_equal(calls("ran"), 0);
}

static void a_whole_run_is_judged_by_the_probes_that_it_writes(void **state) {
    (void)state;
    unsetenv("DEMBENCH_TREE");
    put("one.yaml", "dt: 1.0e-3\nduration: 2\nbodies: [{shape: sphere, radius: 1}]\n"
                    "probes: [{name: left, count: {}}]\n");
    put_script("dem", "echo took $(($2 / 250)) s\n"
                      "[ $1 = lazy ] || printf 'time,left\\r\\n0,100\\r\\n2,%s\\r\\n' $1 > p.csv");
    run(1, "most_repeats: 1\nprograms:\n"
           "  mine: {command: [./dem, '{end}', '{steps}'], probes: p.csv, " TIMED "}\n"
           "  mute: {command: [./dem, lazy, '{steps}'], " TIMED "}\n"
           "studies:\n- {measure: run, scene: one.yaml, backend: mute}\n"
           "- {measure: run, scene: one.yaml, backend: mine, options: {end: [0, 40, lazy]},\n"
           "   expect: [{probe: left, time: 1, value: 50, within: 1, source: a guess}]}\n");
    json_t *right = only_record("'backend': 'mine', 'status': 'ok', 'verified': false");
    assert_true(median_of(right) == 0.004);
    assert_true(json_get_number(right, "seconds_per_simulated_second", 0) == 4);
    assert_true(median_of(only_record("'backend': 'mute', 'status': 'ok'")) == 0.004);
    assert_has(json_get_text(only_record("'status': 'wrong'"), "reason", ""), "left is 70 at 1 s");
    assert_has(json_get_text(only_record("'status': 'failed'"), "reason", ""), "did not write");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        BENCH_TEST(a_sweep_gives_the_printed_time_over_the_steps),
        BENCH_TEST(values_arrive_as_arguments_untouched),
        BENCH_TEST(the_whole_process_is_timed_on_its_own_cpu),
        BENCH_TEST(each_mishap_gives_a_record_with_its_reason),
        BENCH_TEST(a_hang_is_stopped_even_if_it_ignores_the_request),
        BENCH_TEST(it_resumes_only_with_the_same_program),
        BENCH_TEST(counters_cover_the_programs_children),
        BENCH_TEST(a_whole_run_is_judged_by_the_probes_that_it_writes),
        BENCH_TEST(mistakes_are_refused_with_their_place),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
