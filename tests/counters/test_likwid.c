// The likwid path from the marker calls to the record, against stand-ins for likwid's programs.
#include "harness/build_tree.h"
#include "harness/counters/ceilings.h"
#include "harness/counters/likwid_csv.h"
#include "tests/counters/workload_case.h"

static const counter_request by_likwid = {.backend = "likwid"};

static void expect_the_stand_ins_counts(int threads) {
    json_t *record = workload_record(10, first_cpus(threads), "scalar");
    const char *names[] = {"instructions", "cycles", "branch-misses", "flops", "memory-bytes",
                           "l2-misses",    "MEM",    "NO_GROUP",      NULL};
    const json_t *counters = count_workload(record, by_likwid, names);
    double shares = threads == 1 ? 1 : 3;
    const json_t *instructions = at(counters, "instructions");
    expect_near(number(instructions, "value"), 3000 * shares, 0);
    expect_near(item(instructions, "per_thread", (size_t)threads - 1), 3000 * threads, 0);
    assert_string_equal(json_get_text(instructions, "source", ""), "likwid");
    assert_int_equal(json_get_flag(instructions, "includes_waiting"), threads > 1);
    expect_near(number(at(counters, "branch-misses"), "value"), 7 * shares, 0);
    expect_near(number(at(counters, "flops"), "value"), 5e5 * shares, 1e-12);
    expect_near(number(at(counters, "memory-bytes"), "value"), 2e6, 1e-12);
    assert_true(json_is_null(at(at(counters, "memory-bytes"), "per_thread")));
    expect_near(number(at(at(record, "derived"), "instructions_per_cycle"), "value"), 1.5, 0);

    const json_t *group = at(counters, "MEM");
    expect_near(number(at(at(group, "events"), "CAS_COUNT_RD"), "value"), 31250, 0);
    expect_near(item(at(group, "metrics"), "Memory bandwidth [MBytes/s]", 0), 8, 0);
    expect_missing(at(counters, "l2-misses"), "no group for l2-misses");
    expect_missing(at(counters, "NO_GROUP"), "no group NO_GROUP");
    json_decref(record);
}

static int forget_settings(void **state) {
    (void)state;
    return unsetenv("STAND_IN_HEADING") | unsetenv("STAND_IN_FAULT") | unsetenv("STAND_IN_LUA") |
           unsetenv("STAND_IN_COST") | unsetenv("STAND_IN_CPU") | unsetenv("STAND_IN_ROWS");
}

static void version_5_is_read(void **state) {
    (void)state;
    expect_the_stand_ins_counts(1);
    expect_the_stand_ins_counts(2);
}

static void version_4_is_read(void **state) {
    (void)state;
    setenv("STAND_IN_HEADING", "Core", 1);
    expect_the_stand_ins_counts(1);
    expect_the_stand_ins_counts(2);
}

// Where Debian puts them.
static void the_stand_in_writes_what_the_installed_writer_does(void **state) {
    (void)state;
    if (!file_exists("/usr/share/lua/likwid.lua") || !file_exists("/usr/bin/lua5.3")) {
        skip();
    }
    setenv("STAND_IN_LUA", "/usr/bin/lua5.3", 1);
    expect_the_stand_ins_counts(1);
    expect_the_stand_ins_counts(2);
}

static void an_event_without_a_number_costs_only_itself(void **state) {
    (void)state;
    setenv("STAND_IN_FAULT", "nan", 1);
    json_t *record = workload_record(10, first_cpus(1), "scalar");
    const char *names[] = {"branch-misses", "cycles", NULL};
    const json_t *counters = count_workload(record, by_likwid, names);
    expect_missing(at(counters, "branch-misses"), "no number");
    expect_near(number(at(counters, "cycles"), "value"), 2000, 0);
    json_decref(record);
}

static void the_cost_of_markers_is_subtracted(void **state) {
    (void)state;
    setenv("STAND_IN_COST", "50", 1);
    json_t *record = workload_record(10, first_cpus(2), "scalar");
    const char *names[] = {"instructions", "flops", "memory-bytes", NULL};
    const json_t *counters = count_workload(record, by_likwid, names);
    expect_near(item(at(counters, "instructions"), "per_thread", 1), 6000, 1e-12);
    expect_near(number(at(counters, "instructions"), "counting_cost"), 4500, 1e-12);
    expect_near(number(at(counters, "flops"), "value"), 1.5e6, 1e-12);
    expect_near(number(at(counters, "memory-bytes"), "value"), 2e6, 1e-12);
    json_decref(record);
}

