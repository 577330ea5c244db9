// The rules of a diagnosis, and the choice of a record's stages, on records that are made up.
#include "harness/diagnosis/diagnosis.h"
#include "harness/run/stages.h"
#include "support/files.h"
#include "support/json.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

// JSON with single quotes.
static json_t *parse(const char *text) {
    char *copy = formatted("%s", text);
    for (char *at = copy; (at = strchr(at, '\''));) {
        *at = '"';
    }
    json_t *value = json_loads(copy, 0, NULL);
    free(copy);
    assert_non_null(value);
    return value;
}

// Of a step of 1 ms with these further keys.
static void expect(const char *keys, const char *bound, const char *evidence) {
    json_t *record = parse("{'measure': 'step', 'build': 'avx2', 'seconds_per_step': {'median': "
                           "1e-3}, 'stages': {'overlap': 7e-4, 'force': 3e-4}, "
                           "'machine': {'caches': {'l2': 1e6, 'l3': 3e7}}}");
    json_object_update_new(record, parse(keys));
    json_t *found = diagnose(record);
    const char *text = json_get_text(found, "text", "");
    if (strcmp(json_get_text(found, "bound", ""), bound) != 0 || !strstr(text, evidence)) {
        fail_msg("expected %s and '%s' in: %s", bound, evidence, text);
    }
    assert_string_equal(json_get_text(found, "stage", ""), "overlap");
    json_decref(found);
    json_decref(record);
}

static void without_evidence_it_is_unknown(void **state) {
    (void)state;
    expect("{}", "unknown", "The longest stage is overlap, with 70% of the step.");
    expect("{'emulated': true}", "unknown", "emulated");
    expect("{'seconds_per_step': null}", "unknown", "no time");
    expect("{'memory_use': {'reason': 'no pages'}}", "unknown", "no pages");
}

#define USE(step, pass, latency)                                                                   \
    "{'memory_use': {'step_bytes': " #step ", 'pass_bytes': " #pass                                \
    ", 'bytes_per_second': 2e10, 'latency': " #latency "}}"

static void pages_tell_only_the_clear_cases(void **state) {
    (void)state;
    expect(USE(5e5, 6e5, 4e-9), "arithmetic", "500 kB");
    expect(USE(1.6e7, 1e8, 1e-7), "memory", "80%");
    expect(USE(4e6, 4e6, 5e-9), "arithmetic", "only 31%");
    expect(USE(4e6, 4e6, 2e-8), "unknown", "20% of the step in order, and 125%");
    // Each step is small, but goes on to new memory.
    expect(USE(1e6, 1e8, 1e-7), "unknown", "in random order");
}

#define ROOF "'ceilings': {'memory': {'bytes_per_second': 1e10}}"

static void counters_are_used_where_there_are_any(void **state) {
    (void)state;
    expect("{" ROOF ", 'counters': {'memory-bytes': {'value': 8e6}}}", "memory", "80%");
    expect("{" ROOF ", 'counters': {'memory-bytes': {'value': 1e6}}}", "unknown", "10%");
    expect("{" ROOF ", 'counters': {'memory-bytes': {'value': 8e6, 'build': 'scalar'}}}", "unknown",
           "");
    expect("{'counters': {'back-end-bound': {'value': 0.1}}}", "arithmetic", "10%");
    expect("{'counters': {'instructions': {'value': 3e5, 'simulated': true}, "
           "'llc-misses': {'value': 9000, 'simulated': true}}}",
           "memory", "0.1 simulated instructions in a cycle, if the clock is 3 GHz");
    expect("{'counters': {'instructions': {'value': 8e6}, 'cycles': {'value': 4e6}, "
           "'llc-misses': {'value': 100}}}",
           "arithmetic", "2 counted instructions");
    // Slow divisions would look like this.
    expect("{'counters': {'instructions': {'value': 3e5}, 'llc-misses': {'value': 10}}}", "unknown",
           "");
}

#define WAITS "'stages': {'overlap': 4e-4, 'summation': 2e-4, 'waiting': 4e-4}"
#define SUMS(first, second)                                                                        \
    "'threads': 2, " WAITS ", 'stage_pass': {'per_thread': [{'summation': " #first                 \
    "}, {'summation': " #second "}]}"

static void idle_threads_are_explained_without_a_model(void **state) {
    (void)state;
    expect("{" SUMS(4e-4, 0) "}", "serial work", "100% of the work in summation");
    expect("{" SUMS(3.6e-4, 4e-5) "}", "imbalance", "90% of the work in summation");
    expect("{" SUMS(2e-4, 2e-4) "}", "waiting", "wait for 40%");
    expect("{" SUMS(4e-4, 0) ", 'cpu_share': 0.5}", "waiting", "a CPU for only 50%");
    expect("{'ranks': 2, " WAITS ", 'parallel': {'computing': 6e-4, 'time_imbalance': 0.6}}",
           "imbalance", "60% longer");
}

#define MODEL(phases)                                                                              \
    ", 'critical_path': {'points': [{'threads': 2, 'seconds': 1e-3, 'speedup': 1.2, "              \
    "'phases': " #phases ", 'stages': {'overlap': {'serial': 3e-4}}}]}"

static void a_model_of_brief_phases_decides_nothing(void **state) {
    (void)state;
    expect("{" SUMS(2e-4, 2e-4) MODEL(3) "}", "serial work", "idles them for 30%");
    expect("{" SUMS(2e-4, 2e-4) MODEL(300) "}", "waiting", "too brief");
}

static void stages_are_of_one_pass_and_scaled_only_with_a_warning(void **state) {
    (void)state;
    json_t *rounds = parse("[[{'stages': {'overlap': 1, 'waiting': 7}, 'stage_pass': {}}],"
                           " [{'stages': {'overlap': 3, 'waiting': 1}, 'stage_pass': {}}]]");
    const double steps[] = {4.1, 5};
    const double overlaps[] = {3, 3.75};
    for (size_t scaled = 0; scaled < 2; scaled++) {
        json_t *record = parse("{'warnings': []}");
        assert_true(record_choose_stages(record, rounds, steps[scaled]));
        double overlap = json_get_number(json_object_get(record, "stages"), "overlap", NAN);
        double scale = json_get_number(json_object_get(record, "stage_pass"), "scale", NAN);
        assert_true(fabs(overlap - overlaps[scaled]) < 1e-12 && fabs(overlap / scale - 3) < 1e-12);
        assert_int_equal(json_array_size(json_object_get(record, "warnings")), scaled);
        json_decref(record);
    }
    json_decref(rounds);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(without_evidence_it_is_unknown),
        cmocka_unit_test(pages_tell_only_the_clear_cases),
        cmocka_unit_test(counters_are_used_where_there_are_any),
        cmocka_unit_test(idle_threads_are_explained_without_a_model),
        cmocka_unit_test(a_model_of_brief_phases_decides_nothing),
        cmocka_unit_test(stages_are_of_one_pass_and_scaled_only_with_a_warning),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
