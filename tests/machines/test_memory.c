// What cannot fit in memory is refused with an estimate, and limits hold in every process.
#include "harness/machine.h"
#include "harness/run/limits.h"
#include "tests/campaign/bench.h"

#include <stdlib.h>

#define EXPECT(status, ...) run_program(status, (const char *[]){"/usr/bin/env", __VA_ARGS__, NULL})
#define FOUR_GB "DEMBENCH_MEMORY_LIMIT=4e9"

static const char simulation[] = DRIVERS "/simulation";

// A sanitizer changes both the address space and the resident memory.
static void skip_if_sanitized(void) {
#ifdef SANITIZED
    skip();
#endif
}

static void expect_limit(double wanted, double memory_limit_of_study, long jobs) {
    json_t *machine = machine_describe("root");
    json_object_set_new(machine, "memory_bytes", json_integer(10000));
    size_t limit = memory_limit(&(effort){.memory_limit = memory_limit_of_study}, machine, jobs);
    json_decref(machine);
    assert_int_equal(limit, (size_t)wanted);
}

static void a_cgroups_limit_counts(void **state) {
    (void)state;
    put("root/proc/self/cgroup", "4:memory:/docker/1f\n0::/jobs/7\n");
    put("root/sys/fs/cgroup/jobs/7/memory.max", "max\n");
    put("root/sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n");
    expect_limit(9000, 0, 1);
    put("root/sys/fs/cgroup/jobs/memory.max", "4000\n");
    expect_limit(3600, 0, 1);
    put("root/sys/fs/cgroup/memory/docker/1f/memory.limit_in_bytes", "2000\n");
    expect_limit(900, 0, 2);
    expect_limit(500, 500, 1);
    expect_limit(1800, 5000, 1);
}

static void every_shape_command_and_back_end_refuses(void **state) {
    (void)state;
    const char *shapes[] = {"sphere",    "polyhedron",    "polygon",
                            "ellipsoid", "polyellipsoid", "mesh"};
    for (size_t i = 0; i < sizeof shapes / sizeof *shapes; i++) {
        assert_has(EXPECT(2, FOUR_GB, simulation, "simulate", "gas", "--grains=30000000", "--shape",
                          shapes[i])
                       ->messages,
                   "an estimated 18.0 GB of memory or more, but the memory limit is 4 GB");
    }
    const char *runs[][3] = {{"simulation", "contacts", "--shape=sphere"},
                             {"simulation", "measure", "--shape=sphere"},
                             {"simulation", "prepare", "--shape=sphere"},
                             {"simulation", "picture", "--shape=sphere"},
                             {"broadphase-link-cell", "--threads=1", "--shape=sphere"},
                             {"step-opencl", "simulate", "--shape=sphere"},
                             {"step-lammps", "--threads=1", "--shape=sphere"},
                             {"simulation-mpi", "simulate", "--ranks=2"}};
    for (size_t i = 0; i < sizeof runs / sizeof *runs; i++) {
        const char *driver = printf_kept(DRIVERS "/%s", runs[i][0]);
        for (int tiled = 0; tiled < 2 && file_exists(driver); tiled++) {
            assert_has(EXPECT(2, FOUR_GB, driver, runs[i][1], runs[i][2], tiled ? "packing" : "gas",
                              "--grains=100000000")
                           ->messages,
                       "need an estimated");
        }
    }
    assert_has(EXPECT(2, FOUR_GB, simulation, "simulate", "gas", "--grains=500000", "--shape=mesh",
                      "--set=size_ratio=2")
                   ->messages,
               "need an estimated");
}

static void ulimit_counts(void **state) {
    (void)state;
    skip_if_sanitized();
    assert_has(EXPECT(2, "/bin/sh", "-c",
                      "ulimit -v 4000000; exec \"$0\" simulate gas --grains 30000000", simulation)
                   ->messages,
               "ulimit -v allows 4.096 GB");
}

