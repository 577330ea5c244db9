// The report's counter plots and tables, from invented records with known answers.
#include "tests/report/synthetic.h"
#include "tests/report/workspace.h"

#include <math.h>

#define CEILINGS                                                                                   \
    "`ceilings`: {`peak`: {`flops_per_second`: 4e10, `low`: 3e10, `high`: 5e10}, `l2`: "           \
    "{`bytes_per_second`: 8e10}, `memory`: {`bytes_per_second`: 1e10, `low`: 9e9, `high`: "        \
    "1.1e10}, "                                                                                    \
    "`reasons`: {`l3`: `there is none`}}"

static void caches_are_marked_where_the_working_set_fills_them(void **state) {
    (void)state;
    synthetic out = synthetic_open("in", 1);
    for (int bodies = 256; bodies <= 4096; bodies *= 4) {
        synthetic_add(&out, "sizes", 1e-6 * bodies,
                      "{`grains`: %d, `bodies`: %d, `working_set_bytes`: %d, `counters`: "
                      "{`l2-misses`: {`per_body`: %d, `source`: `valgrind`, `simulated`: true, "
                      "`build`: `scalar`}}}",
                      bodies, bodies, 24576 + 512 * bodies, bodies / 512);
    }
    synthetic_close(&out);
    assert_int_equal(report_undrawn("in", NULL), 0);
    assert_file_has("out/plots/sizes--misses.gp", "'L2, 1 MiB'");
    assert_file_has("out/plots/sizes--misses.gp", " 2000,");
    assert_file_lacks("out/plots/sizes--misses.gp", "L3");
    assert_file_has("out/plots/sizes--misses.gp", "L2 misses (simulated with scalar)");
}

static void simulated_and_measured_counts_stay_apart(void **state) {
    (void)state;
    synthetic out = synthetic_open("in", 2);
    for (int i = 0; i < 2; i++) {
        synthetic_add(&out, "s", 1e-3,
                      "{`overlap`: `%s`, `counters`: {`instructions`: {`per_body`: %d, `source`: "
                      "`any`, `simulated`: %s}, `cycles`: {`value`: null, `reason`: `no PMU`}}}",
                      i ? "second" : "first", i ? 300 : 100, i ? "true" : "false");
    }
    synthetic_close(&out);
    assert_int_equal(report_undrawn("in", NULL), 0);
    const char *table = "out/tables/s--counts-per-body.csv";
    assert_near(csv_number(table, "Instructions", "first", NULL), 100, 0);
    assert_true(isnan(csv_number(table, "Instructions", "second", NULL)));
    assert_near(csv_number(table, "Instructions (simulated)", "second", NULL), 300, 0);
    assert_file_has("out/tables/s--not-counted.csv", "cycles,no PMU");
}

static void the_roofline_has_its_ridge_and_points_or_says_why_not(void **state) {
    (void)state;
    synthetic out = synthetic_open("in", 3);
    out.noise = 0;
    synthetic_add(&out, "with", 1e-3,
                  "{" CEILINGS ", `derived`: {`flops_per_second`: {`value`: 2e9}}, `counters`: "
                  "{`flops`: {`value`: 2e6, `simulated`: true}, `memory-bytes`: {`value`: 4e6}, "
                  "`l1-misses`: {`value`: 125000}}}");
    synthetic_add(&out, "without", 1e-3,
                  "{" CEILINGS ", `counters`: {`flops`: {`value`: null, `reason`: `no PMU`}}}");
    synthetic_close(&out);
    assert_int_equal(report_undrawn("in", NULL), 0);
    const char *data = "out/plots/with--roofline.dat";
    assert_file_has(data, "\n4\t4e+10\t3.6e+10\t4.4e+10\n"); // memory's ridge, and its band
    assert_file_has(data, "\n0.5\t4e+10\t3e+10\t5e+10\n");   // the peak's, from the ridge of L2
    assert_file_has(data, "\n0.5\t2e+09\t");
    assert_file_has(data, "\n0.25\t2e+09\t");
    assert_file_has("out/plots/with--roofline.gp", "(simulated counts)");
    assert_file_has("out/tables/with--left-out.csv", "The roof of L3,there is none");
    assert_file_has("out/tables/with--left-out.csv", "does not ask for l2-misses");
    assert_file_has("out/plots/without--roofline.gp", "with no points");
    assert_file_has("out/tables/without--left-out.csv", "Points of the roofline,no PMU");
}

static void energy_and_stages_reach_tables_and_plots_with_their_intervals(void **state) {
    (void)state;
    synthetic out = synthetic_open("in", 4);
    for (int i = 0; i < 2; i++) {
        synthetic_add(
            &out, "s", i ? 2e-3 : 1e-3,
            "{`overlap`: `%s`, `counters`: {`energy`: {`value`: %d, `low`: %d.5, `high`: %d.5, "
            "`source`: `perf`, `stages_reason`: `too coarse`}, `cycles`: {`value`: 900, "
            "`source`: `perf`, `stages`: {`force`: {`value`: 600, `low`: 550, `high`: 700}}}}}",
            i ? "frugal" : "fast", i ? 4 : 8, i ? 3 : 7, i ? 4 : 8);
    }
    synthetic_close(&out);
    assert_int_equal(report_undrawn("in", NULL), 0);
    assert_near(csv_number("out/tables/s--energy.csv", "Energy per step low (J)", "frugal", NULL),
                3.5, 0);
    assert_file_has("out/plots/s--energy.dat", "\t8\t7.5\t8.5");
    assert_file_has("out/report.html", "frugal uses the least energy, 4.00 J");
    assert_near(csv_number("out/results.csv", "counters.energy.high", "frugal", NULL), 4.5, 0);
    assert_near(csv_number("out/results.csv", "counters.cycles.force", "frugal", NULL), 600, 0);
    assert_near(csv_number("out/tables/s--counts-by-stage.csv", "Cycles high", "frugal", NULL), 700,
                0);
    assert_file_has("out/plots/s--cycles-by-stage.gp", "'force'");
    assert_file_has("out/tables/s--left-out.csv", "Energy by stage,too coarse");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        WORKSPACE_TEST(caches_are_marked_where_the_working_set_fills_them),
        WORKSPACE_TEST(simulated_and_measured_counts_stay_apart),
        WORKSPACE_TEST(the_roofline_has_its_ridge_and_points_or_says_why_not),
        WORKSPACE_TEST(energy_and_stages_reach_tables_and_plots_with_their_intervals),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
