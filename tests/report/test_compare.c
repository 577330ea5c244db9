#include "harness/changes.h"
#include "tests/report/synthetic.h"
#include "tests/report/workspace.h"

enum { RUNS = 300, MOST_CASES = 100, MOST_SAMPLES = 12 };

// Standard deviations of logarithms. Those of a campaign and a case differ between two runs by
// sqrt(2) times as much.
typedef struct {
    size_t cases, samples;
    double campaign, case_drift, process;
    double disturbed;    // share of processes that take up to twice as long
    double least_caught; // of slowdowns by 20% in a single case
} setting;

static sample_summary simulated_case(random_source *source, const setting *in, double centre) {
    double samples[MOST_SAMPLES];
    centre += in->case_drift * random_normal(source);
    for (size_t i = 0; i < in->samples; i++) {
        samples[i] = exp(centre + in->process * random_normal(source));
        if (random_between(source, 0, 1) < in->disturbed) {
            samples[i] *= random_between(source, 1, 2);
        }
    }
    return summarise_samples(samples, in->samples);
}

// The share of runs with an alarm: on any case if none is slowed, and otherwise on a slowed one.
static double alarm_rate(const setting *in, size_t slowed) {
    random_source source = {in->cases + slowed};
    double rate = 0;
    for (int run = 0; run < RUNS; run++) {
        change cases[MOST_CASES];
        double before = in->campaign * random_normal(&source);
        double after = in->campaign * random_normal(&source);
        for (size_t i = 0; i < in->cases; i++) {
            cases[i].before = simulated_case(&source, in, before);
            cases[i].after = simulated_case(&source, in, after + (i < slowed ? log(1.2) : 0));
        }
        set_change_limits(cases, in->cases, usual_change_rule);
        bool alarm = false;
        for (size_t i = 0; i < (slowed ? slowed : in->cases); i++) {
            alarm |= cases[i].after.median > cases[i].limit * cases[i].before.median;
        }
        rate += alarm / (double)RUNS;
    }
    return rate;
}

static void false_alarms_are_rare_and_a_fifth_is_caught(void **state) {
    (void)state;
    static const setting settings[] = {
        {1, 8, 0.025, 0.01, 0.03, 0.05, 0.9},  {5, 5, 0.025, 0.01, 0.02, 0, 0.9},
        {20, 8, 0.02, 0.01, 0.03, 0.05, 0.9},  {20, 3, 0.02, 0.01, 0.02, 0, 0.9},
        {100, 8, 0.02, 0.01, 0.03, 0.05, 0.9}, {20, 12, 0.02, 0.01, 0.08, 0.1, 0.4},
    };
    for (size_t i = 0; i < sizeof settings / sizeof *settings; i++) {
        const setting *in = &settings[i];
        double wrongly = alarm_rate(in, 0);
        double of_one = alarm_rate(in, 1);
        double of_all = alarm_rate(in, in->cases);
        print_message(
            "%3zu cases of %2zu samples, %2.0f%% noise: false alarms %.3f; caught %.3f of "
            "one slow case, %.3f of all slow\n",
            in->cases, in->samples, 100 * in->process, wrongly, of_one, of_all);
        assert_true(wrongly <= 0.05);
        assert_true(of_one >= in->least_caught);
        assert_true(of_all >= 0.9);
    }
}

static void write_campaign(const char *folder, double seconds, const char *differences) {
    synthetic out = synthetic_open(folder, (uint64_t)*folder);
    synthetic_add(&out, "s", 1, "{`overlap`: `steady`}");
    synthetic_add(&out, "s", seconds, "{%s}", differences);
    synthetic_close(&out);
}

static int compared_with(double seconds, const char *differences) {
    write_campaign("old", 1, "");
    write_campaign("new", seconds, differences);
    return run_dembench("compare", "old", "new", "--format", "csv", NULL);
}

static void the_status_says_whether_something_got_slower(void **state) {
    (void)state;
    assert_int_equal(compared_with(1.04, ""), 0);
    assert_int_equal(compared_with(0.5, ""), 0);
    assert_near(csv_number("printed", "New / old", "brute", "faster", NULL), 0.5, 0.01);
    assert_int_equal(compared_with(1.2, "`binary_hash`: `new`"), 1);
    assert_near(csv_number("printed", "New / old high", "brute", "SLOWER", NULL), 1.22, 0.025);
    assert_file_has("printed", "1 with changed binaries");
    assert_int_equal(run_dembench("compare", "old", "new", "--threshold", "30", NULL), 0);
    assert_int_equal(run_dembench("compare", "old", "new", "--drift", "15", NULL), 0);
    assert_file_has("printed", "too noisy to tell");
    assert_int_equal(compared_with(0, "`status`: `wrong`"), 1);
    assert_file_has("printed", "now wrong");
    assert_int_equal(compared_with(0, "`status`: `skipped`"), 0);
}

static void unlike_cases_are_named_and_not_divided(void **state) {
    (void)state;
    assert_int_equal(compared_with(9, "`scene_hash`: `edited`"), 0);
    assert_true(isnan(csv_number("printed", "New / old", "the scene changed", NULL)));
    assert_int_equal(compared_with(9, "`emulated`: true"), 0);
    assert_file_has("printed", "only one is emulated");
    assert_int_equal(compared_with(9, "`threads`: 2"), 0);
    assert_file_has("printed", "Only in OLD: 1 case");
    assert_int_equal(compared_with(1, "`machine`: {`name`: `beta`, `cpu`: `Other`}"), 0);
    assert_file_has("printed", "The machines differ");
}

static void bad_usage_has_status_2(void **state) {
    (void)state;
    write_campaign("old", 1, "");
    synthetic out = synthetic_open("new", 1);
    synthetic_add(&out, "another study", 1, "{}");
    synthetic_close(&out);
    assert_int_equal(run_dembench("compare", "old", "new", NULL), 2);
    assert_file_has("printed", "share no case");
    assert_int_equal(run_dembench("compare", "old", NULL), 2);
    assert_int_equal(run_dembench("compare", "old", "absent", NULL), 2);
    assert_int_equal(run_dembench("compare", "old", "old", "--drift", "much", NULL), 2);
    assert_int_equal(run_dembench("compare", "old", "old", NULL), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(false_alarms_are_rare_and_a_fifth_is_caught),
        WORKSPACE_TEST(the_status_says_whether_something_got_slower),
        WORKSPACE_TEST(unlike_cases_are_named_and_not_divided),
        WORKSPACE_TEST(bad_usage_has_status_2),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