static void a_count_that_is_mostly_markers_is_null(void **state) {
    (void)state;
    setenv("STAND_IN_COST", "300", 1);
    json_t *record = workload_record(10, first_cpus(1), "scalar");
    const json_t *counters =
        count_workload(record, by_likwid, (const char *[]){"instructions", "BRANCH", NULL});
    expect_missing(at(counters, "instructions"), "mostly the cost of counting (9000 of 1.2e+04");
    expect_missing(at(at(at(counters, "BRANCH"), "events"), "CPU_CLK_UNHALTED_CORE"), "mostly");
    assert_true(json_is_null(at(at(counters, "BRANCH"), "metrics")));
    json_decref(record);
}

static void a_thread_without_instructions_voids_the_group(void **state) {
    (void)state;
    setenv("STAND_IN_FAULT", "blind", 1);
    json_t *record = workload_record(10, first_cpus(2), "scalar");
    const char *names[] = {"flops", "branch-misses", "memory-bytes", "MEM", NULL};
    const json_t *counters = count_workload(record, by_likwid, names);
    for (const char **name = names; *name; name++) {
        expect_missing(at(counters, *name), "no instructions on thread 1");
    }
    assert_null(at(at(counters, "MEM"), "events"));

    setenv("STAND_IN_ROWS", "BRANCH|INST_RETIRED|PMC0|9|\nL2|L1D_CACHE_REFILL|PMC0|5|", 1);
    counters = count_workload(record, by_likwid, (const char *[]){"l1-misses", NULL});
    expect_missing(at(counters, "l1-misses"), "no instructions on thread 1");
    json_decref(record);
}

// It starts threads to settle the scene, and again to pin them.
static void a_real_driver_sets_up_markers_before_its_threads(void **state) {
    (void)state;
    json_decref(first_cpus(2));
    const char *words[] = {DRIVER, "measure",   "--scene", "gas",   "--grains", "27", "--threads",
                           "2",    "--seconds", "0",       "--set", "frames=2", NULL};
    string_list command = {0};
    string_list_extend(&command, words);
    failure why;
    json_t *record = driver_ask(&command, 120, &why);
    assert_non_null(record);
    json_t *tables = likwid_run_group(&(counted_case){.command = words, .seconds = 120},
                                      at(record, "placement"), "BRANCH", &why);
    assert_non_null(tables);
    assert_true(item(at(tables, "events"), "INSTR_RETIRED_ANY", 1) > 0);
    json_decref(tables);
    json_decref(record);
    string_list_free(&command);
}

static void cpus_keep_their_numbers_in_a_cpuset(void **state) {
    (void)state;
    setenv("STAND_IN_FAULT", "cpuset", 1);
    json_t *record = workload_record(10, first_cpus(1), "scalar");
    const json_t *counters = count_workload(record, by_likwid, (const char *[]){"cycles", NULL});
    expect_near(number(at(counters, "cycles"), "value"), 2000, 0);
    json_decref(record);
}

// A rate of 4 million a second is a million in each of the stand-in's calls.
static void the_names_of_newer_cpus_are_read(void **state) {
    (void)state;
    const struct {
        const char *name, *rows;
        double value;
    } cases[] = {
        {"memory-bytes",
         "MEMREAD|RETIRED_INSTRUCTIONS|PMC0|9|\nMEMREAD|Memory read bandwidth [MBytes/s]||8|\n"
         "MEMWRITE|RETIRED_INSTRUCTIONS|PMC0|9|\nMEMWRITE|Memory write bandwidth [MBytes/s]||4|",
         3e6},
        {"llc-misses", "L3CACHE|L3_LOOKUP_STATE_MISS|CPMC1|11|", 11},
        {"llc-misses", "L3CACHE|L3_ACCESS_MISS|CPMC1|12|", 12},
        {"l1-misses", "CACHE|ANY_DATA_CACHE_FILLS_ALL|PMC3|13|", 13},
        {"l2-misses", "L2CACHE|L2_REQUEST_MISS|PMC1|14|", 14},
        {"branch-misses", "BRANCH|BR_MIS_PRED_RETIRED|PMC3|15|", 15},
        {"flops", "FLOPS|INST_RETIRED|PMC0|9|\nFLOPS|FP rate [MFLOP/s]||4|", 1e6},
        {"flops",
         "FLOPS_DP|INST_RETIRED|PMC0|9|\nFLOPS_DP|DP (FP) [MFLOP/s]||4|\n"
         "FLOPS_DP|DP (FP+SVE512) [MFLOP/s]||20|",
         5e6},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        setenv("STAND_IN_ROWS", cases[i].rows, 1);
        json_t *record = workload_record(10, first_cpus(1), "scalar");
        const char *names[] = {cases[i].name, NULL};
        const json_t *entry = at(count_workload(record, by_likwid, names), cases[i].name);
        expect_near(number(entry, "value"), cases[i].value, 1e-12);
        json_decref(record);
    }
}

