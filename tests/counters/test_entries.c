// Names, entries and the figures that follow from them.
#include "harness/counters/derived.h"
#include "harness/counters/repeats.h"
#include "support/counter_entry.h"
#include "support/counter_names.h"
#include "support/counter_ratio.h"
#include "tests/counters/checks.h"

static json_t *entry_of(const char *name, int threads, long steps,
                        const counter_reading *readings) {
    counter_origin origin = {.name = name,
                             .source = "perf",
                             .event = name,
                             .threads = threads,
                             .steps = steps,
                             .seconds = 0.01};
    return counter_entry(&origin, readings);
}

static void a_count_that_ran_a_quarter_of_the_time_is_scaled_and_marked(void **state) {
    (void)state;
    json_t *entry = entry_of("cycles", 1, 1, &(counter_reading){1000, 0.25});
    expect_near(number(entry, "value"), 4000, 0);
    assert_true(json_get_flag(entry, "estimated"));
    json_decref(entry);
}

static void threads_are_summed_and_steps_averaged(void **state) {
    (void)state;
    const counter_reading readings[] = {{1e6, 1}, {1e6, 1}, {1e6, 1}, {1e6, 1}};
    for (long steps = 1; steps <= 10; steps += 9) {
        json_t *entry = entry_of("instructions", 4, steps, readings);
        expect_near(number(entry, "total"), 4e6, 0);
        expect_near(number(entry, "value"), 4e6 / (double)steps, 0);
        expect_near(item(entry, "per_thread", 3), 1e6 / (double)steps, 0);
        assert_false(json_get_flag(entry, "estimated"));
        json_decref(entry);
    }
}

static void impossible_readings_are_null_with_a_reason(void **state) {
    (void)state;
    const struct {
        const char *name;
        counter_reading second;
        long steps;
        const char *words;
    } cases[] = {
        {"instructions", {0, 1}, 1, "zero on thread 1 through 10000 microseconds"},
        {"PAPI_TOT_CYC", {0, 1}, 1, "zero"},
        {"l1-misses", {-5, 1}, 1, "negative"},
        {"l1-misses", {NAN, 1}, 1, "no number"},
        {"l1-misses", {0, 0}, 1, "never got a counter"},
        {"l1-misses", {1, 1}, 0, "no step"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const counter_reading readings[] = {{100, 1}, cases[i].second};
        json_t *entry = entry_of(cases[i].name, 2, cases[i].steps, readings);
        expect_missing(entry, cases[i].words);
        assert_true(json_is_null(at(entry, "source")));
        json_decref(entry);
    }
}

static void no_misses_is_a_count(void **state) {
    (void)state;
    json_t *entry = entry_of("llc-misses", 1, 1, &(counter_reading){0, 1});
    expect_near(number(entry, "value"), 0, 0);
    json_decref(entry);
}

static void names_pass_or_are_refused_with_the_nearest(void **state) {
    (void)state;
    failure error;
    const char *good[] = {"cycles",
                          "PAPI_L1_DCM",
                          "MEM_DP",
                          "L2",
                          "sde:::a::b",
                          "r01c7",
                          "power/energy-ram/",
                          "cpu/event=0xc7,umask=1/",
                          "likwid:A:PMC0,B:PMC1:EDGEDETECT"};
    for (size_t i = 0; i < sizeof good / sizeof *good; i++) {
        assert_true(counter_check_name(good[i], &error));
    }
    const char *bad[][2] = {{"cylces", "'cycles'?"},
                            {"l2_misses", "'l2-misses'?"},
                            {"Cycles", "'cycles'?"},
                            {"", "Give cycles"},
                            {"A,B", "Give cycles"},
                            {"-g:x", "Give cycles"},
                            {"cpu/event=0xc7", "with its quotes"},
                            {"../type/", "no perf event"},
                            {"likwid:", "no event set"},
                            {"likwid:A;B", "no event set"}};
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++) {
        assert_false(counter_check_name(bad[i][0], &error));
        assert_int_equal(error.kind, FAILURE_INPUT);
        assert_non_null(strstr(error.message, bad[i][1]));
    }
}

static void repeats_give_the_middle_entry_and_an_interval(void **state) {
    (void)state;
    json_t *repeats = json_array();
    const double values[] = {110, 90, 100};
    for (int i = 0; i < 3; i++) {
        json_array_append_new(repeats,
                              json_pack("{s:{s:f, s:f, s:{s:{s:f}}}, s:{s:o, s:s}}", "cycles",
                                        "value", values[i], "total", 4 * values[i], "stages",
                                        "force", "value", 10.0 + i, "flops", "value",
                                        json_finite(i ? NAN : 5), "reason", i ? "held" : ""));
    }
    json_t *counters = counters_of_repeats(repeats);
    const json_t *cycles = at(counters, "cycles");
    expect_near(number(cycles, "total"), 400, 0);
    expect_between(number(cycles, "low"), 60, 90);
    expect_between(number(cycles, "high"), 110, 160);
    expect_near(item(cycles, "samples", 0), 110, 0);
    expect_near(number(at(at(cycles, "stages"), "force"), "value"), 11, 0);
    expect_between(number(at(at(cycles, "stages"), "force"), "high"), 12, 16);
    expect_missing(at(counters, "flops"), "held");
    json_decref(counters);
    json_decref(repeats);
}

