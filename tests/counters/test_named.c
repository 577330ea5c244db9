// Named perf events and the counters that are made of them, against a stand-in for the kernel. The
// files are those that the kernel's drivers put in sysfs. A step takes 1,000 microseconds.
#include "tests/counters/hybrid.h"
#include "tests/counters/passes.h"
#include "tests/counters/stand_in_kernel.h"

#include <linux/perf_event.h>
#include <time.h>

enum { THREAD = -1, POWER = FIRST_SOCKET_PMU, FIRST_CHANNEL, SECOND_CHANNEL, FREE_RUNNING };

#define TOP_DOWN "retiring,bad-speculation,front-end-bound,back-end-bound"
#define LINE_IN_MIB "6.103515625e-5"

// `files` are names and texts in turn.
static void describe(const char *pmu, int type, const char *const *files) {
    char number[16];
    (void)snprintf(number, sizeof number, "%d\n", type);
    write_pmu_file(pmu, "type", number);
    write_pmu_file(pmu, "format/event", "config:0-7,32-35\n");
    write_pmu_file(pmu, "format/umask", "config:8-15\n");
    for (; *files; files += 2) {
        write_pmu_file(pmu, files[0], files[1]);
    }
}

#define DESCRIBE(pmu, type, ...) describe(pmu, type, (const char *const[]){__VA_ARGS__, NULL})

static void step(const worker *self) {
    (void)self;
    stand_in_work(1000);
}

static json_t *count(const char *names) {
    return count_work((counted_work){.stage = step, .between = step, .threads = 1, .steps = 4},
                      names, "perf");
}

static void expect_count(const json_t *report, const char *name, double value) {
    expect_near(number(at(report, name), "value"), value, 1e-9);
}

static void expect_top_down(double retiring, double wasted, double front, double back) {
    json_t *report = count(TOP_DOWN);
    expect_count(report, "retiring", retiring);
    expect_count(report, "bad-speculation", wasted);
    expect_count(report, "front-end-bound", front);
    expect_count(report, "back-end-bound", back);
    json_decref(report);
}

static void expect_none(const char *name, const char *words) {
    json_t *report = count(name);
    expect_missing(at(report, name), words);
    json_decref(report);
}

static void users_events_have_their_terms_scales_and_units(void **state) {
    (void)state;
    DESCRIBE("cpu", CORE_PMU, "format/ldlat", "config1:0-15", "format/edge", "config:18",
             "events/loads", "event=0xcd,umask=0x1,ldlat=3\n", "events/loads.scale", "0.5\n",
             "events/loads.unit", "lines\n", "events/by-core", "event=?", "events/held", "event=1",
             "events/held.snapshot", "1");
    const machine_event events[] = {{CORE_PMU, 0x1cd, 3, THREAD, 8},
                                    {CORE_PMU, 0x1cd, 30, THREAD, 2},
                                    {CORE_PMU, 0x100041ea0, 0, THREAD, 5},
                                    {0}};
    stand_in = (machine){.events = events, .stop_microseconds = 10};
    json_t *report = count("cpu/loads/,cpu/loads,ldlat=30/,cpu/event=0x1a0,umask=30,edge/");
    expect_count(report, "cpu/loads/", 4000);
    expect_near(number(at(report, "cpu/loads/"), "counting_cost"), 40, 1e-9);
    assert_string_equal(json_get_text(at(report, "cpu/loads/"), "unit", ""), "lines");
    expect_count(report, "cpu/loads,ldlat=30/", 1000);
    expect_count(report, "cpu/event=0x1a0,umask=30,edge/", 5000);
    json_decref(report);
    expect_none("cpu/stores/", "no event or term 'stores'");
    expect_none("cpu/umask=0x100/", "does not fit");
    expect_none("cpu/event=-1/", "needs a number");
    expect_none("cpu/by-core/", "needs a number");
    expect_none("cpu/held/", "does not add up");
    expect_none("gpu/loads/", "no PMU gpu");
}

