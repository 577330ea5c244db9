// The order of CPUs, core kinds and thread counts, on machines that hwloc simulates.
#include "harness/machine.h"
#include "support/topology.h"
#include "tests/campaign/bench.h"

#include <sched.h>
#include <stdlib.h>

typedef struct {
    const char *cpus, *type;
    int speed;
} core_kind;

static hwloc_bitmap_t cpus_in(const char *list) {
    hwloc_bitmap_t cpus = hwloc_bitmap_alloc();
    assert_int_equal(hwloc_bitmap_list_sscanf(cpus, list), 0);
    return cpus;
}

// From now on hwloc sees these CPUs of this machine. `kinds` is NULL, or ends with {0}.
static void pretend(const char *description, const char *allowed, const core_kind *kinds) {
    hwloc_topology_t machine = NULL;
    assert_int_equal(hwloc_topology_init(&machine), 0);
    assert_int_equal(hwloc_topology_set_synthetic(machine, description), 0);
    assert_int_equal(hwloc_topology_load(machine), 0);
    for (const core_kind *kind = kinds; kind && kind->cpus; kind++) {
#if HWLOC_API_VERSION >= 0x00020400
        hwloc_bitmap_t cpus = cpus_in(kind->cpus);
        struct hwloc_info_s type = {"CoreType", (char *)kind->type};
        assert_int_equal(
            hwloc_cpukinds_register(machine, cpus, kind->speed, kind->type != NULL, &type, 0), 0);
        hwloc_bitmap_free(cpus);
#else
        skip();
#endif
    }
    hwloc_bitmap_t cpus = cpus_in(allowed);
    assert_int_equal(hwloc_topology_restrict(machine, cpus, 0), 0);
    hwloc_bitmap_free(cpus);
    assert_int_equal(hwloc_topology_export_xml(machine, "machine.xml", 0), 0);
    hwloc_topology_destroy(machine);
    setenv("HWLOC_XMLFILE", "machine.xml", 1);
}

static void expect_order(const char *wanted) {
    topology t;
    assert_true(topology_load(&t));
    const char *order = "";
    for (int thread = 0; thread < t.count; thread++) {
        order = printf_kept("%s%s%d", order, thread ? " " : "", topology_cpu(&t, thread)->id);
    }
    assert_ptr_equal(topology_cpu(&t, t.count), topology_cpu(&t, 0));
    topology_free(&t);
    assert_string_equal(order, wanted);
}

// What `threads: all` adds to the powers of two, without this machine's quota.
static void expect_notable_counts(const char *wanted) {
    json_t *machine = machine_describe("nowhere");
    const char *counts = "";
    for (long count = 1; count <= machine_usable_threads(machine); count++) {
        if (machine_is_notable_count(machine, count)) {
            counts = printf_kept("%s%s%ld", counts, *counts ? " " : "", count);
        }
    }
    json_decref(machine);
    assert_string_equal(counts, wanted);
}

static void two_sockets_are_filled_core_by_core(void **state) {
    (void)state;
    // As many servers number them: even CPUs on one socket, and second threads last.
    pretend("package:2 core:3 pu:2(indexes=0,6,2,8,4,10,1,7,3,9,5,11)", "0-11", NULL);
    expect_order("0 2 4 1 3 5 6 8 10 7 9 11");
    pretend("package:2 numa:2 core:12 pu:2", "0-95", NULL);
    expect_notable_counts("12 24 48 96");
    pretend("package:2 pu:3", "0-5", NULL);
    expect_order("0 1 2 3 4 5");
}

static void a_campaign_measures_a_whole_socket(void **state) {
    (void)state;
    pretend("package:2 numa:2 core:6 pu:1", "0-23", NULL);
    json_t *machine = machine_describe("");
    long usable = machine_usable_threads(machine);
    json_decref(machine);
    if (usable < 24) {
        skip(); // under a quota
    }
    put("c.yaml", "studies: [{measure: overlap, scene: drum, threads: all}]");
    const char *cases = dembench(0, "run", "c.yaml", "--dry-run")->output;
    for (int threads = 2; threads <= 24; threads++) {
        bool wanted = strstr(" 2 4 6 8 12 16 24 ", printf_kept(" %d ", threads));
        assert_int_equal(strstr(cases, printf_kept(", %d threads", threads)) != NULL, wanted);
    }
}

