// Simulation by callgrind, against a workload whose misses and flops are known.
#include "harness/counters/callgrind.h"
#include "tests/counters/workload_case.h"

#include <unistd.h>

#if __has_include(<valgrind/callgrind.h>)
enum { HAS_HEADER = 1 };
#else
enum { HAS_HEADER = 0 };
#endif

static void need_valgrind(void) {
    const char *words[] = {"valgrind", "--version", NULL};
    process_result result;
    failure why;
    bool installed = process_run(&(process_request){.arguments = words}, &result, &why);
    process_result_free(&result);
    if (!installed || !HAS_HEADER) {
        skip();
    }
}

// A sweep that overflows a cache with LRU replacement misses on every line.
static void misses_for_each_body_rise_as_each_cache_is_outgrown(void **state) {
    (void)state;
    need_valgrind();
    const char *names[] = {"l1-misses", "l2-misses", "llc-misses", "memory-bytes", NULL};
    const long bodies[] = {256, 2048, 16384, 65536};
    for (int outgrown = 0; outgrown < 4; outgrown++) {
        json_t *record = workload_record(bodies[outgrown], first_cpus(1), "scalar");
        const json_t *counters =
            count_workload(record, (counter_request){.backend = "valgrind"}, names);
        for (int level = 0; level < 3; level++) {
            double expected = level < outgrown;
            const json_t *entry = at(counters, names[level]);
            expect_between(number(entry, "per_body"), expected - 0.02, expected + 0.02);
            assert_true(json_get_flag(entry, "simulated"));
        }
        if (file_exists("/proc/self/clear_refs")) {
            double swept = 64 * (double)bodies[outgrown];
            expect_between(number(record, "working_set_bytes"), swept,
                           swept + 16 * (double)getpagesize());
        }
        double bytes = outgrown == 3 ? 64 : 0;
        expect_between(number(at(counters, "memory-bytes"), "per_body"), bytes - 1, bytes + 1);
        json_decref(record);
    }
}

static void flops_are_exact_and_name_the_build_that_stood_in(void **state) {
    (void)state;
    need_valgrind();
    if (strcmp(ARCHITECTURE, "x86_64") != 0) {
        skip();
    }
    json_t *record = workload_record(1000, first_cpus(1), "avx512");
    const char *names[] = {"flops", "instructions", "cycles", "vector-share", NULL};
    const json_t *counters =
        count_workload(record, (counter_request){.backend = "valgrind"}, names);
    expect_near(number(at(counters, "flops"), "value"), 2000, 0);
    assert_string_equal(json_get_text(at(counters, "flops"), "build", ""), "scalar");
    expect_between(number(at(counters, "instructions"), "per_body"), 2, 20);
    expect_missing(at(counters, "cycles"), "does not simulate");
    expect_near(number(at(counters, "vector-share"), "value"), 0, 0);
    expect_near(number(at(at(counters, "vector-share"), "parts"), "arithmetic.scalar"), 2000, 0);
    expect_missing(at(at(record, "derived"), "flops_per_second"), "scalar build");
    json_decref(record);
}

static void simulation_needs_permission(void **state) {
    (void)state;
    need_valgrind();
    setenv("STAND_IN_FAULT", "no-access", 1);
    const char *names[] = {"memory-bytes", NULL};
    json_t *record = workload_record(100, first_cpus(1), "scalar");
    expect_missing(at(count_workload(record, (counter_request){0}, names), names[0]), "likwid: ");
    const json_t *counters = count_workload(record, (counter_request){.simulate = true}, names);
    assert_string_equal(json_get_text(at(counters, names[0]), "source", ""), "valgrind");
    json_decref(record);
    unsetenv("STAND_IN_FAULT");
}

static void several_threads_are_not_simulated(void **state) {
    (void)state;
    json_t *record = workload_record(100, json_pack("[i, i]", 0, 1), "scalar");
    const char *names[] = {"l1-misses", NULL};
    const json_t *counters =
        count_workload(record, (counter_request){.backend = "valgrind"}, names);
    expect_missing(at(counters, "l1-misses"), "only one thread");
    json_decref(record);
}

static void instructions_are_weighed_by_their_lanes(void **state) {
    (void)state;
    const struct {
        const char *text;
        int flops;
    } cases[] = {
        {"addsd  %xmm1,%xmm0", 1},
        {"mulpd  (%rax),%xmm0", 2},
        {"vsqrtpd %ymm1,%ymm0", 4},
        {"vminpd %xmm1,%xmm2,%xmm0\n 1178:\tvmovapd %ymm1,%ymm0", 2},
        {"vfmadd231sd %xmm1,%xmm2,%xmm0", 2},
        {"vfnmsub132pd (%rax),%ymm2,%ymm0", 8},
        {"vfmaddsub213pd %zmm1,%zmm2,%zmm0", 16},
        {"vaddps %ymm1,%ymm2,%ymm0", 0},
        {"vpminsd %ymm1,%ymm2,%ymm0", 0},
        {"vpaddd %ymm1,%ymm2,%ymm0", 0},
        {"vandpd %ymm1,%ymm2,%ymm0", 0},
        {"vcmpltpd %ymm1,%ymm2,%ymm0", 0},
        {"vmovsd (%rax),%xmm0", 0},
        {"add    $0x20,%rax", 0},
        {"", 0},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        assert_int_equal(instruction_flops(cases[i].text), cases[i].flops);
    }
    assert_int_equal(instruction_if_vector("vfmadd231pd %ymm1,%ymm2,%ymm0"), 2);
    assert_int_equal(instruction_if_vector("mulpd  (%rax),%xmm0"), 1);
    assert_int_equal(instruction_if_vector("vandpd %ymm1,%ymm2,%ymm0"), 0);
    assert_int_equal(instruction_if_vector("addsd  %xmm1,%xmm0"), 0);
    assert_int_equal(instruction_if_scalar("mulpd  (%rax),%xmm0"), 0);
}

static void totals_are_found_by_name(void **state) {
    (void)state;
    const char *profile = "events: Ir Dr D1mr D1mw Bcm\nsummary: 0\n\ntotals: 90 40 7 2\n";
    double total;
    failure why;
    assert_true(callgrind_total(profile, "D1mr D1mw Bcm", &total, &why));
    expect_near(total, 9, 0);
    assert_false(callgrind_total(profile, "D1", &total, &why));
    assert_false(callgrind_total("events: Ir\n0x10 5\n", "Ir", &total, &why));
}

int main(void) {
    use_likwid_stand_ins();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(misses_for_each_body_rise_as_each_cache_is_outgrown),
        cmocka_unit_test(flops_are_exact_and_name_the_build_that_stood_in),
        cmocka_unit_test(simulation_needs_permission),
        cmocka_unit_test(several_threads_are_not_simulated),
        cmocka_unit_test(instructions_are_weighed_by_their_lanes),
        cmocka_unit_test(totals_are_found_by_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
