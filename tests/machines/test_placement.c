// Threads, jobs and ranks get CPUs of their own, whatever the environment tells OpenMP.
#include "support/topology.h"
#include "tests/campaign/bench.h"

#include <stdlib.h>
#include <sys/stat.h>

#define GAS "gas", "--grains=64", "--set=settle=0"
#define DRUM "drum", "--grains=40", "--set=lammps_steps=100", "--seconds=0"
#define UNDER(...) run_program(0, (const char *[]){"/usr/bin/env", __VA_ARGS__, NULL})

static const char simulation[] = DRIVERS "/simulation";
static const char on_ranks[] = DRIVERS "/simulation-mpi";
static const char lammps[] = DRIVERS "/step-lammps";

static char *path; // as it was before the bench hid it
static int first, second;

static const char *both_cpus(void) {
    return printf_kept("[%d, %d]", first, second);
}

static void expect_json(const json_t *record, const char *key, const char *wanted) {
    json_t *list = parse_kept(printf_kept("[%s]", wanted));
    if (!json_equal(json_object_get(record, key), json_array_get(list, 0))) {
        fail_msg("%s is not %s in %s", key, wanted, json_dumps(record, 0));
    }
}

static void a_driver_overrides_each_variable(void **state) {
    (void)state;
    const char *settings[][2] = {{"OMP_PLACES", "cores"},
                                 {"OMP_PLACES", printf_kept("{%d}", first)},
                                 {"OMP_PROC_BIND", "master"},
                                 {"OMP_PROC_BIND", "false"},
                                 {"GOMP_CPU_AFFINITY", printf_kept("%d", first)},
                                 {"KMP_AFFINITY", "compact"}};
    for (size_t i = 0; i < sizeof settings / sizeof *settings; i++) {
        const char *setting = printf_kept("%s=%s", settings[i][0], settings[i][1]);
        json_t *record =
            parse_kept(UNDER(setting, simulation, GAS, "--seconds=0", "--threads=2")->output);
        expect_json(record, "placement", both_cpus());
        expect_json(record, "overridden",
                    printf_kept("{\"%s\": \"%s\"}", settings[i][0], settings[i][1]));
        record = parse_kept(UNDER(setting, simulation, GAS, "--seconds=0", "--pin-from=1")->output);
        expect_json(record, "placement", printf_kept("[%d]", second));
    }
}

static void an_unpinned_driver_obeys_them(void **state) {
    (void)state;
    json_t *record = parse_kept(UNDER(printf_kept("OMP_PLACES={%d}", second), simulation, GAS,
                                      "--seconds=0", "--pin-from=none")
                                    ->output);
    expect_json(record, "placement", printf_kept("[%d]", second));
    expect_json(record, "overridden", "null");
}

static void a_cpuset_is_not_left(void **state) {
    (void)state;
    json_t *record = parse_kept(UNDER(path, "OMP_PLACES=cores", "taskset", "-c",
                                      printf_kept("%d", second), simulation, GAS, "--seconds=0")
                                    ->output);
    expect_json(record, "placement", printf_kept("[%d]", second));
}

static void jobs_have_their_own_cpus(void **state) {
    (void)state;
    put("c.yaml", "time_per_case: 0.001\nrepeats: 1\nmost_repeats: 1\nstudies:\n"
                  "- {measure: step, scene: gas, grains: 64, options: {settle: 0}, jobs: 2}");
    unsetenv("DEMBENCH_TREE");
    UNDER("OMP_PROC_BIND=true", DEMBENCH, "run", "c.yaml", "--out", "out");
    expect_json(only_record(""), "placement", both_cpus());
    expect_json(only_record(""), "overridden", "{\"OMP_PROC_BIND\": \"true\"}");
}

static bool is_installed(const char *program) {
    return *UNDER(path, "sh", "-c", "command -v \"$0\" || true", program)->output;
}

static void ranks_have_their_own_cpus(void **state) {
    (void)state;
    if (!file_exists(on_ranks) || !is_installed("mpirun")) {
        skip();
    }
    const char *leaks = "ASAN_OPTIONS=detect_leaks=0"; // Open MPI leaks
    json_t *record = parse_kept(
        UNDER(path, leaks, "OMP_PLACES=cores", on_ranks, GAS, "--seconds=0", "--ranks=2")->output);
    expect_json(record, "placement", both_cpus());
    expect_json(record, "overridden", "{\"OMP_PLACES\": \"cores\"}");
    assert_false(has_warning(record, "share"));
    assert_has(
        UNDER(path, leaks, "OMP_PLACES=cores", on_ranks, "simulate", GAS, "--steps=1", "--ranks=2")
            ->messages,
        "OMP_PLACES is overridden");
}

static void put_script(const char *name, const char *text) {
    put(name, printf_kept("#!/bin/sh\n%s\n", text));
    assert_int_equal(chmod(name, 0755), 0);
}

static void lammps_ranks_are_pinned_under_the_named_launcher(void **state) {
    (void)state;
    if (!is_installed("lmp") || !is_installed("mpirun")) {
        skip();
    }
    put_script("launch", "echo \"$1\" >> \"$FAKE_LOG\"; shift; exec mpirun -n 2 \"$@\"");
    char *launcher = realpath("launch", NULL);
    const char *setting = printf_kept("DEMBENCH_MPIRUN=%s --tasks={ranks}", launcher);
    free(launcher);
    json_t *record = parse_kept(
        UNDER(path, setting, "OMP_PLACES=cores", lammps, DRUM, "--threads=2", "--pin-from=0")
            ->output);
    expect_json(record, "status", "\"ok\"");
    expect_json(record, "placement", both_cpus());
    assert_true(calls("--tasks=2") >= 2);
}

static void lammps_without_mpi_is_not_timed_as_ranks(void **state) {
    (void)state;
    put_script("lmp", "echo 'Loop time of 1e-06 on 1 procs for 0 steps with 0 atoms'");
    put_script("launch", "shift 2; \"$@\"; \"$@\"");
    json_t *record = parse_kept(
        UNDER("DEMBENCH_LAMMPS=./lmp", "DEMBENCH_MPIRUN=./launch", lammps, DRUM, "--threads=2")
            ->output);
    expect_json(record, "status", "\"skipped\"");
    assert_has(json_get_text(record, "reason", ""), "ran on 1 of the 2 ranks");
}

int main(void) {
    topology t;
    if (!topology_load(&t)) {
        return 77;
    }
    first = topology_cpu(&t, 0)->id;
    second = topology_cpu(&t, 1)->id;
    topology_free(&t);
    if (first == second) {
        return 77;
    }
    path = formatted("PATH=%s", getenv("PATH"));
    const struct CMUnitTest tests[] = {
        BENCH_TEST(a_driver_overrides_each_variable),
        BENCH_TEST(an_unpinned_driver_obeys_them),
        BENCH_TEST(a_cpuset_is_not_left),
        BENCH_TEST(jobs_have_their_own_cpus),
        BENCH_TEST(ranks_have_their_own_cpus),
        BENCH_TEST(lammps_ranks_are_pinned_under_the_named_launcher),
        BENCH_TEST(lammps_without_mpi_is_not_timed_as_ranks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