static void a_cpuset_need_not_start_at_0(void **state) {
    (void)state;
    pretend("package:2 numa:1 core:4 pu:2", "5-13", NULL);
    expect_order("5 6 8 10 12 7 9 11 13");
    expect_notable_counts("2 5 9");
}

static void a_hybrid_intel_has_two_kinds(void **state) {
    (void)state;
    // Three P-cores of two threads, of which the last boosts higher, and four E-cores of one.
    pretend("package:1 core:7 pu:2", "0-6,8,10,12",
            (core_kind[]){
                {"0-3", "IntelCore", 1}, {"4-5", "IntelCore", 2}, {"6-13", "IntelAtom", 0}, {0}});
    expect_order("0 2 4 6 8 10 12 1 3 5");
    expect_notable_counts("3 7 10");
    json_t *machine = machine_describe("");
    assert_true(json_equal(
        json_object_get(machine, "core_kinds"),
        parse_kept("[{\"type\": \"IntelCore\", \"cores\": 3, \"cpus\": [0, 2, 4, 1, 3, 5]},"
                   " {\"type\": \"IntelAtom\", \"cores\": 4, \"cpus\": [6, 8, 10, 12]}]")));
    assert_null(machine_kind_warning(machine, parse_kept("[0, 2, 4]")));
    assert_has(machine_kind_warning(machine, parse_kept("[0, 2, 4, 6]")), "different kinds");
    assert_has(machine_kind_warning(machine, parse_kept("[6, 8]")), "slower cores");
    json_decref(machine);
}

static void big_cores_come_before_little_ones(void **state) {
    (void)state;
    const core_kind kinds[] = {{"0-3", NULL, 0}, {"4-6", NULL, 1}, {"7", NULL, 2}, {0}};
    pretend("package:1 core:8 pu:1", "0-7", kinds);
    expect_order("7 4 5 6 0 1 2 3");
    pretend("package:1 core:8 pu:1", "2-6", kinds);
    expect_order("4 5 6 2 3");
    expect_notable_counts("3 5");
    pretend("package:1 core:8 pu:1", "0-3", kinds);
    json_t *machine = machine_describe("");
    assert_true(json_is_null(json_object_get(machine, "core_kinds")));
    json_decref(machine);
}

// The real driver, on CPUs 0 and 1 of this machine, of which 1 passes for the faster.
static void a_baseline_lands_on_the_fast_core(void **state) {
    (void)state;
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) != 0 || !CPU_ISSET(0, &allowed) ||
        !CPU_ISSET(1, &allowed)) {
        skip();
    }
    pretend("package:1 core:2 pu:1", "0-1", (core_kind[]){{"0", NULL, 0}, {"1", NULL, 1}, {0}});
    setenv("HWLOC_THISSYSTEM", "1", 1);
    unsetenv("DEMBENCH_TREE");
    run(0, "time_per_case: 0.001\nrepeats: 1\nmost_repeats: 1\nstudies:\n"
           "- {name: a, measure: step, scene: gas, grains: 64, options: {settle: 0}}\n"
           "- {name: b, measure: step, scene: gas, grains: 64, options: {settle: 0}, threads: 2}");
    unsetenv("HWLOC_THISSYSTEM");
    assert_false(has_warning(only_record("'study': 'a', 'placement': [1]"), "cores"));
    assert_true(has_warning(only_record("'study': 'b', 'placement': [1, 0]"), "different kinds"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        BENCH_TEST(two_sockets_are_filled_core_by_core),
        BENCH_TEST(a_campaign_measures_a_whole_socket),
        BENCH_TEST(a_cpuset_need_not_start_at_0),
        BENCH_TEST(a_hybrid_intel_has_two_kinds),
        BENCH_TEST(big_cores_come_before_little_ones),
        BENCH_TEST(a_baseline_lands_on_the_fast_core),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