static void the_clock_the_vector_share_and_tlb_misses_are_counted(void **state) {
    (void)state;
    DESCRIBE("cpu", CORE_PMU, "events/cpu-cycles", "event=0x3c", "caps/pmu_name", "skylake\n");
    const machine_event events[] = {{CORE_PMU, 0x3c, 0, THREAD, 2700},
                                    {CORE_PMU, 0x54c7, 0, THREAD, 300},
                                    {CORE_PMU, 0x01c7, 0, THREAD, 100},
                                    {PERF_TYPE_HW_CACHE, 0x10003, 0, THREAD, 7},
                                    {0}};
    for (int turns = 0; turns < 2; turns++) {
        stand_in = (machine){.events = events, .multiplexes = turns, .stop_microseconds = 10};
        json_t *report = count("clock,vector-share,tlb-misses");
        expect_count(report, "clock", 2.7e9);
        expect_count(report, "vector-share", 0.75);
        expect_count(report, "tlb-misses", 7000);
        assert_int_equal(json_get_flag(at(report, "clock"), "estimated"), turns);
        json_decref(report);
    }
    write_pmu_file("cpu", "caps/pmu_name", "haswell\n"); // where 0xc7 is something else
    expect_none("vector-share", "no known events");
}

static void ice_lake_gives_top_down_in_a_group_with_its_slots(void **state) {
    (void)state;
    DESCRIBE("cpu", CORE_PMU, "events/slots", "event=0x00,umask=0x4", "events/topdown-retiring",
             "event=0x00,umask=0x80", "events/topdown-bad-spec", "event=0x00,umask=0x81",
             "events/topdown-fe-bound", "event=0x00,umask=0x82", "events/topdown-be-bound",
             "event=0x00,umask=0x83");
    const machine_event events[] = {
        {CORE_PMU, 0x400, 0, THREAD, 100}, {CORE_PMU, 0x8000, 0, THREAD, 40},
        {CORE_PMU, 0x8100, 0, THREAD, 10}, {CORE_PMU, 0x8200, 0, THREAD, 20},
        {CORE_PMU, 0x8300, 0, THREAD, 30}, {0}};
    stand_in = (machine){.events = events};
    expect_top_down(0.4, 0.1, 0.2, 0.3);
}

static void each_kind_of_core_has_its_own_top_down(void **state) {
    (void)state;
    add_two_kinds("cpu_atom", 10, "cpu_core", CORE_PMU);
    DESCRIBE("cpu_atom", 10, "events/topdown-retiring", "event=0xc2", "events/topdown-bad-spec",
             "event=0x73", "events/topdown-fe-bound", "event=0x71", "events/topdown-be-bound",
             "event=0x74");
    const machine_event events[] = {{10, 0xc2, 0, THREAD, 5},
                                    {10, 0x73, 0, THREAD, 1},
                                    {10, 0x71, 0, THREAD, 2},
                                    {10, 0x74, 0, THREAD, 12},
                                    {0}};
    stand_in = (machine){.events = events};
    expect_none("retiring", "pin the threads");
    pin_to(usable_cpu(0));
    expect_top_down(0.25, 0.05, 0.1, 0.6);
}

// Of 400 slots 160 retire, 20 more are issued, 20 are lost to recovery, and 60 are not filled.
static void skylake_gives_top_down_unless_threads_share_a_core(void **state) {
    (void)state;
    DESCRIBE("cpu", CORE_PMU, "format/cmask", "config:24-31", "format/any", "config:21",
             "events/topdown-total-slots", "event=0x3c,umask=0x0",
             "events/topdown-total-slots.scale", "4", "events/topdown-slots-issued",
             "event=0xe,umask=0x1", "events/topdown-slots-retired", "event=0xc2,umask=0x2",
             "events/topdown-fetch-bubbles", "event=0x9c,umask=0x1",
             "events/topdown-recovery-bubbles", "event=0xd,umask=0x3,cmask=1",
             "events/topdown-recovery-bubbles.scale", "4");
    const machine_event events[] = {
        {CORE_PMU, 0x3c, 0, THREAD, 100},    {CORE_PMU, 0x10e, 0, THREAD, 180},
        {CORE_PMU, 0x2c2, 0, THREAD, 160},   {CORE_PMU, 0x19c, 0, THREAD, 60},
        {CORE_PMU, 0x100030d, 0, THREAD, 5}, {0}};
    stand_in = (machine){.events = events};
    expect_top_down(0.4, 0.1, 0.15, 0.35);
    write_pmu_file("cpu", "events/topdown-total-slots", "event=0x3c,umask=0x0,any=1");
    expect_none("retiring", "two threads to a core");
}

