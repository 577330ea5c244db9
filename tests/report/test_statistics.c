#include "harness/fits.h"
#include "harness/statistics.h"
#include "tests/report/synthetic.h"
#include "tests/report/workspace.h"

enum { TRIALS = 2000, MOST_SAMPLES = 20 };

// With 2,000 trials, a true 95% falls below this once in a thousand seeds.
#define LEAST_COVERAGE 0.935

static void students_quantiles_match_the_printed_tables(void **state) {
    (void)state;
    static const double table[][3] = {{0.025, 1, 12.7062},  {0.025, 2, 4.3027}, {0.025, 3, 3.1824},
                                      {0.025, 4, 2.7764},   {0.05, 10, 1.8125}, {0.001, 7, 4.7853},
                                      {0.0005, 120, 3.3735}};
    for (size_t i = 0; i < sizeof table / sizeof *table; i++) {
        assert_near(student_quantile(table[i][0], (int)table[i][1]), table[i][2], 1e-4);
    }
}

static void one_sample_has_no_interval_and_ties_with_anything(void **state) {
    (void)state;
    estimate alone = estimate_median((double[]){3}, 1);
    assert_near(alone.value, 3, 0);
    assert_false(estimate_has_interval(alone));
    assert_true(isinf(estimate_relative_error(alone)));
    assert_true(isnan(estimate_median(NULL, 0).value));
    estimate other = {30, 29, 31};
    assert_false(estimate_has_interval(estimate_ratio(other, alone)));
    assert_true(estimates_tied(alone, other));
}

// Of ten samples, the second from each end hold the median with a chance of 1002/1024, and the
// third with 912/1024. That puts the ends 0.658 of the way from the second to the third.
static void ten_samples_interpolate_between_ranks(void **state) {
    (void)state;
    estimate found = estimate_median((double[]){1000, 2, 9, 4, 5, 6, 7, 8, 3, 1}, 10);
    assert_near(found.value, 5.5, 0);
    assert_near(found.low, 2.6577, 1e-4);
    assert_near(found.high, 8.3423, 1e-4);
}

// Each has a median of 1.
static double symmetric(random_source *source) {
    return exp(0.05 * random_normal(source));
}

static double skewed(random_source *source) {
    return 1 + 0.1 * (-log(1 - random_between(source, 0, 1)) - M_LN2);
}

// One process in five meets a busy neighbour.
static double disturbed(random_source *source) {
    double quantile = random_between(source, 0, 1);
    return quantile > 0.8 ? 1 + quantile : 1 + 0.04 * (quantile - 0.5);
}

static double (*const laws[])(random_source *) = {symmetric, skewed, disturbed};

static estimate drawn(random_source *source, size_t law, size_t count, double median) {
    double samples[MOST_SAMPLES];
    for (size_t i = 0; i < count; i++) {
        samples[i] = median * laws[law](source);
    }
    return estimate_median(samples, count);
}

static bool holds(estimate interval, double truth) {
    return interval.low <= truth && truth <= interval.high;
}

static void intervals_hold_the_truth_19_times_in_20(void **state) {
    (void)state;
    random_source source = {1};
    for (size_t law = 0; law < 3; law++) {
        for (size_t count = 3; count <= MOST_SAMPLES; count++) {
            double medians = 0;
            double ratios = 0;
            for (int trial = 0; trial < TRIALS; trial++) {
                estimate a = drawn(&source, law, count, 3);
                medians += holds(a, 3) / (double)TRIALS;
                ratios +=
                    holds(estimate_ratio(a, drawn(&source, law, count, 2)), 1.5) / (double)TRIALS;
            }
            assert_true(medians > LEAST_COVERAGE);
            assert_true(ratios > LEAST_COVERAGE);
            assert_true(count < 6 || medians < 0.97);
        }
    }
}

static void a_difference_of_a_fifth_is_no_tie(void **state) {
    (void)state;
    random_source source = {2};
    int told_apart = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        told_apart += !estimates_tied(drawn(&source, 0, 8, 1), drawn(&source, 0, 8, 1.2));
    }
    assert_true(told_apart > 0.98 * TRIALS);
}

static void fits_hold_the_true_law(void **state) {
    (void)state;
    random_source source = {3};
    const double x[] = {2, 4, 8, 32};
    int exponents = 0;
    int fractions = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        estimate times[4];
        estimate speedups[4];
        estimate base = drawn(&source, 0, 8, 1);
        for (size_t i = 0; i < 4; i++) {
            times[i] = drawn(&source, 0, 8, 3 * pow(x[i], 1.5));
            speedups[i] = estimate_ratio(base, drawn(&source, 0, 8, 0.1 + 0.9 / x[i]));
        }
        estimate exponent = fit_exponent(x, times, 4);
        estimate serial = fit_amdahl(x, speedups, 4);
        exponents += holds(exponent, 1.5);
        fractions += holds(serial, 0.1);
        assert_near(exponent.value, 1.5, 0.06);
        assert_near(serial.value, 0.1, 0.025);
    }
    const estimate close[] = {{1, 0.9, 1.1}, {1.05, 0.95, 1.15}};
    assert_true(isnan(fit_exponent((double[]){0.3, 0.30000001}, close, 2).value));
    assert_near(fit_exponent((double[]){1, 1.05 * 1.05}, close, 2).value, 0.5, 1e-12);
    assert_true(exponents > LEAST_COVERAGE * TRIALS);
    assert_true(fractions > LEAST_COVERAGE * TRIALS);
}

static void karp_flatt_shows_superlinear_speedup(void **state) {
    (void)state;
    estimate serial = karp_flatt((estimate){2.5, 2, 4}, 4);
    assert_near(serial.value, 0.2, 1e-12);
    assert_near(serial.low, 0, 1e-12);
    assert_near(serial.high, 1.0 / 3, 1e-12);
    assert_near(karp_flatt(estimate_bare(2.5), 2).value, -0.2, 1e-12);
    assert_true(isnan(karp_flatt(estimate_bare(1), 1).value));
}

static void only_a_clear_change_of_side_is_a_crossing(void **state) {
    (void)state;
    const double x[] = {10, 100, 1000};
    crossing found[3];
    assert_int_equal(
        find_crossings(x, (estimate[]){{4, 3, 5}, {2, 1.6, 2.5}, {0.5, 0.4, 0.625}}, 3, found), 1);
    assert_true(found[0].falling);
    assert_near(found[0].place.value, sqrt(1e5), 1e-9);
    assert_near(found[0].place.low, 100 * pow(10, log(1.6) / log(4)), 1e-9);
    assert_near(found[0].place.high, 100 * pow(10, log(2.5) / log(4)), 1e-9);
    assert_int_equal(
        find_crossings(x, (estimate[]){{2, 1.5, 3}, {0.9, 0.7, 1.1}, {2, 1.5, 3}}, 3, found), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(students_quantiles_match_the_printed_tables),
        cmocka_unit_test(one_sample_has_no_interval_and_ties_with_anything),
        cmocka_unit_test(ten_samples_interpolate_between_ranks),
        cmocka_unit_test(intervals_hold_the_truth_19_times_in_20),
        cmocka_unit_test(a_difference_of_a_fifth_is_no_tie),
        cmocka_unit_test(fits_hold_the_true_law),
        cmocka_unit_test(karp_flatt_shows_superlinear_speedup),
        cmocka_unit_test(only_a_clear_change_of_side_is_a_crossing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
