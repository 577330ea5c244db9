// Which PMU the perf back end opens on hybrid CPUs, against a stand-in for sysfs.
#include "drivers/counters/perf.h"
#include "tests/counters/hybrid.h"

#include <linux/perf_event.h>

// As the perf tool opens them.
static const counter_event instructions = {.type = PERF_TYPE_HARDWARE, .code = 1},
                           llc_misses = {.type = PERF_TYPE_HW_CACHE, .code = 0x10002},
                           raw = {.type = PERF_TYPE_RAW, .code = 0x1c7};

static void expect_opened_as(counter_event event, uint32_t type, uint64_t code) {
    core_pmu pmu;
    failure why;
    assert_true(core_pmu_of_thread(&pmu, &why));
    assert_int_equal(perf_event_on(pmu, event).type, type);
    assert_int_equal(perf_event_on(pmu, event).code, code);
}

static void one_kind_of_core_leaves_events_as_they_are(void **state) {
    (void)state;
    expect_opened_as(instructions, PERF_TYPE_HARDWARE, 1);
    add_pmu("armv8_pmuv3_0", 8, "0-1023");
    write_pmu_file("arm_dsu_0", "cpumask", "0\n");
    assert_false(cpu_is_hybrid());
    expect_opened_as(instructions, PERF_TYPE_HARDWARE, 1);
    expect_opened_as(raw, PERF_TYPE_RAW, 0x1c7);
}

static void intel_events_name_the_pmu_of_the_threads_core(void **state) {
    (void)state;
    add_two_kinds("cpu_core", 4, "cpu_atom", 10);
    pin_to(usable_cpu(0));
    expect_opened_as(instructions, PERF_TYPE_HARDWARE, 0x400000001);
    pin_to(usable_cpu(1));
    expect_opened_as(instructions, PERF_TYPE_HARDWARE, 0xa00000001);
    expect_opened_as(llc_misses, PERF_TYPE_HW_CACHE, 0xa00010002);
    expect_opened_as(raw, 10, 0x1c7);
}

static void big_and_little_cores_take_the_architectures_numbers(void **state) {
    (void)state;
    add_two_kinds("armv8_cortex_a55", 7, "armv8_cortex_a76", 9);
    pin_to(usable_cpu(0));
    expect_opened_as(instructions, 7, 0x08);
    pin_to(usable_cpu(1));
    expect_opened_as(instructions, 9, 0x08);
    expect_opened_as(llc_misses, PERF_TYPE_HW_CACHE, 0x900010002);
}

static void a_thread_that_may_change_its_kind_of_core_has_no_pmu(void **state) {
    (void)state;
    add_two_kinds("cpu_core", 4, "cpu_atom", 10);
    core_pmu pmu;
    failure why;
    assert_false(core_pmu_of_thread(&pmu, &why));
    assert_non_null(strstr(why.message, "pin the threads"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        HYBRID_TEST(one_kind_of_core_leaves_events_as_they_are),
        HYBRID_TEST(intel_events_name_the_pmu_of_the_threads_core),
        HYBRID_TEST(big_and_little_cores_take_the_architectures_numbers),
        HYBRID_TEST(a_thread_that_may_change_its_kind_of_core_has_no_pmu),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