static void zen_is_known_by_its_model(void **state) {
    (void)state;
    DESCRIBE("cpu", CORE_PMU, "caps/max_precise", "0");
    DESCRIBE("amd_umc_0", FIRST_CHANNEL, "cpumask", "0");
    const machine_event events[] = {
        {CORE_PMU, 0xc1, 0, THREAD, 300},        {CORE_PMU, 0x7aa, 0, THREAD, 330},
        {CORE_PMU, 0x1000001a0, 0, THREAD, 120}, {CORE_PMU, 0x100001ea0, 0, THREAD, 150},
        {FIRST_CHANNEL, 0x0a, 0, 0, 3},          {0}};
    stand_in = (machine){.events = events};
    const char *place = "devices/system/cpu";
    write_sysfs_file(place, "modalias", "cpu:type:x86,ven0002fam0019mod0011:feature:,0000\n");
    expect_top_down(0.5, 0.05, 0.2, 0.25);
    json_t *report = count("memory-bytes");
    expect_count(report, "memory-bytes", 64 * 3000);
    json_decref(report);
    write_sysfs_file(place, "modalias",
                     "cpu:type:x86,ven0002fam0019mod0001:feature:,0000\n"); // Zen 3
    expect_none("retiring", "no known events");
    write_sysfs_file(place, "modalias",
                     "cpu:type:x86,ven0002fam001Amod0002:feature:,0000\n"); // Zen 5
    expect_top_down(0.5, 0.05, 0.2, 0.25);
    write_sysfs_file(place, "modalias",
                     "cpu:type:x86,ven0002fam001Amod0050:feature:,0000\n"); // Zen 6
    expect_none("retiring", "no known events");
}

static void describe_channel(const char *name, int type) {
    DESCRIBE(name, type, "cpumask", "0,28\n", "events/cas_count_read", "event=0x04,umask=0x03",
             "events/cas_count_read.scale", LINE_IN_MIB, "events/cas_count_read.unit", "MiB",
             "events/cas_count_write", "event=0x04,umask=0x0c", "events/cas_count_write.scale",
             LINE_IN_MIB, "events/cas_count_write.unit", "MiB");
}

static void memory_traffic_is_that_of_every_channel_and_socket(void **state) {
    (void)state;
    describe_channel("uncore_imc_0", FIRST_CHANNEL);
    describe_channel("uncore_imc_1", SECOND_CHANNEL);
    describe_channel("uncore_imc_free_running_0", FREE_RUNNING); // which would count it again
    const machine_event events[] = {{FIRST_CHANNEL, 0x304, 0, 0, 1},
                                    {FIRST_CHANNEL, 0xc04, 0, 0, 2},
                                    {FIRST_CHANNEL, 0x304, 0, 28, 4},
                                    {FIRST_CHANNEL, 0xc04, 0, 28, 8},
                                    {SECOND_CHANNEL, 0x304, 0, 0, 16},
                                    {SECOND_CHANNEL, 0xc04, 0, 0, 32},
                                    {SECOND_CHANNEL, 0x304, 0, 28, 64},
                                    {SECOND_CHANNEL, 0xc04, 0, 28, 128},
                                    {0}};
    stand_in = (machine){.events = events, .stop_microseconds = 2};
    json_t *report = count("memory-bytes,uncore_imc/cas_count_read/");
    expect_count(report, "memory-bytes", 255 * 64 * 1000);
    assert_true(json_get_flag(at(report, "memory-bytes"), "shared"));
    expect_count(report, "uncore_imc/cas_count_read/", 85 * 64 * 1000 / 1048576.0);
    json_decref(report);
    stand_in.forbids_sockets = true;
    expect_none("memory-bytes", "perf_event_paranoid at 0");
}

