// The likwid path from the marker calls to the record, against stand-ins for likwid's programs.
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
    return unsetenv("STAND_IN_HEADING") | unsetenv("STAND_IN_FAULT") | unsetenv("STAND_IN_LUA");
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
        TEST(version_4_is_read),
        TEST(the_stand_in_writes_what_the_installed_writer_does),
        TEST(an_event_without_a_number_costs_only_itself),
        TEST(refusals_are_passed_on),
        TEST(ceilings_suit_the_build_and_the_caches),
        TEST(columns_are_matched_by_cpu_and_other_regions_ignored),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