static void eight_memory_channels_are_all_of_zen_3_but_not_of_zen_4(void **state) {
    (void)state;
    setenv(
        "STAND_IN_ROWS",
        "MEM1|RETIRED_INSTRUCTIONS|PMC0|9|\nMEM1|Memory bandwidth (channels 0-3) [MBytes/s]||8|\n"
        "MEM2|RETIRED_INSTRUCTIONS|PMC0|9|\nMEM2|Memory bandwidth (channels 4-7) [MBytes/s]||4|",
        1);
    json_t *record = workload_record(10, first_cpus(1), "scalar");
    const char *names[] = {"memory-bytes", NULL};
    setenv("STAND_IN_CPU", "AMD K19 (Zen3) architecture", 1);
    expect_near(number(at(count_workload(record, by_likwid, names), names[0]), "value"), 3e6,
                1e-12);
    setenv("STAND_IN_CPU", "AMD K19 (Zen4) architecture", 1);
    expect_missing(at(count_workload(record, by_likwid, names), names[0]), "8 of 12");
    json_decref(record);
}

static void refusals_are_passed_on(void **state) {
    (void)state;
    const char *names[] = {"flops", NULL};
    json_t *record = workload_record(10, json_pack("[i, i]", 0, 0), "scalar");
    expect_missing(at(count_workload(record, by_likwid, names), "flops"), "CPU of its own");
    setenv("STAND_IN_FAULT", "no-access", 1);
    expect_missing(at(count_workload(record, by_likwid, names), "flops"), "access to MSRs");
    assert_true(json_is_null(at(at(record, "ceilings"), "peak")));
    assert_non_null(strstr(json_get_text(at(record, "ceilings"), "reason", ""), "Unknown test"));
    json_object_set_new(record, "status", json_string("wrong"));
    expect_missing(at(count_workload(record, by_likwid, names), "flops"), "no valid measurement");
    json_decref(record);
}

// A call takes 0.25 s.
static void the_newer_names_and_a_users_event_set_are_counted(void **state) {
    (void)state;
    setenv("STAND_IN_ROWS",
           "BRANCH|Clock [MHz]||2400|\nBRANCH|INSTR_RETIRED_ANY|FIXC0|3000|\n"
           "FLOPS_DP|Packed [MUOPS/s]||30|\nFLOPS_DP|Scalar [MUOPS/s]||10|\nFLOPS_DP|A|PMC0|1|\n"
           "TMA|Retiring [%]||40|\nTMA|Speculation [%]||10|\nTMA|Front End [%]||20|\n"
           "TMA|Back End [%]||30|\nTMA|A|PMC0|1|\nENERGY|PWR_PKG_ENERGY|PWR0|12|first\n"
           "TLB_DATA|DTLB_LOAD_MISSES_CAUSES_A_WALK|PMC0|9|",
           1);
    json_t *record = workload_record(10, first_cpus(1), "scalar");
    const char *set = "likwid:L1D_REPLACEMENT:PMC0,L2_RQSTS_MISS:PMC1";
    const char *names[] = {"clock", "vector-share", "back-end-bound", "energy", "tlb-misses", set,
                           NULL};
    const json_t *counters =
        count_workload(record, (counter_request){.backend = "likwid", .repeats = 2}, names);
    const double expected[] = {2.4e9, 0.75, 0.3, 12, 9};
    for (int i = 0; i < 5; i++) {
        expect_near(number(at(counters, names[i]), "value"), expected[i], 1e-9);
        assert_int_equal(json_array_size(at(at(counters, names[i]), "samples")), 2);
    }
    const json_t *events = at(at(counters, set), "events");
    assert_int_equal(json_object_size(events), 2);
    expect_near(number(at(events, "L2_RQSTS_MISS"), "value"), 200, 0);
    json_decref(record);
}