static void long_step(const worker *self) {
    step(self);
    nanosleep(&(struct timespec){.tv_nsec = 6000000}, NULL);
}

static void energy_is_that_of_both_packages(void **state) {
    (void)state;
    DESCRIBE("power", POWER, "cpumask", "0,28", "events/energy-pkg", "event=0x02",
             "events/energy-pkg.scale", "2.3283064365386962890625e-10", "events/energy-pkg.unit",
             "Joules");
    const machine_event events[] = {{POWER, 2, 0, 0, 1 << 18}, {POWER, 2, 0, 28, 1 << 17}, {0}};
    stand_in = (machine){.events = events};
    counted_work work = {.stage = long_step, .between = step, .threads = 1, .steps = 1};
    json_t *report = count_work(work, "energy,power/energy-pkg/", NULL);
    expect_count(report, "energy", 1000.0 / 16384 + 1000.0 / 32768);
    expect_count(report, "power/energy-pkg/", 1000.0 / 16384 + 1000.0 / 32768);
    json_decref(report);
}

static const char *const stage_names[] = {"short", "long", "never"};

// The short stage comes in two pieces, and the time between the steps is in no stage.
static void take_staged_passes(counter_session *session, int steps) {
    for (int pass = 0; pass < counters_passes(session); pass++) {
        static const int stages[] = {0, 1, 0, NO_STAGE};
        static const uint64_t microseconds[] = {100, 700, 200, 0};
        counters_attach(session, pass, 0);
        for (int turn = 0; turn < steps; turn++) {
            counters_start(session, 0);
            for (int i = 0; i < 4; i++) {
                if (counters_need_stages(session, pass)) {
                    counters_enter_stage(session, 0, stages[i]);
                }
                stand_in_work(microseconds[i]);
            }
            counters_stop(session, 0);
            stand_in_work(5000);
        }
        counters_detach(session, 0);
    }
}

static void stages_have_their_own_counts_without_the_cost_of_changing(void **state) {
    (void)state;
    DESCRIBE("cpu", CORE_PMU, "events/cpu-cycles", "event=0x3c");
    const machine_event events[] = {
        {CORE_PMU, 0x3c, 0, THREAD, 2000}, {PERF_TYPE_HARDWARE, 1, 0, THREAD, 3}, {0}};
    stand_in = (machine){.events = events, .stop_microseconds = 10};
    failure error;
    counter_session *session = counters_open("instructions,clock", "perf", 1, &error);
    counters_divide(session, stage_names, 3, NO_STAGE);
    take_staged_passes(session, 5);
    json_t *report = counters_report(session, 5, 0.005);
    counters_close(session);
    expect_count(report, "instructions", 3000);
    const json_t *stages = at(at(report, "instructions"), "stages");
    assert_int_equal(json_object_size(stages), 2);
    expect_count(stages, "short", 900);
    expect_count(stages, "long", 2100);
    expect_near(number(at(stages, "short"), "counting_cost"), 60, 1e-9);
    expect_count(at(at(report, "clock"), "stages"), "long", 2e9);
    json_decref(report);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        HYBRID_TEST(users_events_have_their_terms_scales_and_units),
        HYBRID_TEST(the_clock_the_vector_share_and_tlb_misses_are_counted),
        HYBRID_TEST(ice_lake_gives_top_down_in_a_group_with_its_slots),
        HYBRID_TEST(each_kind_of_core_has_its_own_top_down),
        HYBRID_TEST(skylake_gives_top_down_unless_threads_share_a_core),
        HYBRID_TEST(zen_is_known_by_its_model),
        HYBRID_TEST(memory_traffic_is_that_of_every_channel_and_socket),
        HYBRID_TEST(energy_is_that_of_both_packages),
        HYBRID_TEST(stages_have_their_own_counts_without_the_cost_of_changing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