static void the_flag_allows_what_the_manual_does(void **state) {
    (void)state;
    json_t *facts = parse_kept(
        EXPECT(0, FOUR_GB, simulation, "check", "packing", "--grains=100000000")->output);
    assert_int_equal(json_get_integer(facts, "grains", 0), 100000000);
    assert_has(json_get_text(facts, "memory_refusal", ""), "need an estimated");
    facts = parse_kept(EXPECT(0, "DEMBENCH_MEMORY_LIMIT=none", simulation, "check", "packing",
                              "--grains=100000000")
                           ->output);
    assert_null(json_get_text(facts, "memory_refusal", NULL));
    assert_has(EXPECT(2, simulation, "check", "packing", "--grains=100000001")->messages,
               "from 1 to 100000000");
    assert_has(EXPECT(2, "DEMBENCH_MEMORY_LIMIT=much", simulation, "check", "gas")->messages,
               "neither a number");
}

static void the_estimate_is_a_little_below_the_peak(void **state) {
    (void)state;
    skip_if_sanitized();
    const char *scenes[][3] = {{"gas", "--shape=sphere", "--set=settle=0"},
                               {"gas", "--shape=polygon", "--set=settle=0"},
                               {"packing", "--shape=sphere", "--threads=1"},
                               {"packing", "--shape=polyhedron", "--threads=1"}};
    for (size_t i = 0; i < sizeof scenes / sizeof *scenes; i++) {
        const char *const *s = scenes[i];
        json_t *facts =
            parse_kept(EXPECT(0, simulation, "check", s[0], s[1], s[2], "--grains=250000")->output);
        json_t *ran = parse_kept(EXPECT(0, simulation, "simulate", s[0], s[1], s[2],
                                        "--grains=250000", "--steps=1", "--json")
                                     ->output);
        double share = json_get_number(facts, "estimated_memory_bytes", 0) /
                       json_get_number(ran, "peak_memory_bytes", 0);
        if (!(share > 0.6 && share < 1)) {
            fail_msg("%s %s: the estimate is %.2f of the peak", s[0], s[1], share);
        }
    }
}

static void a_campaign_goes_on_without_what_cannot_fit(void **state) {
    (void)state;
    unsetenv("DEMBENCH_TREE");
    run(1, "memory_limit: 300 MB\ntime_per_case: 0.001\nrepeats: 1\nmost_repeats: 1\nstudies:\n"
           "- {measure: step, scene: gas, shape: sphere, grains: [64, 2000000], options: {settle: "
           "2}}");
    only_record("'grains': 64, 'status': 'ok'");
    assert_has(json_get_text(only_record("'grains': 2000000, 'status': 'failed'"), "reason", ""),
               "1200 MB of memory or more, but the memory limit is 300 MB");
    const char *cases = dembench(0, "run", "c.yaml", "--dry-run", "--out", "other")->output;
    assert_has(cases, "MB or more)");
    assert_has(cases, "(too large: 2000000 bodies");
    dembench(0, "slurm", "c.yaml", "--dry-run", "--out", "other");
}

static void settling_is_stopped_at_the_limit(void **state) {
    (void)state;
    skip_if_sanitized();
    unsetenv("DEMBENCH_TREE");
    put("c.yaml",
        "memory_limit: 80 MB\nstudies:\n"
        "- {measure: step, scene: gas, shape: sphere, grains: 120000, options: {settle: 1e6}}");
    EXPECT(1, "DEMBENCH_MEMORY_LIMIT=none", DEMBENCH, "run", "c.yaml", "--out", "out");
    assert_has(json_get_text(only_record("'status': 'failed'"), "reason", ""),
               "did not settle: simulation was stopped at the memory limit of 80 MB");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        BENCH_TEST(a_cgroups_limit_counts),
        BENCH_TEST(every_shape_command_and_back_end_refuses),
        BENCH_TEST(ulimit_counts),
        BENCH_TEST(the_flag_allows_what_the_manual_does),
        BENCH_TEST(the_estimate_is_a_little_below_the_peak),
        BENCH_TEST(a_campaign_goes_on_without_what_cannot_fit),
        BENCH_TEST(settling_is_stopped_at_the_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