static void ceilings_suit_the_build_and_the_caches(void **state) {
    (void)state;
    json_t *record = workload_record(10, first_cpus(1), "avx2");
    count_workload(record, by_likwid, (const char *[]){"flops", NULL});
    const json_t *ceilings = at(record, "ceilings");
    expect_near(number(at(ceilings, "peak"), "flops_per_second"),
                1e6 * ((double)strlen("peakflops_avx_fma") + 0.5), 0);
    expect_between(number(at(ceilings, "l2"), "bytes"), 64 << 10, 192 << 10);
    expect_between(number(at(ceilings, "l3"), "bytes"), 512 << 10, 1536 << 10);
    expect_near(number(at(ceilings, "memory"), "bytes_per_second"), 256e9, 0);
    expect_between(number(at(ceilings, "l1"), "bytes"), 8 << 10, 24 << 10);
    assert_int_equal(json_array_size(at(at(ceilings, "l1"), "samples")), 3);
    expect_near(number(at(ceilings, "l1"), "low"), 16e6, 1e-9);

    json_object_set_new(json_object_get(json_object_get(record, "machine"), "caches"), "l3",
                        json_integer(512 << 10));
    count_workload(record, by_likwid, (const char *[]){"flops", NULL});
    assert_true(json_is_null(at(at(record, "ceilings"), "l3")));
    assert_non_null(strstr(json_get_text(at(at(record, "ceilings"), "reasons"), "l3", ""),
                           "well within the L3"));
    json_decref(record);
}

// On a hybrid machine, the first CPU may be a slow one.
static void ceilings_are_measured_on_the_cpus_of_the_case(void **state) {
    (void)state;
    json_t *cpus = first_cpus(2);
    char *second = json_line(json_array_get(cpus, 1));
    setenv("STAND_IN_CPU", second, 1);
    json_array_remove(cpus, 0);
    json_t *record = workload_record(10, cpus, "scalar");
    json_t *known = json_object();
    json_t *ceilings = ceilings_for(known, record);
    assert_string_equal(json_get_text(ceilings, "reason", ""), "");
    cpu_set_t after;
    sched_getaffinity(0, sizeof after, &after);
    assert_true(CPU_COUNT(&after) >= 2);
    json_decref(ceilings);
    json_decref(known);
    json_decref(record);
    free(second);
}

static void neon_has_ceilings_of_its_own(void **state) {
    (void)state;
    json_t *record = workload_record(10, json_pack("[i]", 0), "neon");
    json_t *known = json_object();
    json_t *ceilings = ceilings_for(known, record);
    assert_string_equal(json_get_text(at(ceilings, "peak"), "kernel", ""), "peakflops_neon_fma");
    assert_string_equal(json_get_text(at(ceilings, "memory"), "kernel", ""), "load_neon");
    json_decref(ceilings);
    json_decref(known);
    json_decref(record);
}

static void columns_are_matched_by_cpu_and_other_regions_ignored(void **state) {
    (void)state;
    const char *text = "TABLE,Region stage,Group 1 Raw,G,1\r\n"
                       "Event,Counter,HWThread 12,HWThread 1,,\r\n"
                       "A,PMC0,1.500000e+10,nan,,\r\n"
                       "TABLE,Region stage two,Group 1 Raw,G,1\r\n"
                       "Event,Counter,HWThread 12,HWThread 1,,\r\n"
                       "A,PMC0,5,5,,\r\n";
    json_t *cpus = json_pack("[i, i]", 1, 12);
    failure why;
    json_t *tables = likwid_csv_read(text, "stage", cpus, &why);
    assert_true(isnan(item(at(tables, "events"), "A", 0)));
    expect_near(item(at(tables, "events"), "A", 1), 1.5e10, 0);
    assert_null(likwid_csv_read("", "stage", cpus, &why));
    json_array_append_new(cpus, json_integer(2));
    assert_null(likwid_csv_read(text, "stage", cpus, &why));
    assert_non_null(strstr(why.message, "CPU 2"));
    json_decref(tables);
    json_decref(cpus);
}

#define TEST(name) cmocka_unit_test_teardown(name, forget_settings)

int main(void) {
    use_likwid_stand_ins();
    const struct CMUnitTest tests[] = {
        TEST(version_5_is_read),
        TEST(the_newer_names_and_a_users_event_set_are_counted),
        TEST(version_4_is_read),
        TEST(the_stand_in_writes_what_the_installed_writer_does),
        TEST(an_event_without_a_number_costs_only_itself),
        TEST(the_cost_of_markers_is_subtracted),
        TEST(a_count_that_is_mostly_markers_is_null),
        TEST(a_thread_without_instructions_voids_the_group),
        TEST(a_real_driver_sets_up_markers_before_its_threads),
        TEST(cpus_keep_their_numbers_in_a_cpuset),
        TEST(the_names_of_newer_cpus_are_read),
        TEST(eight_memory_channels_are_all_of_zen_3_but_not_of_zen_4),
        TEST(ceilings_are_measured_on_the_cpus_of_the_case),
        TEST(neon_has_ceilings_of_its_own),
        TEST(refusals_are_passed_on),
        TEST(ceilings_suit_the_build_and_the_caches),
        TEST(columns_are_matched_by_cpu_and_other_regions_ignored),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