static json_t *share_entry(double vector, double scalar) {
    json_t *parts =
        json_pack("{s:{s:f, s:{s:{s:f}}}, s:{s:f, s:{s:{s:f}}}}", "arithmetic.vector", "value",
                  vector, "stages", "force", "value", vector, "arithmetic.scalar", "value", scalar,
                  "stages", "force", "value", scalar / 2);
    json_t *entry = counter_ratio_entry("vector-share", parts);
    json_decref(parts);
    return entry;
}

static void a_ratio_over_ranks_is_that_of_its_summed_parts(void **state) {
    (void)state;
    json_t *ranks =
        json_pack("[o, o, o]", share_entry(0, 0), share_entry(10, 0), share_entry(20, 60));
    expect_missing(json_array_get(ranks, 0), "no double-precision arithmetic");
    json_t *sum = NULL;
    for (size_t r = 0; r < 3; r++) {
        sum = counter_sum("vector-share", sum, json_array_get(ranks, r));
    }
    expect_near(number(sum, "value"), 1.0 / 3, 1e-12);
    expect_near(number(at(at(sum, "stages"), "force"), "value"), 0.5, 1e-12);
    json_decref(sum);
    json_decref(ranks);
}

static json_t *derived_from(const char *counters, double contacts) {
    json_t *record = json_pack("{s:s, s:i, s:{s:f}, s:{s:f}, s:o}", "build", "avx512", "bodies", 10,
                               "work", "contacts", contacts, "seconds_per_step", "median", 0.5,
                               "counters", json_loads(counters, 0, NULL));
    counters_derive(record);
    return record;
}

static void figures_follow_from_counts(void **state) {
    (void)state;
    json_t *record =
        derived_from("{\"cycles\": {\"value\": 400, \"per_thread\": [300, 100]},"
                     " \"instructions\": {\"value\": 1000, \"estimated\": true},"
                     " \"flops\": {\"value\": 600}, \"memory-bytes\": {\"value\": 200}}",
                     40);
    const json_t *cycles = at(at(record, "counters"), "cycles");
    expect_near(number(cycles, "per_body"), 40, 0);
    expect_near(number(cycles, "per_contact"), 10, 0);
    expect_near(number(cycles, "imbalance"), 1.5, 0);
    const json_t *derived = at(record, "derived");
    expect_near(number(at(derived, "instructions_per_cycle"), "value"), 2.5, 0);
    assert_true(json_get_flag(at(derived, "instructions_per_cycle"), "estimated"));
    expect_near(number(at(derived, "flops_per_second"), "value"), 1200, 0);
    expect_near(number(at(derived, "bytes_per_second"), "value"), 400, 0);
    expect_near(number(at(derived, "flops_per_byte"), "value"), 3, 0);
    json_decref(record);
}

static void figures_that_would_mislead_are_null(void **state) {
    (void)state;
    json_t *record = derived_from(
        "{\"cycles\": {\"value\": 400, \"per_thread\": [200, 200], \"includes_waiting\": true},"
        " \"instructions\": {\"value\": null},"
        " \"flops\": {\"value\": 600, \"simulated\": true, \"build\": \"avx2\"},"
        " \"memory-bytes\": {\"value\": 0, \"simulated\": true, \"build\": \"avx2\"}}",
        0);
    const json_t *cycles = at(at(record, "counters"), "cycles");
    assert_true(json_is_null(at(cycles, "per_contact")));
    assert_true(json_is_null(at(cycles, "imbalance")));
    const json_t *derived = at(record, "derived");
    expect_missing(at(derived, "instructions_per_cycle"), "no count of instructions");
    expect_missing(at(derived, "flops_per_second"), "avx2 build, and time of the avx512");
    expect_missing(at(derived, "flops_per_byte"), "memory-bytes is zero");
    json_decref(record);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_count_that_ran_a_quarter_of_the_time_is_scaled_and_marked),
        cmocka_unit_test(threads_are_summed_and_steps_averaged),
        cmocka_unit_test(impossible_readings_are_null_with_a_reason),
        cmocka_unit_test(no_misses_is_a_count),
        cmocka_unit_test(names_pass_or_are_refused_with_the_nearest),
        cmocka_unit_test(repeats_give_the_middle_entry_and_an_interval),
        cmocka_unit_test(a_ratio_over_ranks_is_that_of_its_summed_parts),
        cmocka_unit_test(figures_follow_from_counts),
        cmocka_unit_test(figures_that_would_mislead_are_null),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
